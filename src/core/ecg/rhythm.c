#include "rhythm.h"

#include <stdlib.h>

#include "filter.h"

enum {
  N_INTERVALS = 17,
  MIN_INTERVALS = 4,
  LONGEST = 5 * AV_ECG_HZ / 2,
  GUIDE_REACH = 15 * AV_ECG_HZ
};

/* The median interval in samples, or 0 if unknown, and the spread as a share of it. */
typedef struct {
  double typical, spread;
} rhythm;

/* The median deviation as a standard deviation, and its limits in sinus rhythm and in AF. */
static const double deviation_to_sd = 1.5, min_spread = 0.06, max_spread = 0.4;

static rhythm rhythm_at(const double *guide, int32_t n, int32_t next) {
  double rr[N_INTERVALS];
  int32_t count = 0;
  for (int32_t b = next - N_INTERVALS / 2; b <= next + N_INTERVALS / 2; b++) {
    if (b > 0 && b < n && fabs(guide[b] - guide[next]) < GUIDE_REACH) {
      rr[count++] = guide[b] - guide[b - 1];
    }
  }
  if (count < MIN_INTERVALS) {
    return (rhythm){0, 0};
  }
  const double typical = av_select_quantile(rr, count, 0.5);
  for (int32_t i = 0; i < count; i++) {
    rr[i] = fabs(rr[i] / typical - 1);
  }
  return (rhythm){typical, av_within(deviation_to_sd * av_select_quantile(rr, count, 0.5),
                                     min_spread, max_spread)};
}

/* The most that an interval costs for being long, as the heart does pause. */
static const double pause_cost = 1;
/* Short intervals cost more the shorter they are, but less where the usual one is fast anyway. */
static const double short_rr_s = 0.34, short_rr_cost = 12, fast_rr_s = 0.6;
/* The heights of three densities: Student's t around the usual interval, that of premature beats,
 * and that of the pauses after them. */
static const double usual_density = 0.4, premature_density = 0.37, pause_density = 0.4;
/* No interval scores this much, and no rhythm makes a beat of a peak with less evidence. */
static const double max_interval_score = 3, min_evidence = -8;
/* Intervals depend on each other, so each counts for less than its likelihood. */
static const double rhythm_weight = 0.75;

/* The log of how much likelier the interval is between beats than between peaks at random. */
static double interval_score(double rr, rhythm usual) {
  const double shortness = av_max(0, 1 - rr / (short_rr_s * AV_ECG_HZ));
  if (usual.typical == 0) {
    return -short_rr_cost * shortness;
  }
  const double ratio = rr / usual.typical, z = (ratio - 1) / usual.spread;
  const double tails = 1 + z * z / 4, near = usual_density / usual.spread / (tails * tails);
  const double far =
      ratio < 1 ? premature_density * ratio * ratio : pause_density / (ratio * ratio * ratio);
  const double score = rhythm_weight * log(near + far);
  return (ratio > 1 ? av_max(score, -pause_cost) : score) -
         short_rr_cost * shortness * av_min(1, usual.typical / (fast_rr_s * AV_ECG_HZ));
}

av_status av_choose_beats(const av_peak *peaks, int32_t n_peaks, const double *guide,
                          int32_t n_guide, int32_t *chosen, int32_t *n_chosen) {
  /* The best series that ends at each peak: its score, and the beat before. */
  double *score = malloc(((size_t)n_peaks + 1) * sizeof *score);
  int32_t *before = malloc(((size_t)n_peaks + 1) * sizeof *before);
  if (!score || !before) {
    free(score);
    free(before);
    return AV_NO_MEMORY;
  }
  const double break_cost = n_guide > 0 ? pause_cost : 0;
  rhythm usual = {0, 0};
  int32_t next = -1, oldest = 0, best_old = -1, last = -1;
  for (int32_t i = 0; i < n_peaks; i++) {
    const double position = peaks[i].position;
    const int32_t known = next;
    while (next + 1 < n_guide && (next < 0 || guide[next] < position)) {
      next++;
    }
    usual = next == known ? usual : rhythm_at(guide, n_guide, next);
    for (; oldest < i && position - peaks[oldest].position > LONGEST; oldest++) {
      best_old = score[oldest] > (best_old < 0 ? 0 : score[best_old]) ? oldest : best_old;
    }
    before[i] = best_old;
    score[i] = best_old < 0 ? (oldest > 0 ? -break_cost : 0) : score[best_old] - break_cost;
    if (!(peaks[i].evidence > min_evidence)) {
      score[i] = -INFINITY;
      continue;
    }
    for (int32_t j = i - 1; j >= oldest; j--) {
      const double rr = position - peaks[j].position;
      /* Most earlier peaks cannot win, and need no logarithm. */
      if (rr >= AV_QRS_SPACING && score[j] + max_interval_score > score[i]) {
        const double total = score[j] + interval_score(rr, usual);
        before[i] = total > score[i] ? j : before[i];
        score[i] = av_max(total, score[i]);
      }
    }
    score[i] += peaks[i].evidence;
    last = score[i] > (last < 0 ? 0 : score[last]) ? i : last;
  }
  *n_chosen = 0;
  for (int32_t i = last; i >= 0; i = before[i]) {
    ++*n_chosen;
  }
  for (int32_t i = last, b = *n_chosen; i >= 0; i = before[i]) {
    chosen[--b] = i;
  }
  free(score);
  free(before);
  return AV_OK;
}
