#include "random.h"

#include <math.h>
#include <stddef.h>

#include "../constants.h"

av_rng av_rng_stream(uint64_t seed, uint64_t index) {
  av_rng rng = {seed};
  rng.state = av_rng_bits(&rng) ^ index;
  rng.state = av_rng_bits(&rng);
  return rng;
}

int32_t av_rng_below(av_rng *rng, int32_t n) {
  return (int32_t)(((av_rng_bits(rng) >> 32) * (uint64_t)n) >> 32);
}

double av_rng_normal(av_rng *rng) {
  const double radius = sqrt(-2 * log(av_rng_uniform(rng)));
  return radius * cos(2 * AV_PI * av_rng_uniform(rng));
}

void av_latin_hypercube(av_rng *rng, int32_t n, int32_t dims, double *points) {
  for (int32_t d = 0; d < dims; d++) {
    double *column = points + (ptrdiff_t)d * n;
    for (int32_t i = 0; i < n; i++) {
      column[i] = (i + av_rng_uniform(rng)) / n;
      const int32_t j = av_rng_below(rng, i + 1);
      const double held = column[j];
      column[j] = column[i];
      column[i] = held;
    }
  }
}
