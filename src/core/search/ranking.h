/* Ranks simulated recordings by how well they match each window of a real one. */
#ifndef AV_RANKING_H
#define AV_RANKING_H

#include <math.h>

#include "../rr/poincare.h"
#include "../status.h"

typedef struct {
  int32_t n;
  const int32_t *histograms; /* AV_HISTOGRAM_SIZE x n */
  const double *mean_rr_ms, *lag1;
  const double *afr_hz; /* NULL unless the atrial rate is known */
} av_rhythms;

/* How far a simulation misses a window's mean RR and lag-1 autocorrelation, in units that double
 * a cost. */
typedef struct {
  double rate, lag1;
} av_misses;

static inline av_misses av_misses_of(const av_rhythms *windows, int32_t window, double mean_rr_ms,
                                     double lag1) {
  const double doubling_rate_miss = 0.025, doubling_lag1_miss = 0.15;
  const double lag1_miss = (lag1 - windows->lag1[window]) * (1 / doubling_lag1_miss);
  return (av_misses){(mean_rr_ms / windows->mean_rr_ms[window] - 1) * (1 / doubling_rate_miss),
                     isfinite(lag1_miss) ? lag1_miss : 0};
}

typedef struct {
  bool by_simulated; /* as in av_target */
  double match_rate; /* from 0 to 1: how far misses in mean RR and lag-1 raise the cost */
  double
      same_afr; /* a simulation serves windows whose known rate is within this share of its own */
  int32_t n_best;

  /* Outputs, n_best x windows, best first. Rows count from 1. Where too few simulations can serve a
   * window, the rest have row 0 and an infinite cost. */
  int32_t *rows;
  double *costs;
} av_ranking;

/* The cost is the Poincare error, times a penalty for those misses. */
av_status av_rank(const av_rhythms *windows, const av_rhythms *simulated, const av_ranking *ranking,
                  int32_t n_threads);

#endif
