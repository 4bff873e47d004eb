#include "ranking.h"

#include <math.h>
#include <stdlib.h>

/* Only about this many, the nearest in those misses, are worth the time of a Poincare error. */
enum { SCORED = 64, SCORED_PER_BEST = 4 };

/* The squared misses, in units that double a cost. Infinite if the simulation cannot serve. */
static double squared_miss(const av_rhythms *windows, int32_t window, const av_rhythms *simulated,
                           int32_t row, double same_afr) {
  if (isnan(simulated->mean_rr_ms[row]) ||
      (windows->afr_hz != NULL && fabs(simulated->afr_hz[row] - windows->afr_hz[window]) >
                                      same_afr * windows->afr_hz[window])) {
    return INFINITY;
  }
  const av_misses misses =
      av_misses_of(windows, window, simulated->mean_rr_ms[row], simulated->lag1[row]);
  return misses.rate * misses.rate + misses.lag1 * misses.lag1;
}

/* A limit on the misses that lets `wanted` of them pass, or all that are finite. */
static double miss_limit(const double *misses, int32_t n, int32_t wanted) {
  enum { OCTAVES = 24, FIRST_OCTAVE = -4 };
  int32_t counts[OCTAVES] = {0};
  for (int32_t row = 0; row < n; row++) {
    const int32_t octave = misses[row] < 1e6 ? ilogb(misses[row] + 1e-9) - FIRST_OCTAVE : OCTAVES;
    if (octave < OCTAVES) {
      counts[octave > 0 ? octave : 0]++;
    }
  }
  for (int32_t octave = 0, passed = 0; octave < OCTAVES; octave++) {
    passed += counts[octave];
    if (passed >= wanted) {
      return ldexp(2, octave + FIRST_OCTAVE);
    }
  }
  return INFINITY;
}

static av_status rank_window(const av_rhythms *windows, int32_t window, const av_rhythms *simulated,
                             const av_ranking *ranking) {
  double *misses = malloc(((size_t)simulated->n + 1) * sizeof *misses);
  if (misses == NULL) {
    return AV_NO_MEMORY;
  }
  for (int32_t row = 0; row < simulated->n; row++) {
    misses[row] = squared_miss(windows, window, simulated, row, ranking->same_afr);
  }
  const int32_t n_best = ranking->n_best;
  const double limit = miss_limit(misses, simulated->n, SCORED + SCORED_PER_BEST * n_best);
  av_target target;
  av_target_from(&target, windows->histograms + (ptrdiff_t)window * AV_HISTOGRAM_SIZE,
                 ranking->by_simulated);
  int32_t *rows = ranking->rows + (ptrdiff_t)window * n_best;
  double *costs = ranking->costs + (ptrdiff_t)window * n_best;
  for (int32_t place = 0; place < n_best; place++) {
    rows[place] = 0;
    costs[place] = INFINITY;
  }
  for (int32_t row = 0; row < simulated->n; row++) {
    if (!(misses[row] < limit)) {
      continue;
    }
    const int32_t *counts = simulated->histograms + (ptrdiff_t)row * AV_HISTOGRAM_SIZE;
    const double cost =
        av_poincare_error(&target, counts) * (1 + ranking->match_rate * misses[row]);
    int32_t place = n_best;
    for (; place > 0 && cost < costs[place - 1]; place--) {
      if (place < n_best) {
        rows[place] = rows[place - 1];
        costs[place] = costs[place - 1];
      }
    }
    if (place < n_best) {
      rows[place] = row + 1;
      costs[place] = cost;
    }
  }
  free(misses);
  return AV_OK;
}

av_status av_rank(const av_rhythms *windows, const av_rhythms *simulated, const av_ranking *ranking,
                  int32_t n_threads) {
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for num_threads(n_threads) reduction(+ : n_failed) if (windows->n > 8)
#else
  (void)n_threads;
#endif
  for (int32_t window = 0; window < windows->n; window++) {
    n_failed += rank_window(windows, window, simulated, ranking) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}
