#include "af_features.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>

/* Intervals are compared by their logarithms, so a difference of 0.03 is 3% at any heart rate. */
enum { NEIGHBOURS = 32, PATTERN = 3, MARGIN = NEIGHBOURS + PATTERN };
static const double TYPICAL_RR_MS = 700;
static const double EARLY_STEP = -0.2;
static const double LARGEST_STEP = 0.5; /* so that one missed beat does not decide a mean */

static const struct {
  int32_t first, length;
} SPANS[AV_AF_N_SPANS] = {{-3, 7}, {-15, 16}, {0, 16}, {-63, 64}, {0, 64}};

static inline double smaller(double a, double b) {
  return a < b ? a : b;
}

static inline double step_size(double step) {
  return sqrt(smaller(fabs(step), LARGEST_STEP));
}

/* 1 for no step, and a half at `tolerance`. */
static inline double likeness(double step, double tolerance) {
  return tolerance * tolerance / (tolerance * tolerance + step * step);
}

/* How often the last one, two and three intervals recur nearby, as logarithms. In AF each further
 * interval makes a match rarer by the same factor; premature beats and flutter repeat patterns. */
static void recurrence(const double *at, double tolerance, double *traits) {
  double matches[PATTERN] = {0};
  const double slope = 1 / tolerance;
  for (int lag = -NEIGHBOURS; lag <= NEIGHBOURS; lag++) {
    double match = lag != 0;
    for (int k = 0; k < PATTERN; k++) {
      const double closeness = 1 - slope * fabs(at[-k] - at[lag - k]);
      match *= (closeness + fabs(closeness)) / 2;
      matches[k] += match;
    }
  }
  for (int k = 0; k < PATTERN; k++) {
    traits[k] = log(0.25 + matches[k]) / 4;
  }
}

enum { ORDINARY, EARLY, PAUSE, N_KINDS };

static int kind_of(const double *at) {
  if (at[0] - at[-1] < EARLY_STEP) {
    return EARLY;
  }
  return at[-1] - at[-2] < EARLY_STEP ? PAUSE : ORDINARY;
}

/* The step from the last interval of the same kind. Between premature beats sinus rhythm is still
 * steady, and AF is not. */
static void step_within_kind(const double *at, double *traits) {
  const int kind = kind_of(at);
  int lag = 1;
  while (lag < NEIGHBOURS && kind_of(at - lag) != kind) {
    lag++;
  }
  for (int k = 0; k < N_KINDS; k++) {
    traits[k] = k == kind ? step_size(at[0] - at[-lag]) : 0;
  }
  traits[N_KINDS] = kind == ORDINARY;
}

/* `at` points to an interval with MARGIN others on each side. */
static void traits_of(const double *at, double *traits) {
  const double step = at[0] - at[-1];
  const double next_step = at[1] - at[0];
  const double jump = 1 - likeness(step, 0.1);
  traits[0] = at[0];

  /* Bigeminy, trigeminy and quadrigeminy each repeat at one of these lags. */
  traits[1] = step_size(step);
  traits[2] = step_size(at[0] - at[-2]);
  traits[3] = step_size(at[0] - at[-3]);
  traits[4] = smaller(smaller(traits[1], traits[2]), smaller(traits[3], step_size(at[0] - at[-4])));

  /* Sinus rhythm is steady or changes smoothly. */
  traits[5] = likeness(step, 0.02);
  traits[6] = likeness(step, 0.06);
  traits[7] = likeness(step, 0.04) * likeness(next_step, 0.04);
  traits[8] = step_size(next_step - step);
  traits[9] = step * next_step / (fabs(step * next_step) + 0.001);

  /* A premature beat is followed by a pause, which may make up for it, and then by the old rate. */
  const double early_then_late = smaller(-step, at[1] - at[-1]);
  traits[10] = early_then_late > 0 ? step_size(early_then_late) : 0;
  traits[11] = jump * likeness((exp(step) + exp(step + next_step)) / 2 - 1, 0.03);
  traits[12] = jump * likeness(at[2] - at[-1], 0.04);
  traits[13] = copysign(traits[1], step);

  recurrence(at, 0.05, traits + 14);
  recurrence(at, 0.15, traits + 17);
  step_within_kind(at, traits + 20);
}

/* The series is mirrored at its ends. */
static void padded_logarithms(const double *rr_ms, int32_t n, double *padded) {
  for (int32_t i = -MARGIN; i < n + MARGIN; i++) {
    const int32_t period = n > 1 ? 2 * (n - 1) : 1;
    const int32_t phase = abs(i) % period;
    padded[i + MARGIN] = log(rr_ms[phase < n ? phase : period - phase] / TYPICAL_RR_MS);
  }
}

/* `sums` holds the traits summed up to each interval. A span is moved to fit inside the series. */
static void span_means(const double *sums, int32_t n, int32_t i, double *features) {
  for (ptrdiff_t s = 0; s < AV_AF_N_SPANS; s++) {
    const int32_t length = SPANS[s].length < n ? SPANS[s].length : n;
    const int32_t wanted = i + SPANS[s].first > 0 ? i + SPANS[s].first : 0;
    const ptrdiff_t first = wanted < n - length ? wanted : n - length;
    const double *before = sums + first * AV_AF_N_TRAITS;
    const double *after = sums + (first + length) * AV_AF_N_TRAITS;
    const double weight = 1.0 / length;
    for (int t = 0; t < AV_AF_N_TRAITS; t++) {
      features[s * AV_AF_N_TRAITS + t] = (after[t] - before[t]) * weight;
    }
  }
}

av_status av_af_features(const double *rr_ms, int32_t n, double *features) {
  if (n < 1) {
    return AV_OK;
  }
  double *padded = calloc((size_t)n + (size_t)2 * MARGIN, sizeof *padded);
  double *sums = calloc(((size_t)n + 1) * AV_AF_N_TRAITS, sizeof *sums);
  const av_status status = padded != NULL && sums != NULL ? AV_OK : AV_NO_MEMORY;
  if (status == AV_OK) {
    padded_logarithms(rr_ms, n, padded);
    for (ptrdiff_t i = 0; i < n; i++) {
      double *sum = sums + (i + 1) * AV_AF_N_TRAITS;
      traits_of(padded + MARGIN + i, sum);
      for (int t = 0; t < AV_AF_N_TRAITS; t++) {
        sum[t] += sum[t - AV_AF_N_TRAITS];
      }
    }
    for (int32_t i = 0; i < n; i++) {
      span_means(sums, n, i, features + (ptrdiff_t)i * AV_AF_N_FEATURES);
    }
  }
  free(padded);
  free(sums);
  return status;
}
