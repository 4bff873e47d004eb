/* Adds a block of intervals to a tally. Include one of the simd_*.h headers first. */
#ifndef AV_TALLY_ADD_H
#define AV_TALLY_ADD_H

#include <math.h>
#include <string.h>

#include "request.h"
#include "tally.h"

/* The recorder's clock is followed in 1/1024 of a sample. */
enum { PHASE_BITS = 10, PHASE_MASK = (1 << PHASE_BITS) - 1 };

/* The bin of an interval outside the grid: large enough to push any pair past the last bin. */
enum { OUTSIDE = AV_GRID_BINS };

static inline void tally_moments(av_tally *tally, const float *signed_rr_ms, int32_t n) {
  if (tally->n_intervals == 0) {
    tally->first_ms = tally->last_ms = fabsf(signed_rr_ms[0]);
  }
  for (int32_t i = 0; i < n; i++) {
    const double rr_ms = fabsf(signed_rr_ms[i]);
    const double step_ms = rr_ms - tally->last_ms;
    tally->n_slow += signed_rr_ms[i] < 0;
    tally->sum_ms += rr_ms;
    tally->sum_squares += rr_ms * rr_ms;
    tally->sum_step_squares += step_ms * step_ms;
    tally->last_ms = rr_ms;
  }
}

/* A double holds a sum of such floats exactly, so the order of adding does not matter. */
static inline double total_ms(const float *signed_rr_ms, int32_t n) {
  vd sums[2] = {{0}};
  int32_t i = 0;
  for (; i + WIDTH <= n; i += WIDTH) {
    vi bits;
    vd halves[2];
    memcpy(&bits, signed_rr_ms + i, sizeof bits);
    to_doubles((vf)(bits & INT32_MAX), halves);
    sums[0] += halves[0];
    sums[1] += halves[1];
  }
  double total = 0;
  for (; i < n; i++) {
    total += fabsf(signed_rr_ms[i]);
  }
  for (int32_t k = 0; k < WIDTH / 2; k++) {
    total += sums[0][k] + sums[1][k];
  }
  return total;
}

/* The intervals as a recorder would measure them, between beats rounded down to its samples.
 * Only the phase matters, so it may wrap. */
static inline vf sampled_ms(vf rr_ms, float clock_hz, vu *phase) {
  const vi length = to_int(rr_ms * (clock_hz / 1000 * (1 << PHASE_BITS)) + 0.5F);
  const vi before = (running_sum(length) - length + (int32_t)(*phase)[WIDTH - 1]) & PHASE_MASK;
  *phase = (vu)(before + length) & PHASE_MASK;
  return to_float((before + length) >> PHASE_BITS) * (1000 / clock_hz);
}

static inline void tally_pairs(av_tally *tally, const float *signed_rr_ms, int32_t n,
                               float clock_hz) {
  int32_t bins[AV_TALLY_BLOCK + 1], pairs[AV_TALLY_BLOCK];
  vu phase = (vu){0} + tally->clock_phase;
  for (int32_t i = 0; i < n; i += WIDTH) {
    vi bits;
    memcpy(&bits, signed_rr_ms + i, sizeof bits);
    vf rr_ms = smaller((vf)(bits & INT32_MAX), splat(2 * (AV_AXIS_BINS * AV_BIN_MS)));
    if (clock_hz > 0) {
      rr_ms = sampled_ms(rr_ms, clock_hz, &phase);
    }
    const vf position = (rr_ms + (float)(AV_EDGE_SLACK_MS - AV_FIRST_EDGE_MS)) * (1.0F / AV_BIN_MS);
    const vm inside = at_least(position, splat(0)) & less(position, splat(AV_AXIS_BINS));
    const vi bin = to_int(choose(inside, position, splat(OUTSIDE)));
    memcpy(bins + 1 + i, &bin, sizeof bin);
  }
  bins[0] = tally->last_bin;
  for (int32_t i = 0; i < n; i += WIDTH) {
    vi earlier, later;
    memcpy(&earlier, bins + i, sizeof earlier);
    memcpy(&later, bins + i + 1, sizeof later);
    const vi pair = to_int(smaller(to_float(earlier + AV_AXIS_BINS * later), splat(AV_GRID_BINS)));
    memcpy(pairs + i, &pair, sizeof pair);
  }
#pragma GCC unroll 4
  for (ptrdiff_t i = tally->n_intervals == 0; i < n; i++) {
    tally->counts[pairs[i]]++;
  }
  tally->last_bin = bins[n];
  tally->clock_phase = phase[(n - 1) % WIDTH];
}

static inline void copy_series(const float *signed_rr_ms, int32_t n, bool keep_sign, double *out) {
  int32_t i = 0;
  for (; i + WIDTH <= n; i += WIDTH) {
    vi bits;
    memcpy(&bits, signed_rr_ms + i, sizeof bits);
    vd halves[2];
    to_doubles((vf)(keep_sign ? bits : bits & INT32_MAX), halves);
    memcpy(out + i, &halves[0], sizeof(vd));
    memcpy(out + i + WIDTH / 2, &halves[1], sizeof(vd));
  }
  for (; i < n; i++) {
    out[i] = keep_sign ? signed_rr_ms[i] : fabsf(signed_rr_ms[i]);
  }
}

/* `signed_rr_ms` is negative where the beat came from the slow pathway. It must be readable up to
 * the next multiple of 16. */
static inline void tally_add(av_tally *tally, const av_batch *batch, const float *signed_rr_ms,
                             int32_t n) {
  if (n <= 0) {
    return;
  }
  if (batch->metrics != NULL) {
    tally_moments(tally, signed_rr_ms, n);
  } else if (batch->mean_rr_ms != NULL) {
    tally->sum_ms += total_ms(signed_rr_ms, n);
  }
  if (batch->errors != NULL || batch->histograms != NULL || batch->features != NULL) {
    tally_pairs(tally, signed_rr_ms, n, (float)batch->clock_hz);
  }
  if (batch->series != NULL) {
    copy_series(signed_rr_ms, n, batch->signed_series,
                batch->series + (ptrdiff_t)tally->set * batch->n_intervals + tally->n_intervals);
  }
  tally->n_intervals += n;
}

#endif
