#include "measures.h"

#include <math.h>

#include "metrics.h"

static const double envelope_at_ms = 1000;

/* Bins whose means have a smaller sum of squares differ only by rounding. */
static const double min_spread_ms2 = 1e-6;

/* `pairs` holds the index of each pair's earlier interval, and is reordered. */
static av_envelope run_envelope(const double *rr_ms, int32_t pairs[AV_ENVELOPE_PAIRS]) {
  int32_t spare[AV_ENVELOPE_PAIRS];
  const int32_t *sorted = av_rr_order(rr_ms, pairs, spare, AV_ENVELOPE_PAIRS);
  double earlier[AV_ENVELOPE_BINS], shortest[AV_ENVELOPE_BINS];
  for (int32_t bin = 0; bin < AV_ENVELOPE_BINS; bin++) {
    double sum = 0, least = INFINITY;
    for (int32_t i = bin * AV_ENVELOPE_BIN_PAIRS; i < (bin + 1) * AV_ENVELOPE_BIN_PAIRS; i++) {
      const double later = rr_ms[sorted[i] + 1];
      sum += rr_ms[sorted[i]];
      least = later < least ? later : least;
    }
    earlier[bin] = sum / AV_ENVELOPE_BIN_PAIRS;
    shortest[bin] = least;
  }

  const double mean_earlier = av_rr_mean(earlier, AV_ENVELOPE_BINS);
  const double mean_shortest = av_rr_mean(shortest, AV_ENVELOPE_BINS);
  double spread = 0, product = 0;
  for (int32_t bin = 0; bin < AV_ENVELOPE_BINS; bin++) {
    spread += (earlier[bin] - mean_earlier) * (earlier[bin] - mean_earlier);
    product += (earlier[bin] - mean_earlier) * (shortest[bin] - mean_shortest);
  }
  const double slope = spread > min_spread_ms2 ? product / spread : NAN;

  double squares = 0;
  for (int32_t i = 0; i < AV_ENVELOPE_PAIRS; i++) {
    const double line = mean_shortest + slope * (rr_ms[sorted[i]] - mean_earlier);
    squares += (rr_ms[sorted[i] + 1] - line) * (rr_ms[sorted[i] + 1] - line);
  }
  return (av_envelope){mean_shortest + slope * (envelope_at_ms - mean_earlier), slope,
                       sqrt(squares / AV_ENVELOPE_PAIRS)};
}

av_envelope av_rr_envelope(const double *rr_ms, int32_t n) {
  int32_t pairs[AV_ENVELOPE_PAIRS];
  int32_t n_pairs = 0;
  av_envelope sum = {0, 0, 0};
  double n_runs = 0;
  for (int32_t i = 0; i + 1 < n; i++) {
    pairs[n_pairs] = i;
    n_pairs += !isnan(rr_ms[i] + rr_ms[i + 1]);
    if (n_pairs < AV_ENVELOPE_PAIRS) {
      continue;
    }
    n_pairs = 0;
    const av_envelope run = run_envelope(rr_ms, pairs);
    if (!isnan(run.slope)) {
      sum.height_ms += run.height_ms;
      sum.slope += run.slope;
      sum.scatter_ms += run.scatter_ms;
      n_runs++;
    }
  }
  return (av_envelope){sum.height_ms / n_runs, sum.slope / n_runs, sum.scatter_ms / n_runs};
}

/* The places of the valid intervals, from the shortest to the longest. */
static const int32_t *sort_valid(const double *rr_ms, int32_t n, int32_t *work, int32_t *n_valid) {
  int32_t count = 0;
  for (int32_t i = 0; i < n; i++) {
    work[count] = i;
    count += !isnan(rr_ms[i]);
  }
  *n_valid = count;
  return av_rr_order(rr_ms, work, work + n, count);
}

void av_rr_centiles(const double *rr_ms, int32_t n, const double *shares, int32_t n_shares,
                    int32_t *work, double *centiles_ms) {
  int32_t n_valid;
  const int32_t *sorted = sort_valid(rr_ms, n, work, &n_valid);
  for (int32_t i = 0; i < n_shares; i++) {
    centiles_ms[i] = NAN;
    if (n_valid > 0) {
      const double place = shares[i] * (n_valid - 1);
      const double below = rr_ms[sorted[(int32_t)floor(place)]];
      const double above = rr_ms[sorted[(int32_t)ceil(place)]];
      centiles_ms[i] = below + (place - floor(place)) * (above - below);
    }
  }
}

double av_rr_shortest(const double *rr_ms, int32_t n, int32_t *work) {
  enum { N_SHORTEST = 10 };
  const double centile = 0.02, least_share = 0.85; /* of that centile, for a true interval */
  int32_t n_valid, count = 0;
  const int32_t *sorted = sort_valid(rr_ms, n, work, &n_valid);
  double sum = 0;
  for (int32_t i = 0; i < n_valid && count < N_SHORTEST; i++) {
    if (rr_ms[sorted[i]] >= least_share * rr_ms[sorted[(int32_t)ceil(centile * n_valid) - 1]]) {
      sum += rr_ms[sorted[i]];
      count++;
    }
  }
  return count > 0 ? sum / count : NAN;
}
