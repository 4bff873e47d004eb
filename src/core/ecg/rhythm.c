#include "rhythm.h"

#include <stdlib.h>

#include "filter.h"

enum { N_INTERVALS = 17, LONGEST = 5 * AV_ECG_HZ / 2, GUIDE_REACH = 15 * AV_ECG_HZ };

/* The median interval in samples, or 0 if unknown, and the spread as a share of it. */
typedef struct {
  double typical, spread;
} rhythm;

static rhythm rhythm_at(const double *guide, int32_t n, int32_t next) {
  double rr[N_INTERVALS];
  int32_t count = 0;
  for (int32_t b = next - N_INTERVALS / 2; b <= next + N_INTERVALS / 2; b++) {
    if (b > 0 && b < n && fabs(guide[b] - guide[next]) < GUIDE_REACH) {
      rr[count++] = guide[b] - guide[b - 1];
    }
  }
  if (count < 4) {
    return (rhythm){0, 0};
  }
  const double typical = av_select_quantile(rr, count, 0.5);
  for (int32_t i = 0; i < count; i++) {
    rr[i] = fabs(rr[i] / typical - 1);
  }
  return (rhythm){typical, av_within(1.5 * av_select_quantile(rr, count, 0.5), 0.06, 0.4)};
}

/* The most that an interval costs for being long, as the heart does pause. */
static const double pause_cost = 1;
/* Intervals below this cost more the shorter they are, unless the heart is fast anyway. */
static const double hasty_s = 0.34, haste_cost = 12;
/* Intervals depend on each other, so each counts for less than its likelihood. */
static const double rhythm_say = 0.75;

/* The log of how much likelier the interval is between beats than between peaks at random. */
static double interval_score(double rr, rhythm usual) {
  const double haste = av_max(0, 1 - rr / (hasty_s * AV_ECG_HZ));
  if (usual.typical == 0) {
    return -haste_cost * haste;
  }
  const double ratio = rr / usual.typical, z = (ratio - 1) / usual.spread;
  const double tails = 1 + z * z / 4, near = 0.4 / usual.spread / (tails * tails);
  /* Premature beats and the pauses after them. */
  const double far = ratio < 1 ? 0.37 * ratio * ratio : 0.4 / (ratio * ratio * ratio);
  const double score = rhythm_say * log(near + far);
  return (ratio > 1 ? av_max(score, -pause_cost) : score) -
         haste_cost * haste * av_min(1, usual.typical / (0.6 * AV_ECG_HZ));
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
    if (!(peaks[i].evidence > -8)) {
      score[i] = -INFINITY;
      continue;
    }
    for (int32_t j = i - 1; j >= oldest; j--) {
      const double rr = position - peaks[j].position;
      /* No interval scores 3, so most earlier peaks need no logarithm. */
      if (rr >= AV_QRS_SPACING && score[j] + 3 > score[i]) {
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
