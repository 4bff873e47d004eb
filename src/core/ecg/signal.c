#include "signal.h"

void av_interpolate(const double *x, int32_t n, double position, int32_t count, double *out) {
  const int32_t first = (int32_t)floor(position) - 1;
  const double t = position - first - 1;
  const double a = t / 2 * (t * (2 - t) - 1), b = 1 + t * t / 2 * (3 * t - 5);
  const double c = t / 2 * (1 + t * (4 - 3 * t)), d = t * t / 2 * (t - 1);
  if (first >= 0 && first + count + 3 <= n) {
    const double *near = x + first;
#pragma omp simd
    for (int32_t j = 0; j < count; j++) {
      out[j] = a * near[j] + b * near[j + 1] + c * near[j + 2] + d * near[j + 3];
    }
    int32_t any_missing = 0;
    for (int32_t j = 0; j < count; j += 3) {
      any_missing |= isnan(out[j]);
    }
    if (!any_missing && !isnan(out[count - 1])) {
      return;
    }
  }
  for (int32_t j = 0, i = first; j < count; j++, i++) {
    out[j] = a * av_sample(x, n, i) + b * av_sample(x, n, i + 1) + c * av_sample(x, n, i + 2) +
             d * av_sample(x, n, i + 3);
  }
}
