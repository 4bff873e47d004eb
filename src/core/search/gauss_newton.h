/* Damped Gauss-Newton steps towards the least sum of squared misses, where the misses are noisy
 * and their slopes are known only by regression on the places that were tried. */
#ifndef AV_GAUSS_NEWTON_H
#define AV_GAUSS_NEWTON_H

#include <stdbool.h>
#include <stdint.h>

#include "../rr/poincare.h"

/* A place is a 1, for the intercept, and then its coordinates. Unused ones stay 0. */
enum { AV_MAX_MOVED = 27, AV_PLACE_SIZE = 1 + AV_MAX_MOVED };
typedef double av_place[AV_PLACE_SIZE];

/* One for each bin of the Poincare grid, one for mean RR and one for lag-1 autocorrelation. */
enum { AV_N_MISSES = AV_GRID_BINS + 2 };

/* A miss is a value less its target. Start with the targets, and all else at zero. */
typedef struct {
  double targets[AV_N_MISSES];
  av_place place_products[AV_PLACE_SIZE], value_products[AV_N_MISSES]; /* weighted sums */
} av_regression;

/* Adds a `place` that was tried, and its `values`, which are mostly zero. */
void av_regression_add(av_regression *regression, const av_place place, const double *values,
                       double weight);

/* Writes the `step` from `place`. `sides` is -1 or 1 for a coordinate that lies on its lower or
 * upper limit, which it will not leave outwards. `weight` is that of the latest places. */
void av_gauss_newton_step(const av_regression *regression, const av_place place,
                          const av_place sides, double weight, av_place step);

#endif
