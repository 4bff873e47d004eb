#include "core/rr/af.h"
#include "r_util.h"

static SEXP r_af_features(SEXP rr) {
  const double *rr_ms = r_doubles(rr, -1);
  SEXP features = PROTECT(Rf_allocMatrix(REALSXP, AV_AF_N_FEATURES, Rf_length(rr)));
  r_check_status(av_af_features(rr_ms, Rf_length(rr), REAL(features)));
  UNPROTECT(1);
  return features;
}

static SEXP r_af_evidence(SEXP features, SEXP weights) {
  const int32_t n = Rf_ncols(features);
  const double *values = r_doubles(features, (R_xlen_t)n * AV_AF_N_FEATURES);
  const av_af_network network = {
      .input = r_field_doubles(weights, "input", (R_xlen_t)(AV_AF_N_FEATURES + 1) * AV_AF_N_HIDDEN),
      .output = r_field_doubles(weights, "output", AV_AF_N_HIDDEN + 1)};
  SEXP evidence = Rf_allocVector(REALSXP, n);
  av_af_evidence(&network, values, n, REAL(evidence));
  return evidence;
}

static SEXP r_af_path(SEXP evidence, SEXP change_cost) {
  const double *values = r_doubles(evidence, -1);
  const double cost = *r_doubles(change_cost, 1);
  SEXP af = Rf_allocVector(LGLSXP, Rf_length(evidence));
  av_af_path(values, Rf_length(evidence), cost, LOGICAL(af));
  return af;
}

const R_CallMethodDef r_af_routines[] = {
    R_ROUTINE(af_features, 1), R_ROUTINE(af_evidence, 2), R_ROUTINE(af_path, 2), {NULL, NULL, 0}};
