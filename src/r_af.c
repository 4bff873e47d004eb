#include "core/rr/af.h"
#include "core/rr/af_runs.h"
#include "r_util.h"

/* For the training and the tests. */
static SEXP r_af_features(SEXP rr) {
  const double *rr_ms = r_doubles(rr, -1);
  float *values = (float *)R_alloc(XLENGTH(rr) * AV_AF_N_FEATURES, sizeof *values);
  r_check_status(av_af_features(rr_ms, Rf_length(rr), values));
  SEXP features = Rf_allocMatrix(REALSXP, AV_AF_N_FEATURES, Rf_length(rr));
  double *out = REAL(features);
  for (R_xlen_t i = 0; i < XLENGTH(features); i++) {
    out[i] = values[i];
  }
  return features;
}

static SEXP r_af_evidence(SEXP rr, SEXP network) {
  const double *rr_ms = r_doubles(rr, -1), *weights = r_doubles(network, AV_AF_N_WEIGHTS);
  SEXP evidence = PROTECT(Rf_allocVector(REALSXP, Rf_length(rr)));
  r_check_status(av_af_evidence(weights, rr_ms, Rf_length(rr), REAL(evidence)));
  UNPROTECT(1);
  return evidence;
}

static SEXP r_af_path(SEXP evidence, SEXP change_cost) {
  const double *values = r_doubles(evidence, -1);
  const double cost = *r_doubles(change_cost, 1);
  SEXP af = Rf_allocVector(LGLSXP, Rf_length(evidence));
  av_af_path(values, Rf_length(evidence), cost, LOGICAL(af));
  return af;
}

static const int *flags_of(SEXP x, R_xlen_t length) {
  if (TYPEOF(x) != LGLSXP || XLENGTH(x) != length) {
    Rf_error("avnode: a logical vector did not reach the C core as one of the right length.");
  }
  return LOGICAL(x);
}

/* Whether each of `rr` lies within `limits`, and has no `reason` among the `unread` levels. */
static SEXP r_af_timed(SEXP rr, SEXP limits, SEXP reason, SEXP unread) {
  const R_xlen_t n = XLENGTH(reason), n_levels = XLENGTH(unread);
  const double *rr_ms = r_doubles(rr, n), *limit_ms = r_doubles(limits, 2);
  const int *level = INTEGER(reason), *is_unread = flags_of(unread, n_levels);
  SEXP out = Rf_allocVector(LGLSXP, n);
  int *timed = LOGICAL(out);
  for (R_xlen_t i = 0; i < n; i++) {
    const int is_read = level[i] < 1 || level[i] > n_levels || !is_unread[level[i] - 1];
    timed[i] = is_read && rr_ms[i] >= limit_ms[0] && rr_ms[i] <= limit_ms[1];
  }
  return out;
}

static SEXP r_af_runs(SEXP time, SEXP rr, SEXP timed, SEXP af, SEXP max_gap) {
  const int32_t n = Rf_length(rr);
  const av_af_series series = {r_doubles(time, n), r_doubles(rr, n), flags_of(timed, n),
                               flags_of(af, n), n};
  const double max_gap_s = *r_doubles(max_gap, 1);
  const int32_t n_runs = av_find_af_runs(&series, max_gap_s, NULL);
  SEXP out =
      PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"first", "last", "intervals", "sum_ms", ""}));
  av_af_runs runs;
  runs.first = INTEGER(r_new_element(out, 0, INTSXP, n_runs));
  runs.last = INTEGER(r_new_element(out, 1, INTSXP, n_runs));
  runs.intervals = INTEGER(r_new_element(out, 2, INTSXP, n_runs));
  runs.sum_ms = REAL(r_new_element(out, 3, REALSXP, n_runs));
  av_find_af_runs(&series, max_gap_s, &runs);
  UNPROTECT(1);
  return out;
}

const R_CallMethodDef r_af_routines[] = {R_ROUTINE(af_features, 1), R_ROUTINE(af_evidence, 2),
                                         R_ROUTINE(af_path, 2),     R_ROUTINE(af_timed, 4),
                                         R_ROUTINE(af_runs, 5),     {NULL, NULL, 0}};
