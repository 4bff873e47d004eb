#include "r_poincare.h"

#include <string.h>

static const int32_t *histograms_of(SEXP x) {
  if (TYPEOF(x) != INTSXP || Rf_nrows(x) != AV_HISTOGRAM_SIZE) {
    Rf_error("avnode: a Poincare histogram reached the C core with the wrong type or size.");
  }
  return INTEGER(x);
}

void r_target(SEXP target, av_target *out) {
  av_target_from(out, histograms_of(r_field(target, "counts")),
                 r_field_number(target, "by_simulated") != 0);
}

static SEXP r_poincare_count(SEXP rr_ms) {
  const double *values = r_doubles(rr_ms, -1);
  SEXP counts = Rf_allocVector(INTSXP, AV_HISTOGRAM_SIZE);
  memset(INTEGER(counts), 0, AV_HISTOGRAM_SIZE * sizeof(int32_t));
  av_poincare_count(values, Rf_xlength(rr_ms), INTEGER(counts));
  return counts;
}

static SEXP r_poincare_error(SEXP target, SEXP histograms) {
  av_target observed;
  r_target(target, &observed);
  const int32_t *counts = histograms_of(histograms);
  const R_xlen_t n = Rf_xlength(histograms) / AV_HISTOGRAM_SIZE;
  SEXP errors = Rf_allocVector(REALSXP, n);
  for (R_xlen_t i = 0; i < n; i++) {
    REAL(errors)[i] = av_poincare_error(&observed, counts + i * AV_HISTOGRAM_SIZE);
  }
  return errors;
}

const R_CallMethodDef r_poincare_routines[] = {
    R_ROUTINE(poincare_count, 1), R_ROUTINE(poincare_error, 2), {NULL, NULL, 0}};
