#include "metrics.h"

#include <math.h>

int32_t av_rr_count_valid(const double *rr_ms, int32_t n) {
  int32_t count = 0;
  for (int32_t i = 0; i < n; i++) {
    count += !isnan(rr_ms[i]);
  }
  return count;
}

double av_rr_mean(const double *rr_ms, int32_t n) {
  double sum = 0;
  for (int32_t i = 0; i < n; i++) {
    sum += isnan(rr_ms[i]) ? 0 : rr_ms[i];
  }
  return sum / av_rr_count_valid(rr_ms, n);
}

double av_rr_sd(const double *rr_ms, int32_t n) {
  const double mean = av_rr_mean(rr_ms, n);
  double sum = 0;
  for (int32_t i = 0; i < n; i++) {
    sum += isnan(rr_ms[i]) ? 0 : (rr_ms[i] - mean) * (rr_ms[i] - mean);
  }
  return sqrt(sum / (av_rr_count_valid(rr_ms, n) - 1));
}

double av_rr_rmssd(const double *rr_ms, int32_t n) {
  double sum = 0, count = 0;
  for (int32_t i = 1; i < n; i++) {
    const double step = rr_ms[i] - rr_ms[i - 1];
    sum += isnan(step) ? 0 : step * step;
    count += !isnan(step);
  }
  return sqrt(sum / count);
}
