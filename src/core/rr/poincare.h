/* The Poincare histogram of successive RR intervals, and the error between two of them. */
#ifndef AV_POINCARE_H
#define AV_POINCARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* 31 x 31 bins with edges at 250, 300, ... 1800 ms (Karlsson 2021, 2.4). A histogram holds them
 * column-major, the earlier interval in rows, and then one count of the pairs outside the grid. */
enum {
  AV_FIRST_EDGE_MS = 250,
  AV_BIN_MS = 50,
  AV_AXIS_BINS = 31,
  AV_GRID_BINS = AV_AXIS_BINS * AV_AXIS_BINS,
  AV_HISTOGRAM_SIZE = AV_GRID_BINS + 1
};

/* Sampled intervals often lie exactly on an edge. This keeps rounding from moving them down. */
#define AV_EDGE_SLACK_MS 1e-3

/* Adds the pairs of `rr_ms` to `counts`. NaN marks an invalid interval, which no pair spans. */
void av_poincare_count(const double *rr_ms, ptrdiff_t n, int32_t *counts);

/* An observed histogram, prepared for scoring many simulations. */
typedef struct {
  double counts[AV_GRID_BINS], weights[AV_GRID_BINS];
  double n_pairs;
  bool by_simulated; /* divide by the root of the simulated count, as Karlsson 2022 prints it */
} av_target;

void av_target_from(av_target *target, const int32_t *counts, bool by_simulated);

/* Karlsson 2021, eq. 4, with the divisor's count floored at 1. Infinite without a pair. */
double av_poincare_error(const av_target *target, const int32_t *simulated);

/* The error by observed counts that chance alone would give, if the target came from the model
 * behind `simulated`. Both histograms add to it. */
double av_poincare_noise(const av_target *target, const int32_t *simulated);

#endif
