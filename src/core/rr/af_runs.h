/* The unbroken runs of atrial fibrillation in a series of RR intervals. */
#ifndef AV_AF_RUNS_H
#define AV_AF_RUNS_H

#include <stdint.h>

/* Intervals that are not `timed`, from one beat to the next, neither join a run nor end it. */
typedef struct {
  const double *end_s, *rr_ms;
  const int *timed, *af; /* 1 for true */
  int32_t n;
} av_af_series;

/* For each run: its first and last place from 1, and the number and sum of its timed intervals. */
typedef struct {
  int *first, *last, *intervals;
  double *sum_ms;
} av_af_runs;

/* Returns the number of runs, and fills `runs` unless that is NULL. A longer stretch than
 * `max_gap_s` without timed intervals ends a run. */
int32_t av_find_af_runs(const av_af_series *series, double max_gap_s, const av_af_runs *runs);

#endif
