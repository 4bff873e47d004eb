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

/* Catmull-Rom interpolation between samples. */
static inline double av_sample_at(const double *x, int32_t n, double position) {
  const int32_t i = (int32_t)floor(position);
  const double t = position - i, a = av_sample(x, n, i - 1), b = av_sample(x, n, i),
               c = av_sample(x, n, i + 1), d = av_sample(x, n, i + 2);
  return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

static inline int32_t av_index_within(int32_t i, int32_t low, int32_t high) {
  return i < low ? low : i > high ? high : i;
}

/* How far the top of the parabola through three points lies from the middle one. */
static inline double av_vertex(double before, double at, double after) {
  const double bend = before - 2 * at + after;
  return bend < 0 ? fmax(-0.5, fmin(0.5, (before - after) / (2 * bend))) : 0;
}

#endif
