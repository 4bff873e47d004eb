/* Eight lanes in AVX2. */
#ifndef AV_SIMD_AVX2_H
#define AV_SIMD_AVX2_H

#define WIDTH 8
#include "simd.h"

#include <immintrin.h>

typedef vi vm;

static inline vm less(vf a, vf b) {
  return (vm)_mm256_cmp_ps(a, b, _CMP_LT_OQ);
}

static inline vm at_least(vf a, vf b) {
  return (vm)_mm256_cmp_ps(a, b, _CMP_GE_OQ);
}

/* GCC 12 puts a needless comparison before _mm256_blendv_ps(). */
static inline vf choose(vm mask, vf yes, vf no) {
  vf chosen;
  __asm__("vblendvps %3, %2, %1, %0" : "=x"(chosen) : "x"(no), "xm"(yes), "x"(mask));
  return chosen;
}

static inline vf where(vm mask, vf x) {
  return (vf)(mask & (vi)x);
}

static inline vf smaller(vf a, vf b) {
  return _mm256_min_ps(a, b);
}

static inline vf larger(vf a, vf b) {
  return _mm256_max_ps(a, b);
}

static inline uint32_t mask_bits(vm mask) {
  return (uint32_t)_mm256_movemask_ps((vf)mask);
}

static inline vm is_below(vi a, vi b) {
  return a < b;
}

static inline vi load_quads(const int32_t *const *rows, int from) {
  const __m256i first = _mm256_castsi128_si256(_mm_loadu_si128((const void *)(rows[0] + from)));
  return (vi)_mm256_inserti128_si256(first, _mm_loadu_si128((const void *)(rows[4] + from)), 1);
}

static inline void interleave(vi a, vi b, vi *low, vi *high) {
  *low = (vi)_mm256_unpacklo_epi32((__m256i)a, (__m256i)b);
  *high = (vi)_mm256_unpackhi_epi32((__m256i)a, (__m256i)b);
}

static inline void look_up_pairs(const float *table, vi index, vf pair[2]) {
  const __m256i mixed = _mm256_permute4x64_epi64((__m256i)index, 0xd8);
  const void *base = table;
  const vf low = (vf)_mm256_i32gather_pd(base, _mm256_castsi256_si128(mixed), 4);
  const vf high = (vf)_mm256_i32gather_pd(base, _mm256_extracti128_si256(mixed, 1), 4);
  pair[0] = _mm256_shuffle_ps(low, high, 0x88);
  pair[1] = _mm256_shuffle_ps(low, high, 0xdd);
}

static inline vf pick(const float *four, vi index) {
  const __m128 quad = _mm_loadu_ps(four);
  return _mm256_permutevar_ps(_mm256_set_m128(quad, quad), (__m256i)index);
}

static inline void to_doubles(vf x, vd halves[2]) {
  halves[0] = _mm256_cvtps_pd(_mm256_castps256_ps128(x));
  halves[1] = _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1));
}

static inline vi running_sum(vi x) {
  x += (vi)_mm256_slli_si256((__m256i)x, 4);
  x += (vi)_mm256_slli_si256((__m256i)x, 8);
  const __m256i totals = _mm256_shuffle_epi32((__m256i)x, 0xff);
  return x + (vi)_mm256_permute2x128_si256(totals, totals, 0x08);
}

#endif
