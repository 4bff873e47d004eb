#include "core/rr/features.h"
#include "core/search/sampler.h"
#include "r_util.h"

static SEXP r_histogram_features(SEXP histograms) {
  const int32_t n = (int32_t)(Rf_xlength(histograms) / AV_HISTOGRAM_SIZE);
  const int32_t *counts = INTEGER(histograms);
  SEXP features = Rf_allocMatrix(REALSXP, AV_N_FEATURES, n);
  for (R_xlen_t i = 0; i < n; i++) {
    av_histogram_features(counts + i * AV_HISTOGRAM_SIZE, REAL(features) + i * AV_N_FEATURES);
  }
  return features;
}

static SEXP r_propose(SEXP args) {
  const int32_t size = Rf_nrows(r_field(args, "sets"));
  const av_particles particles = {.sets =
                                      r_field_doubles(args, "sets", (R_xlen_t)size * AV_N_UNKNOWNS),
                                  .size = size,
                                  .lower = r_field_doubles(args, "lower", AV_N_UNKNOWNS),
                                  .upper = r_field_doubles(args, "upper", AV_N_UNKNOWNS),
                                  .ordered = r_field_number(args, "ordered") != 0};
  av_rng rng = av_rng_stream(r_seed(r_field(args, "seed")), 0);
  SEXP proposals = Rf_allocMatrix(REALSXP, size, AV_N_UNKNOWNS);
  av_propose(&particles, &rng, REAL(proposals));
  return proposals;
}

static SEXP r_temper(SEXP distances, SEXP max_step, SEXP kept_share, SEXP seed) {
  const int32_t size = Rf_length(distances);
  av_rng rng = av_rng_stream(r_seed(seed), 0);
  const char *names[] = {"step", "chosen", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *step = REAL(r_new_element(result, 0, REALSXP, 1));
  int32_t *chosen = INTEGER(r_new_element(result, 1, INTSXP, size));
  *step = av_temper(r_doubles(distances, size), size, Rf_asReal(max_step), Rf_asReal(kept_share),
                    &rng, chosen);
  UNPROTECT(1);
  return result;
}

static SEXP r_squared_distances(SEXP points, SEXP target) {
  const int32_t dims = Rf_nrows(points);
  const int32_t n = Rf_ncols(points);
  const double *values = r_doubles(points, (R_xlen_t)n * dims);
  const double *centre = r_doubles(target, dims);
  SEXP distances = Rf_allocVector(REALSXP, n);
  av_squared_distances(values, n, centre, dims, REAL(distances));
  return distances;
}

const R_CallMethodDef r_sampler_routines[] = {R_ROUTINE(histogram_features, 1),
                                              R_ROUTINE(propose, 1),
                                              R_ROUTINE(temper, 4),
                                              R_ROUTINE(squared_distances, 2),
                                              {NULL, NULL, 0}};
