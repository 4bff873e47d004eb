#include "af_runs.h"

int32_t av_find_af_runs(const av_af_series *series, double max_gap_s, const av_af_runs *runs) {
  int32_t n_runs = 0, previous = -1;
  /* As R's cumsum() adds, so that stored results come out the same. */
  long double elapsed_ms = 0;
  double before_run_ms = 0;
  for (int32_t i = 0; i < series->n; i++) {
    if (series->timed[i] != 1) {
      continue;
    }
    const double before_ms = (double)elapsed_ms;
    elapsed_ms += series->rr_ms[i];
    if (series->af[i] != 1) {
      previous = -1;
      continue;
    }
    const double begin_s = series->end_s[i] - series->rr_ms[i] / 1000;
    const int32_t opens = previous < 0 || begin_s - series->end_s[previous] > max_gap_s;
    n_runs += opens;
    previous = i;
    if (runs) {
      const int32_t run = n_runs - 1;
      if (opens) {
        runs->first[run] = i + 1;
        runs->intervals[run] = 0;
        before_run_ms = before_ms;
      }
      runs->last[run] = i + 1;
      runs->intervals[run]++;
      runs->sum_ms[run] = (double)elapsed_ms - before_run_ms;
    }
  }
  return n_runs;
}
