#include "pool.h"

#include <math.h>
#include <stddef.h>

#include "sampler.h"

/* The gap between two windows, in standard errors, that leaves 61% of a weight. */
static const double TOLERANCE = 3;

/* With more neighbours than this, evenly spaced ones stand for all. */
enum { MAX_NEIGHBOURS = 200 };

typedef struct {
  int32_t n, windows[MAX_NEIGHBOURS + 1];
  double weights[MAX_NEIGHBOURS + 1];
} neighbours;

/* Window `own` and its neighbours from `first` to `last`, with weights that add up to 1. */
static void find_neighbours(const av_pooling *pooling, int32_t own, int32_t first, int32_t last,
                            neighbours *near) {
  near->n = 1;
  near->windows[0] = own;
  for (int32_t i = first; i <= last; i += (last - first) / MAX_NEIGHBOURS + 1) {
    if (i != own) {
      near->windows[near->n++] = i;
    }
  }
  const ptrdiff_t dims = pooling->n_dims;
  double total = 0;
  for (int32_t k = 0; k < near->n; k++) {
    const int32_t i = near->windows[k];
    double squared_gap;
    av_squared_distances(pooling->places + i * dims, 1, pooling->places + own * dims,
                         pooling->n_dims, &squared_gap);
    const double apart_s = fabs(pooling->time_s[i] - pooling->time_s[own]);
    const double nearness = apart_s > 0 ? 1 - apart_s / pooling->reach_s : 1;
    total += near->weights[k] = nearness * exp(-squared_gap / (2 * TOLERANCE * TOLERANCE));
  }
  for (int32_t k = 0; k < near->n; k++) {
    near->weights[k] /= total;
  }
}

/* The variance of the weighted mean, over that of one window. Windows share the beats in which they
 * overlap. */
static double relative_variance(const av_pooling *pooling, int32_t own, const neighbours *near) {
  const double per_duration = 1 / pooling->duration_s[own];
  double sum = 0;
  for (int32_t j = 0; j < near->n; j++) {
    for (int32_t k = 0; k < near->n; k++) {
      const double apart_s = pooling->time_s[near->windows[j]] - pooling->time_s[near->windows[k]];
      const double overlap = 1 - fabs(apart_s) * per_duration;
      sum += overlap > 0 ? near->weights[j] * near->weights[k] * overlap : 0;
    }
  }
  return sum;
}

void av_pool(const av_pooling *pooling) {
  const double *time_s = pooling->time_s;
  const ptrdiff_t size = pooling->n_features;
  for (int32_t own = 0, first = 0, last = 0; own < pooling->n; own++) {
    while (first < own && time_s[first] < time_s[own] - pooling->reach_s) {
      first++;
    }
    while (last + 1 < pooling->n && time_s[last + 1] <= time_s[own] + pooling->reach_s) {
      last++;
    }
    neighbours near;
    find_neighbours(pooling, own, first, last, &near);
    pooling->n_windows[own] = 1 / relative_variance(pooling, own, &near);
    double *pooled = pooling->pooled + own * size;
    for (int32_t k = 0; k < near.n; k++) {
      const double *features = pooling->features + near.windows[k] * size;
      for (ptrdiff_t i = 0; i < size; i++) {
        pooled[i] = (k > 0 ? pooled[i] : 0) + near.weights[k] * features[i];
      }
    }
  }
}
