#include "core/search/pool.h"
#include "core/search/posterior.h"
#include "r_util.h"
#include "threads.h"

static SEXP r_portraits(SEXP rr, SEXP first, SEXP last, SEXP threads) {
  const r_stretches stretches = r_stretches_of(rr, first, last);
  SEXP portraits = PROTECT(Rf_allocMatrix(REALSXP, AV_PORTRAIT_SIZE, stretches.n));
  r_check_status(av_portraits(stretches.rr_ms, stretches.first, stretches.last, stretches.n,
                              REAL(portraits), threads_allowed(Rf_asReal(threads))));
  UNPROTECT(1);
  return portraits;
}

static const Rbyte *bytes_of(SEXP x, size_t bytes_per_weight) {
  if (TYPEOF(x) != RAWSXP ||
      (size_t)Rf_xlength(x) != bytes_per_weight * (size_t)av_posterior_size()) {
    Rf_error("avnode: the stored weights do not fit the networks. Install the package again.");
  }
  return RAW(x);
}

/* The result holds floats. */
static SEXP r_unpack_weights(SEXP halves) {
  const Rbyte *bytes = bytes_of(halves, 2);
  SEXP weights = Rf_allocVector(RAWSXP, av_posterior_size() * (R_xlen_t)sizeof(float));
  av_posterior_unpack(bytes, (float *)(void *)RAW(weights));
  return weights;
}

static av_windows windows_of(SEXP args) {
  const int32_t n = Rf_ncols(r_field(args, "inputs"));
  return (av_windows){
      (const float *)(const void *)bytes_of(r_field(args, "weights"), sizeof(float)),
      r_field_doubles(args, "inputs", (R_xlen_t)n * AV_INPUTS), n,
      (av_path)r_field_number(args, "path"), threads_allowed(r_field_number(args, "threads"))};
}

static SEXP r_pool(SEXP args) {
  const int32_t n = Rf_ncols(r_field(args, "features"));
  const int32_t n_features = Rf_nrows(r_field(args, "features"));
  const int32_t n_dims = Rf_nrows(r_field(args, "places"));
  av_pooling pooling = {.n = n,
                        .n_features = n_features,
                        .n_dims = n_dims,
                        .features = r_field_doubles(args, "features", (R_xlen_t)n * n_features),
                        .places = r_field_doubles(args, "places", (R_xlen_t)n * n_dims),
                        .time_s = r_field_doubles(args, "time", n),
                        .duration_s = r_field_doubles(args, "duration", n),
                        .reach_s = r_field_number(args, "reach")};
  const char *names[] = {"features", "n_windows", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  pooling.pooled = REAL(r_new_matrix(result, 0, REALSXP, n_features, n));
  pooling.n_windows = REAL(r_new_element(result, 1, REALSXP, n));
  av_pool(&pooling);
  UNPROTECT(1);
  return result;
}

static SEXP r_weigh(SEXP args) {
  const av_windows windows = windows_of(args);
  const char *names[] = {"log_odds", "novelty", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *log_odds = REAL(r_new_matrix(result, 0, REALSXP, 1, windows.n));
  av_posterior_weigh(&windows, log_odds, REAL(r_new_matrix(result, 1, REALSXP, 1, windows.n)));
  UNPROTECT(1);
  return result;
}

static SEXP r_draw(SEXP args) {
  const av_windows windows = windows_of(args);
  const int32_t n = windows.n;
  av_drawing drawing = {.plan = r_field_doubles(args, "plan", (R_xlen_t)4 * AV_QUANTITIES),
                        .lower = r_field_doubles(args, "lower", AV_N_PARAMS),
                        .upper = r_field_doubles(args, "upper", AV_N_PARAMS),
                        .afr = r_optional_doubles(args, "afr", n),
                        .cn_ms = r_optional_doubles(args, "cn_refractory", n),
                        .shares = r_field_doubles(args, "shares", n),
                        .thinning = r_field_doubles(args, "thinning", 3),
                        .dead_time_ms = r_field_number(args, "dead_time"),
                        .n_blocks = (int32_t)r_field_number(args, "n_blocks"),
                        .n_probabilities = Rf_length(r_field(args, "probabilities")),
                        .probabilities = r_field_doubles(args, "probabilities", -1),
                        .n_kept = (int32_t)r_field_number(args, "n_kept")};
  const char *names[] = {"means", "quantiles", "kept", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  drawing.means = REAL(r_new_matrix(result, 0, REALSXP, AV_DRAWN_COLUMNS, n));
  drawing.quantiles =
      REAL(r_new_matrix(result, 1, REALSXP, AV_DRAWN_COLUMNS * drawing.n_probabilities, n));
  drawing.kept = REAL(r_new_matrix(result, 2, REALSXP, AV_DRAWN_COLUMNS * drawing.n_kept, n));
  r_check_status(av_posterior_draw(&windows, &drawing));
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_posterior_routines[] = {R_ROUTINE(portraits, 4),      R_ROUTINE(pool, 1),
                                                R_ROUTINE(unpack_weights, 1), R_ROUTINE(weigh, 1),
                                                R_ROUTINE(draw, 1),           {NULL, NULL, 0}};
