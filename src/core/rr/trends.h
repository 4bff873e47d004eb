/* RR statistics over time, and over many series at once. */
#ifndef AV_RR_TRENDS_H
#define AV_RR_TRENDS_H

#include <stdint.h>

#include "../status.h"

enum { AV_TREND_METRICS = 3 };

/* Mean RR, RMSSD and sample entropy in windows around given times, for one series or many. A window
 * near an end is moved inwards. One that is under half valid gives NaN, as does a time in a gap. */
typedef struct {
  const double *rr_ms;  /* n x n_series */
  const double *time_s; /* when each interval ends, or NULL to add them up */
  int32_t n, n_series, mean_window, window;
  const double *at_s; /* not decreasing */
  int32_t n_times;
  double *out; /* n_series x n_times x AV_TREND_METRICS */
} av_rr_trends;

av_status av_rr_trends_run(const av_rr_trends *job, int32_t n_threads);

/* The sample entropy of each column, with m = 2 and r = 0.2. */
av_status av_rr_sampen_columns(const double *rr_ms, int32_t n, int32_t n_series, double *out,
                               int32_t n_threads);

#endif
