/* Sixteen lanes in AVX-512. */
#ifndef AV_SIMD_AVX512_H
#define AV_SIMD_AVX512_H

#define WIDTH 16
#include "simd.h"

#include <immintrin.h>

typedef __mmask16 vm;

static inline vm less(vf a, vf b) {
  return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

static inline vm at_least(vf a, vf b) {
  return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ);
}

static inline vf choose(vm mask, vf yes, vf no) {
  return _mm512_mask_blend_ps(mask, no, yes);
}

static inline vf where(vm mask, vf x) {
  return _mm512_maskz_mov_ps(mask, x);
}

static inline vf smaller(vf a, vf b) {
  return _mm512_min_ps(a, b);
}

static inline vf larger(vf a, vf b) {
  return _mm512_max_ps(a, b);
}

static inline uint32_t mask_bits(vm mask) {
  return mask;
}

static inline vm is_below(vi a, vi b) {
  return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

static inline vi load_quads(const int32_t *const *rows, int from) {
  __m512i quads = _mm512_castsi128_si512(_mm_loadu_si128((const void *)(rows[0] + from)));
  quads = _mm512_inserti32x4(quads, _mm_loadu_si128((const void *)(rows[4] + from)), 1);
  quads = _mm512_inserti32x4(quads, _mm_loadu_si128((const void *)(rows[8] + from)), 2);
  return (vi)_mm512_inserti32x4(quads, _mm_loadu_si128((const void *)(rows[12] + from)), 3);
}

static inline void interleave(vi a, vi b, vi *low, vi *high) {
  *low = (vi)_mm512_unpacklo_epi32((__m512i)a, (__m512i)b);
  *high = (vi)_mm512_unpackhi_epi32((__m512i)a, (__m512i)b);
}

/* Gathers cost by the element, so each pair is fetched as one. */
static inline void look_up_pairs(const float *table, vi index, vf pair[2]) {
  const __m512i all = (__m512i)index;
  const vf low = (vf)_mm512_i32gather_pd(_mm512_castsi512_si256(all), table, 4);
  const vf high = (vf)_mm512_i32gather_pd(_mm512_extracti64x4_epi64(all, 1), table, 4);
  const vi even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
  pair[0] = _mm512_permutex2var_ps(low, (__m512i)even, high);
  pair[1] = _mm512_permutex2var_ps(low, (__m512i)(even + 1), high);
}

static inline vf pick(const float *four, vi index) {
  return _mm512_permutevar_ps(_mm512_broadcast_f32x4(_mm_loadu_ps(four)), (__m512i)index);
}

static inline void to_doubles(vf x, vd halves[2]) {
  halves[0] = _mm512_cvtps_pd(_mm512_castps512_ps256(x));
  halves[1] = _mm512_cvtps_pd(_mm512_extractf32x8_ps(x, 1));
}

static inline vi running_sum(vi x) {
  const __m512i zero = _mm512_setzero_si512();
  x += (vi)_mm512_alignr_epi32((__m512i)x, zero, 15);
  x += (vi)_mm512_alignr_epi32((__m512i)x, zero, 14);
  x += (vi)_mm512_alignr_epi32((__m512i)x, zero, 12);
  return x + (vi)_mm512_alignr_epi32((__m512i)x, zero, 8);
}

#endif
