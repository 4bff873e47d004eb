/* Random streams. A stream is a pure function of a seed and an index, so work can be dealt to
 * threads and vector lanes in any order. The generator is SplitMix64 (Steele et al. 2014). */
#ifndef AV_RANDOM_H
#define AV_RANDOM_H

#include <stdint.h>

typedef struct {
  uint64_t state;
} av_rng;

av_rng av_rng_stream(uint64_t seed, uint64_t index);

static inline uint64_t av_rng_bits(av_rng *rng) {
  rng->state += UINT64_C(0x9e3779b97f4a7c15);
  uint64_t z = rng->state;
  z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
  return z ^ (z >> 31);
}

/* Uniform on the open interval (0, 1). */
static inline double av_rng_uniform(av_rng *rng) {
  return ((double)(int64_t)(av_rng_bits(rng) >> 12) + 0.5) * 0x1p-52;
}

/* Uniform on 0, ..., n - 1. */
int32_t av_rng_below(av_rng *rng, int32_t n);

double av_rng_normal(av_rng *rng);

/* A Latin hypercube of `n` points in the unit cube, as an n x dims column-major matrix. */
void av_latin_hypercube(av_rng *rng, int32_t n, int32_t dims, double *points);

#endif
