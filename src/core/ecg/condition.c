#include "condition.h"

#include <stdlib.h>
#include <string.h>

#include "calibration.h"
#include "filter.h"

enum { N_PHASES = 128, BATCH = 4 };

static const double wander_hz = 0.5, cutoff_hz = 35, kernel_reach_s = 0.1;
/* A lead is off when it is constant for this long. Shorter dropouts than `bridged_s` hide no beat.
 */
static const double flat_s = 1, bridged_s = 0.03;

/* A position halfway between two samples rounds the same way in every chunk. */
static const double round_half_up = 0.500001;

/* Any flat stretch holds two neighbouring probes, so most samples need no look. */
static void blank_flat(double *x, int32_t n, double min_length) {
  const int32_t stride = (int32_t)(min_length / 2);
  for (int32_t probe = 0; probe + stride < n; probe += stride) {
    if (x[probe] != x[probe + stride]) {
      continue;
    }
    int32_t from = probe, to = probe + 1;
    while (from > 0 && x[from - 1] == x[probe]) {
      from--;
    }
    while (to < n && x[to] == x[probe]) {
      to++;
    }
    for (int32_t i = from; to - from >= min_length && i < to; i++) {
      x[i] = NAN;
    }
  }
}

/* Draws a line over each missing stretch, so that filters see no step, and marks the long ones.
 * Returns whether there are any. */
static int32_t bridge(double *x, int32_t n, double max_length, uint8_t *lost) {
  int32_t any = 0;
  for (int32_t from = 0; from < n; from++) {
    if (isfinite(x[from])) {
      continue;
    }
    int32_t to = from;
    while (to < n && !isfinite(x[to])) {
      to++;
    }
    const double left = from > 0 ? x[from - 1] : to < n ? x[to] : 0, right = to < n ? x[to] : left;
    for (int32_t i = from; i < to; i++) {
      x[i] = left + (right - left) * (i - from + 1) / (to - from + 1);
      lost[i] |= to - from > max_length;
    }
    any |= to - from > max_length;
    from = to;
  }
  return any;
}

/* A sinc under a Blackman window, centred `phase` samples after tap `reach`. */
static void fill_kernel(float *taps, int32_t reach, double phase, double rate_hz) {
  const double max_share_of_rate = 0.4; /* safely below the Nyquist frequency */
  const double hz = fmin(cutoff_hz, max_share_of_rate * rate_hz);
  double sum = 0;
  for (int32_t j = 0; j <= 2 * reach + 1; j++) {
    const double t = (j - reach - phase) / rate_hz, u = AV_ECG_PI * t / kernel_reach_s;
    const double window = fabs(u) < AV_ECG_PI ? 0.42 + 0.5 * cos(u) + 0.08 * cos(2 * u) : 0;
    const double angle = 2 * AV_ECG_PI * hz * t;
    sum += taps[j] = (float)(window * (angle == 0 ? 1 : sin(angle) / angle));
  }
  for (int32_t j = 0; j <= 2 * reach + 1; j++) {
    taps[j] = (float)(taps[j] / sum);
  }
}

/* Four inner products in one loop, so that none waits for its own last sum. */
static void four_dots(const float *const *a, const float *const *b, int32_t n, float *out) {
  float s0[4] = {0}, s1[4] = {0}, s2[4] = {0}, s3[4] = {0};
  for (int32_t i = 0; i < n; i += 4) {
    for (int32_t j = 0; j < 4; j++) {
      s0[j] += a[0][i + j] * b[0][i + j];
      s1[j] += a[1][i + j] * b[1][i + j];
      s2[j] += a[2][i + j] * b[2][i + j];
      s3[j] += a[3][i + j] * b[3][i + j];
    }
  }
  out[0] = (s0[0] + s0[2]) + (s0[1] + s0[3]);
  out[1] = (s1[0] + s1[2]) + (s1[1] + s1[3]);
  out[2] = (s2[0] + s2[2]) + (s2[1] + s2[3]);
  out[3] = (s3[0] + s3[2]) + (s3[1] + s3[3]);
}

/* Single precision doubles the speed. The first value is taken off, so an offset costs no digits.
 */
static av_status resample(const double *x, int32_t n, double rate_hz, double offset, double *out,
                          int32_t n_out) {
  /* Shares of the kernel's reach. It is as good as 0 past the first, and weak past the second. */
  const double used_share = 0.97, strong_share = 0.6;
  const int32_t reach = (int32_t)(used_share * kernel_reach_s * rate_hz);
  const int32_t n_taps = (2 * reach + 5) / 4 * 4;
  float *padded = calloc((size_t)n + (size_t)n_taps * (N_PHASES + 1), sizeof *padded);
  if (!padded) {
    return AV_NO_MEMORY;
  }
  float *lead = padded + reach, *kernels = padded + n + n_taps;
#pragma omp simd
  for (int32_t i = 0; i < n; i++) {
    lead[i] = (float)(x[i] - x[0]);
  }
  for (int32_t j = 0; j <= reach; j++) {
    lead[-j] = lead[av_index_within(j, 0, n - 1)];
    lead[n + j] = lead[av_index_within(n - 2 - j, 0, n - 1)];
  }
  uint8_t is_filled[N_PHASES] = {0};
  /* The ends are held, as hum passes a kernel that hangs over them and would look like a beat. */
  const double step = rate_hz / AV_ECG_HZ,
               edge = fmin(strong_share * (kernel_reach_s * rate_hz + 1), (n - 1) / 2.0);
  for (int32_t first = 0; first < n_out; first += BATCH) {
    const int32_t count = av_index_within(n_out - first, 0, BATCH);
    const float *taps[BATCH], *near[BATCH];
    for (int32_t i = 0; i < BATCH; i++) {
      const double exact = av_within(offset + (first + i) * step, edge, n - 1 - edge);
      const int64_t position = (int64_t)(exact * N_PHASES + round_half_up);
      const int64_t phase = position & (N_PHASES - 1);
      if (!is_filled[phase]) {
        fill_kernel(kernels + phase * n_taps, reach, (double)phase / N_PHASES, rate_hz);
        is_filled[phase] = 1;
      }
      taps[i] = kernels + phase * n_taps;
      near[i] = padded + (uint64_t)position / N_PHASES;
    }
    float sums[BATCH];
    four_dots(taps, near, n_taps, sums);
    for (int32_t i = 0; i < count; i++) {
      out[first + i] = sums[i];
    }
  }
  free(padded);
  return AV_OK;
}

av_status av_condition_lead(double *x, int32_t n, double rate_hz, double offset, double *out,
                            int32_t n_out) {
  uint8_t *lost = calloc((size_t)n + (size_t)n_out, 1);
  if (!lost) {
    return AV_NO_MEMORY;
  }
  uint8_t *lost_out = lost + n;
  blank_flat(x, n, flat_s * rate_hz);
  int32_t any_lost = bridge(x, n, bridged_s * rate_hz, lost);
  const av_status status = resample(x, n, rate_hz, offset, out, n_out);
  if (status == AV_OK) {
    if (av_blank_calibration(out, n_out)) {
      any_lost |= bridge(out, n_out, 0, lost_out);
    }
    av_high_pass(out, n_out, wander_hz);
    for (int32_t i = 0; any_lost && i < n_out; i++) {
      const double source = av_min(offset + i * rate_hz / AV_ECG_HZ + round_half_up, n - 1);
      out[i] = lost_out[i] || lost[(int32_t)source] ? NAN : out[i];
    }
  }
  free(lost);
  return status;
}
