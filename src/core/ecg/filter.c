#include "filter.h"

#include <stdlib.h>
#include <string.h>

enum { N_PHASES = 128 };

static const double wander_hz = 0.5, cutoff_hz = 35, kernel_reach_s = 0.1;
/* A lead is off when it is constant for this long. Shorter dropouts than `bridged_s` hide no beat.
 */
static const double flat_s = 1, bridged_s = 0.03;

static void butterworth(double *x, int32_t n, double hz, int32_t high) {
  const double k = tan(AV_ECG_PI * hz / AV_ECG_HZ), scale = 1 / (1 + sqrt(2) * k + k * k);
  const double b0 = high ? scale : k * k * scale, b1 = high ? -2 * b0 : 2 * b0;
  const double a1 = 2 * (k * k - 1) * scale, a2 = (1 - sqrt(2) * k + k * k) * scale;
  for (int32_t step = 1; step >= -1 && n > 0; step -= 2) {
    int32_t i = step > 0 ? 0 : n - 1;
    double x1 = x[i], x2 = x1, y1 = high ? 0 : x1, y2 = y1;
    for (; i >= 0 && i < n; i += step) {
      /* The tiny term keeps a silent lead out of subnormal numbers, which are slow. */
      const double y = b0 * (x[i] + x2) + b1 * x1 + 1e-60 - a2 * y2 - a1 * y1;
      x2 = x1;
      x1 = x[i];
      y2 = y1;
      y1 = x[i] = y;
    }
  }
}

void av_high_pass(double *x, int32_t n, double hz) {
  butterworth(x, n, hz, 1);
}

void av_low_pass(double *x, int32_t n, double hz) {
  butterworth(x, n, hz, 0);
}

double av_select_quantile(double *x, int32_t n, double share) {
  const int32_t k = (int32_t)(share * (n - 1) + 0.5);
  for (int32_t low = 0, high = n - 1; low < high;) {
    const double pivot = x[k];
    int32_t i = low, j = high;
    while (i <= j) {
      while (x[i] < pivot) {
        i++;
      }
      while (pivot < x[j]) {
        j--;
      }
      if (i <= j) {
        const double kept = x[i];
        x[i++] = x[j];
        x[j--] = kept;
      }
    }
    low = j < k ? i : low;
    high = k < i ? j : high;
  }
  return x[k];
}

static void blank_flat(double *x, int32_t n, double min_length) {
  for (int32_t from = 0, to = 0; from < n; from = to) {
    for (to = from + 1; to < n && x[to] == x[from]; to++) {
    }
    for (int32_t i = from; to - from >= min_length && i < to; i++) {
      x[i] = NAN;
    }
  }
}

/* Draws a line over each missing stretch, so that filters see no step, and marks the long ones. */
static void bridge(double *x, int32_t n, double max_length, uint8_t *lost) {
  for (int32_t from = 0; from < n; from++) {
    int32_t to = from;
    while (to < n && !isfinite(x[to])) {
      to++;
    }
    if (to == from) {
      continue;
    }
    const double left = from > 0 ? x[from - 1] : to < n ? x[to] : 0, right = to < n ? x[to] : left;
    for (int32_t i = from; i < to; i++) {
      x[i] = left + (right - left) * (i - from + 1) / (to - from + 1);
      lost[i] = to - from > max_length;
    }
    from = to;
  }
}

/* A sinc under a Blackman window, centred `phase` samples after tap `reach`. */
static void fill_kernel(double *taps, int32_t reach, double phase, double rate_hz) {
  const double hz = fmin(cutoff_hz, 0.4 * rate_hz);
  double sum = 0;
  for (int32_t j = 0; j <= 2 * reach; j++) {
    const double t = (j - reach - phase) / rate_hz, u = AV_ECG_PI * t / kernel_reach_s;
    const double window = fabs(u) < AV_ECG_PI ? 0.42 + 0.5 * cos(u) + 0.08 * cos(2 * u) : 0;
    const double angle = 2 * AV_ECG_PI * hz * t;
    sum += taps[j] = window * (angle == 0 ? 1 : sin(angle) / angle);
  }
  for (int32_t j = 0; j <= 2 * reach; j++) {
    taps[j] /= sum;
  }
}

av_status av_condition_lead(const double *x, int32_t n, double rate_hz, double offset, double *out,
                            int32_t n_out) {
  const int32_t reach = (int32_t)(kernel_reach_s * rate_hz) + 1, n_taps = 2 * reach + 1;
  double *padded = malloc(((size_t)n + (size_t)n_taps * (N_PHASES + 1)) * sizeof *padded);
  uint8_t *lost = calloc((size_t)n, 1);
  if (!padded || !lost) {
    free(padded);
    free(lost);
    return AV_NO_MEMORY;
  }
  double *lead = padded + reach, *kernels = padded + n + n_taps;
  memcpy(lead, x, (size_t)n * sizeof *x);
  blank_flat(lead, n, flat_s * rate_hz);
  bridge(lead, n, bridged_s * rate_hz, lost);
  for (int32_t j = 1; j <= reach; j++) {
    lead[-j] = lead[av_index_within(j, 0, n - 1)];
    lead[n - 1 + j] = lead[av_index_within(n - 1 - j, 0, n - 1)];
  }
  for (int32_t p = 0; p < N_PHASES; p++) {
    fill_kernel(kernels + (ptrdiff_t)p * n_taps, reach, (double)p / N_PHASES, rate_hz);
  }
  /* The ends are held, as hum passes a kernel that hangs over them and would look like a beat. */
  const double step = rate_hz / AV_ECG_HZ, edge = fmin(0.6 * reach, (n - 1) / 2.0);
  for (int32_t i = 0; i < n_out; i++) {
    const int64_t position =
        (int64_t)(fmax(edge, fmin(offset + i * step, n - 1 - edge)) * N_PHASES + 0.500001);
    const double *taps = kernels + position % N_PHASES * n_taps;
    const double *near = padded + position / N_PHASES;
    double even = taps[n_taps - 1] * near[n_taps - 1], odd = 0;
    for (int32_t j = 0; j < n_taps - 1; j += 2) {
      even += taps[j] * near[j];
      odd += taps[j + 1] * near[j + 1];
    }
    out[i] = even + odd;
  }
  av_high_pass(out, n_out, wander_hz);
  for (int32_t i = 0; i < n_out; i++) {
    out[i] = lost[(int32_t)fmin(offset + i * step + 0.500001, n - 1)] ? NAN : out[i];
  }
  free(padded);
  free(lost);
  return AV_OK;
}
