#include "poincare.h"

#include <math.h>

/* AV_AXIS_BINS for an interval outside the grid. */
static inline int32_t bin_of(double rr_ms) {
  const double position = (rr_ms + AV_EDGE_SLACK_MS - AV_FIRST_EDGE_MS) / AV_BIN_MS;
  return position >= 0 && position < AV_AXIS_BINS ? (int32_t)position : AV_AXIS_BINS;
}

void av_poincare_count(const double *rr_ms, ptrdiff_t n, int32_t *counts) {
  int32_t column = n > 0 ? bin_of(rr_ms[0]) : 0;
  for (ptrdiff_t i = 1; i < n; i++) {
    const int32_t row = column;
    column = bin_of(rr_ms[i]);
    if (row < AV_AXIS_BINS && column < AV_AXIS_BINS) {
      counts[row + AV_AXIS_BINS * column]++;
    } else if (!isnan(rr_ms[i - 1]) && !isnan(rr_ms[i])) {
      counts[AV_GRID_BINS]++;
    }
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

/* A bin's expected term of the error, when its count is Poisson with this `mean`. */
static double chance_term(double mean) {
  const double large_mean = 100, negligible = 1e-7;
  if (mean > large_mean) { /* the count is then near enough to it */
    return sqrt(mean);
  }
  double chance = exp(-mean), sum = 0;
  for (int32_t count = 0; count <= mean + 1 || chance > negligible * mean; count++) {
    sum += chance * squared(count - mean) * weight_of(count);
    chance *= mean / (count + 1);
  }
  return sum;
}

double av_poincare_noise(const av_target *target, const int32_t *simulated) {
  enum { COMMON_COUNTS = 64 }; /* most bins hold one of these, so their terms are kept */
  const double scale = target->n_pairs / total_pairs(simulated);
  double terms[COMMON_COUNTS] = {0}, sum = 0;
  for (int32_t bin = 0; bin < AV_GRID_BINS; bin++) {
    const int32_t count = simulated[bin];
    if (count >= COMMON_COUNTS) {
      sum += chance_term(scale * count);
    } else if (count > 0) {
      terms[count] = terms[count] > 0 ? terms[count] : chance_term(scale * count);
      sum += terms[count];
    }
  }
  return sum / AV_GRID_BINS * (1 + scale);
}
