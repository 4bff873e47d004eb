/* Draws atrial intervals a vector at a time. Include one of the simd_*.h headers first. */
#ifndef AV_ATRIAL_DRAW_H
#define AV_ATRIAL_DRAW_H

#include <string.h>

#include "atrial.h"

/* Two keyed rounds of xor-shift-multiply, with the constants of Wellons's "lowbias32". */
static inline vu random_bits(vu count, const uint32_t key[2]) {
  vu x = count * 0x9e3779b9U + key[0];
  x = (x ^ (x >> 16)) * 0x7feb352dU;
  x = (x ^ (x >> 15) ^ key[1]) * 0x846ca68bU;
  return x ^ (x >> 16);
}

/* -log(u) for u uniform on (0, 1], within 1e-5. With u = m 2^e and m near 1, log(m) is the series
 * of 2 atanh((m - 1) / (m + 1)). */
static inline vf random_exponential(vu bits) {
  const int32_t root_half_bits = 0x3f3504f3;
  const vi shifted = (vi)to_float((vi)(bits >> 8) + 1) - root_half_bits;
  const vf mantissa = (vf)((shifted & 0x7fffff) + root_half_bits);
  const vf s = (mantissa - 1.0F) / (mantissa + 1.0F);
  const vf s2 = s * s;
  const vf log_mantissa = s * (2.0F + s2 * (0.6666667F + s2 * 0.41F));
  return to_float(24 - (shifted >> 23)) * 0.69314718F - log_mantissa;
}

/* Writes the next `n` intervals, a multiple of AV_ATRIAL_BLOCK. */
static inline void atrial_draw(av_atrial_stream *stream, int32_t *ticks, int32_t n) {
  const float mean = (float)(1000.0 * AV_TICKS_PER_MS / stream->input.rate_hz);
  const float dead_time = (float)(stream->input.dead_time_ms * AV_TICKS_PER_MS + 0.5);
  const uint32_t key[2] = {stream->key[0], stream->key[1]};
  vu count = lane_numbers() + stream->n_drawn;
  for (int32_t i = 0; i < n; i += WIDTH) {
    const vi drawn = to_int(random_exponential(random_bits(count, key)) * mean + dead_time);
    memcpy(ticks + i, &drawn, sizeof drawn);
    count += WIDTH;
  }
  stream->n_drawn += (uint32_t)n;
}

#endif
