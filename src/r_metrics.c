#include "core/rr/metrics.h"
#include "core/rr/sampen.h"
#include "core/rr/trends.h"
#include "r_util.h"
#include "threads.h"

enum { TEMPLATES_BETWEEN_INTERRUPTS = 64 };

static SEXP pair_of(double first, double second) {
  SEXP result = Rf_allocVector(REALSXP, 2);
  REAL(result)[0] = first;
  REAL(result)[1] = second;
  return result;
}

static SEXP r_mean_rmssd(SEXP rr_ms) {
  const double *values = r_doubles(rr_ms, -1);
  return pair_of(av_rr_mean(values, Rf_length(rr_ms)), av_rr_rmssd(values, Rf_length(rr_ms)));
}

static SEXP r_sampen_matches(SEXP rr_ms, SEXP m, SEXP r) {
  const int32_t n = Rf_length(rr_ms);
  void *work = R_alloc(av_sampen_bytes(n, Rf_asInteger(m)), 1);
  av_sampen sampen = av_sampen_prepare(r_doubles(rr_ms, n), n, Rf_asInteger(m), Rf_asReal(r), work);
  for (int32_t from = 0; from < n; from += TEMPLATES_BETWEEN_INTERRUPTS) {
    av_sampen_count(&sampen, from, from + TEMPLATES_BETWEEN_INTERRUPTS);
    R_CheckUserInterrupt();
  }
  return pair_of(sampen.n_short, sampen.n_long);
}

static SEXP r_sampen_columns(SEXP series, SEXP threads) {
  SEXP result = PROTECT(Rf_allocVector(REALSXP, Rf_ncols(series)));
  r_check_status(av_rr_sampen_columns(r_doubles(series, -1), Rf_nrows(series), Rf_ncols(series),
                                      REAL(result), threads_allowed(Rf_asReal(threads))));
  UNPROTECT(1);
  return result;
}

static SEXP r_trends(SEXP args) {
  SEXP series = r_field(args, "series");
  SEXP time = r_field(args, "time");
  av_rr_trends job = {.rr_ms = r_doubles(series, -1),
                      .time_s = Rf_isNull(time) ? NULL : r_doubles(time, Rf_nrows(series)),
                      .n = Rf_nrows(series),
                      .n_series = Rf_ncols(series),
                      .mean_window = (int32_t)r_field_number(args, "mean_window"),
                      .window = (int32_t)r_field_number(args, "window"),
                      .at_s = r_field_doubles(args, "at", -1),
                      .n_times = Rf_length(r_field(args, "at"))};
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, job.n_series, job.n_times * AV_TREND_METRICS));
  job.out = REAL(result);
  r_check_status(av_rr_trends_run(&job, threads_allowed(r_field_number(args, "threads"))));
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_metrics_routines[] = {R_ROUTINE(mean_rmssd, 1),
                                              R_ROUTINE(sampen_matches, 3),
                                              R_ROUTINE(sampen_columns, 2),
                                              R_ROUTINE(trends, 1),
                                              {NULL, NULL, 0}};
