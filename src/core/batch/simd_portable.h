/* Four lanes in the compiler's generic vectors: SSE2 on x86-64, NEON on ARM. */
#ifndef AV_SIMD_PORTABLE_H
#define AV_SIMD_PORTABLE_H

#define WIDTH 4
#include "simd.h"

#include <string.h>

typedef vi vm;

static inline vm less(vf a, vf b) {
  return a < b;
}

static inline vm at_least(vf a, vf b) {
  return a >= b;
}

static inline vf choose(vm mask, vf yes, vf no) {
  return (vf)((mask & (vi)yes) | (~mask & (vi)no));
}

/* `x` in the lanes of `mask`, and 0 in the others. */
static inline vf where(vm mask, vf x) {
  return (vf)(mask & (vi)x);
}

static inline vf smaller(vf a, vf b) {
#ifdef __SSE2__
  return __builtin_ia32_minps(a, b);
#else
  return choose(a < b, a, b);
#endif
}

static inline vf larger(vf a, vf b) {
#ifdef __SSE2__
  return __builtin_ia32_maxps(a, b);
#else
  return choose(a > b, a, b);
#endif
}

static inline uint32_t mask_bits(vm mask) {
  return (uint32_t)((mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8));
}

static inline vm is_below(vi a, vi b) {
  return a < b;
}

/* Four values from each of rows[0], rows[4], ... */
static inline vi load_quads(const int32_t *const *rows, int from) {
  vi quad;
  memcpy(&quad, rows[0] + from, sizeof quad);
  return quad;
}

/* Within each quad, the first halves of `a` and `b` in turn, and the second halves. */
static inline void interleave(vi a, vi b, vi *low, vi *high) {
  *low = (vi){a[0], b[0], a[1], b[1]};
  *high = (vi){a[2], b[2], a[3], b[3]};
}

/* The table's entry at each index, and the entry after it. */
static inline void look_up_pairs(const float *table, vi index, vf pair[2]) {
  for (int32_t k = 0; k < 2; k++, table++) {
    pair[k] = (vf){table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
  }
}

/* For each lane, the one of `four` numbers that its index names. */
static inline vf pick(const float *four, vi index) {
  return (vf){four[index[0]], four[index[1]], four[index[2]], four[index[3]]};
}

static inline void to_doubles(vf x, vd halves[2]) {
  halves[0] = (vd){x[0], x[1]};
  halves[1] = (vd){x[2], x[3]};
}

static inline vi running_sum(vi x) {
  x += (vi){0, x[0], x[1], x[2]};
  return x + (vi){0, 0, x[0], x[1]};
}

#endif
