#include "metrics.h"

#include <math.h>
#include <string.h>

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

double av_rr_lag1(const double *rr_ms, int32_t n) {
  const double mean = av_rr_mean(rr_ms, n);
  double squares = 0, products = 0, n_pairs = 0;
  for (int32_t i = 0; i < n; i++) {
    const double product = i > 0 ? (rr_ms[i] - mean) * (rr_ms[i - 1] - mean) : NAN;
    squares += isnan(rr_ms[i]) ? 0 : (rr_ms[i] - mean) * (rr_ms[i] - mean);
    products += isnan(product) ? 0 : product;
    n_pairs += !isnan(product);
  }
  return products / n_pairs / (squares / av_rr_count_valid(rr_ms, n));
}

/* Intervals are not negative, so they sort as their bits do. */
static inline uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits & INT64_MAX;
}

static inline uint32_t byte_of(double value, int shift) {
  return bits_of(value) >> shift & 0xff;
}

int32_t *av_rr_order(const double *rr_ms, int32_t *order, int32_t *spare, int32_t n) {
  /* A recorder's ticks differ in few bits, and only those need a pass. */
  uint64_t varying = 0;
  for (int32_t i = 1; i < n; i++) {
    varying |= bits_of(rr_ms[order[i]]) ^ bits_of(rr_ms[order[0]]);
  }
  for (int shift = 0; shift < 64; shift += 8) {
    if ((varying >> shift & 0xff) == 0) {
      continue;
    }
    int32_t start[257] = {0};
    for (int32_t i = 0; i < n; i++) {
      start[byte_of(rr_ms[order[i]], shift) + 1]++;
    }
    for (int i = 0; i < 256; i++) {
      start[i + 1] += start[i];
    }
    for (int32_t i = 0; i < n; i++) {
      spare[start[byte_of(rr_ms[order[i]], shift)]++] = order[i];
    }
    int32_t *sorted = spare;
    spare = order;
    order = sorted;
  }
  return order;
}
