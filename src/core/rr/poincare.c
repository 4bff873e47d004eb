#include "poincare.h"

#include <math.h>

static int32_t bin_of(double rr_ms) {
  const double position = (rr_ms + AV_EDGE_SLACK_MS - AV_FIRST_EDGE_MS) / AV_BIN_MS;
  return position >= 0 && position < AV_AXIS_BINS ? (int32_t)position : -1;
}

void av_poincare_count(const double *rr_ms, ptrdiff_t n, int32_t *counts) {
  for (ptrdiff_t i = 1; i < n; i++) {
    if (isnan(rr_ms[i - 1]) || isnan(rr_ms[i])) {
      continue;
    }
    const int32_t row = bin_of(rr_ms[i - 1]);
    const int32_t column = bin_of(rr_ms[i]);
    counts[row < 0 || column < 0 ? AV_GRID_BINS : row + AV_AXIS_BINS * column]++;
  }
}

static double total_pairs(const int32_t *counts) {
  int32_t total = counts[AV_GRID_BINS - 1] + counts[AV_GRID_BINS];
  for (int32_t i = 0; i < AV_GRID_BINS - 1; i++) { /* 960 is a whole number of vectors */
    total += counts[i];
  }
  return total;
}

static inline double weight_of(double count) {
  return count > 1 ? 1 / sqrt(count) : 1;
}

void av_target_from(av_target *target, const int32_t *counts, bool by_simulated) {
  target->n_pairs = total_pairs(counts);
  target->by_simulated = by_simulated;
  for (int32_t i = 0; i < AV_GRID_BINS; i++) {
    target->counts[i] = counts[i];
    target->weights[i] = weight_of(counts[i]);
  }
}

static inline double squared(double x) {
  return x * x;
}

static inline double weighted_miss(const av_target *target, int32_t bin, double simulated) {
  return squared(target->counts[bin] - simulated) * target->weights[bin];
}

double av_poincare_error(const av_target *target, const int32_t *simulated) {
  const double n_pairs = total_pairs(simulated);
  if (n_pairs == 0) {
    return INFINITY;
  }
  const double scale = target->n_pairs / n_pairs;
  double sum = 0;
  if (target->by_simulated) {
    for (int32_t bin = 0; bin < AV_GRID_BINS; bin++) {
      const double count = scale * simulated[bin];
      sum += squared(target->counts[bin] - count) * weight_of(count);
    }
    return sum / AV_GRID_BINS;
  }
  /* Several sums, so that the compiler may use vectors without reordering additions. */
  enum { PARTS = 8, LAST = AV_GRID_BINS - 1 };
  double sums[PARTS] = {0};
  for (int32_t bin = 0; bin < LAST; bin += PARTS) {
    for (int32_t i = 0; i < PARTS; i++) {
      sums[i] += weighted_miss(target, bin + i, scale * simulated[bin + i]);
    }
  }
  for (int32_t i = 0; i < PARTS; i++) {
    sum += sums[i];
  }
  return (sum + weighted_miss(target, LAST, scale * simulated[LAST])) / AV_GRID_BINS;
}
