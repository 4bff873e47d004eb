#include "filter.h"

typedef struct {
  double b0, b1, a1, a2, gain; /* `gain` is that at 0 Hz */
} biquad;

/* Each output waits for the one before, so two are made at a time, from the pair before them. */
static inline void run_one_way(double *x, int32_t n, ptrdiff_t step, biquad f) {
  const double c1 = f.a1 * f.a1 - f.a2, c2 = f.a1 * f.a2;
  double x1 = x[0], x2 = x1, y1 = f.gain * x1, y2 = y1;
  ptrdiff_t at = 0;
  for (; n > 1; n -= 2, at += 2 * step) {
    /* The tiny term keeps a silent lead out of subnormal numbers, which are slow. */
    const double u = f.b0 * (x[at] + x2) + f.b1 * x1 + 1e-60;
    const double v = f.b0 * (x[at + step] + x1) + f.b1 * x[at] - f.a1 * u;
    const double first = u - f.a2 * y2 - f.a1 * y1, second = v + c2 * y2 + c1 * y1;
    x2 = x[at];
    x1 = x[at + step];
    y2 = x[at] = first;
    y1 = x[at + step] = second;
  }
  if (n == 1) {
    x[at] = f.b0 * (x[at] + x2) + f.b1 * x1 - f.a2 * y2 - f.a1 * y1;
  }
}

static void butterworth(double *x, int32_t n, double hz, int32_t high) {
  const double k = tan(AV_ECG_PI * hz / AV_ECG_HZ), scale = 1 / (1 + sqrt(2) * k + k * k);
  const double b0 = high ? scale : k * k * scale;
  const biquad filter = {b0, high ? -2 * b0 : 2 * b0, 2 * (k * k - 1) * scale,
                         (1 - sqrt(2) * k + k * k) * scale, !high};
  if (n > 0) {
    run_one_way(x, n, 1, filter);
    run_one_way(x + n - 1, n, -1, filter);
  }
}

void av_high_pass(double *x, int32_t n, double hz) {
  butterworth(x, n, hz, 1);
}

void av_low_pass(double *x, int32_t n, double hz) {
  butterworth(x, n, hz, 0);
}

/* Quickselect. The partitions have no branches, which random data would mispredict. */
double av_select_quantile(double *x, int32_t n, double share) {
  const int32_t k = (int32_t)(share * (n - 1) + 0.5);
  for (int32_t low = 0, high = n - 1; low < high;) {
    const double pivot = x[k];
    x[k] = x[high];
    int32_t split = low;
    for (int32_t i = low; i < high; i++) {
      const double value = x[i];
      x[i] = x[split];
      x[split] = value;
      split += value < pivot;
    }
    x[high] = x[split];
    x[split] = pivot;
    low = split <= k ? split + 1 : low;
    high = split >= k ? split - 1 : high;
  }
  return x[k];
}
