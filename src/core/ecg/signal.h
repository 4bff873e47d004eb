/* What the stages of ECG analysis share. */
#ifndef AV_ECG_SIGNAL_H
#define AV_ECG_SIGNAL_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "../status.h"

/* Every ECG is resampled to AV_ECG_HZ, and its f-waves to AV_FWAVE_HZ. R/ecg-chunks.R agrees. */
enum { AV_ECG_HZ = 200, AV_FWAVE_HZ = 50 };

#define AV_ECG_PI 3.14159265358979323846

/* Leads one after the other, with NaN where a lead has no signal. */
typedef struct {
  const double *values;
  int32_t n_samples;
  int32_t n_leads;
} av_leads;

static inline const double *av_lead(const av_leads *leads, int32_t lead) {
  return leads->values + (size_t)lead * (size_t)leads->n_samples;
}

/* Zero outside the signal and where it is missing. */
static inline double av_sample(const double *x, int32_t n, int32_t i) {
  return i < 0 || i >= n || isnan(x[i]) ? 0 : x[i];
}

/* fmin() and fmax() are calls into the C library, and these are one instruction. */
static inline double av_min(double a, double b) {
  return a < b ? a : b;
}

static inline double av_max(double a, double b) {
  return a > b ? a : b;
}

static inline double av_within(double x, double low, double high) {
  return av_min(av_max(x, low), high);
}

/* The inner product of a multiple of AV_LANES values. Compilers turn the separate sums into vector
 * code without changing the result. */
enum { AV_LANES = 8 };
static inline float av_dot(const float *a, const float *b, int32_t n) {
  float low[4] = {0}, high[4] = {0};
  for (int32_t i = 0; i < n; i += AV_LANES) {
    for (int32_t j = 0; j < 4; j++) {
      low[j] += a[i + j] * b[i + j];
    }
    for (int32_t j = 0; j < 4; j++) {
      high[j] += a[i + 4 + j] * b[i + 4 + j];
    }
  }
  for (int32_t j = 0; j < 4; j++) {
    low[j] += high[j];
  }
  return (low[0] + low[2]) + (low[1] + low[3]);
}

/* `count` values of `x`, a sample apart from `position` on, by Catmull-Rom interpolation. */
void av_interpolate(const double *x, int32_t n, double position, int32_t count, double *out);

static inline int32_t av_index_within(int32_t i, int32_t low, int32_t high) {
  return i < low ? low : i > high ? high : i;
}

/* How far the top of the parabola through three points lies from the middle one. */
static inline double av_vertex(double before, double at, double after) {
  const double bend = before - 2 * at + after;
  return bend < 0 ? fmax(-0.5, fmin(0.5, (before - after) / (2 * bend))) : 0;
}

#endif
