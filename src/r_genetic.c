#include "core/search/genetic.h"
#include "r_util.h"

static SEXP r_latin_hypercube(SEXP n, SEXP dims, SEXP seed) {
  av_rng rng = av_rng_stream(r_seed(seed), 0);
  SEXP points = Rf_allocMatrix(REALSXP, Rf_asInteger(n), Rf_asInteger(dims));
  av_latin_hypercube(&rng, Rf_nrows(points), Rf_ncols(points), REAL(points));
  return points;
}

static SEXP r_breed(SEXP args) {
  const int32_t size = Rf_nrows(r_field(args, "params"));
  const av_population population = {
      .params = r_field_doubles(args, "params", (R_xlen_t)size * AV_N_PARAMS),
      .size = size,
      .max_pull = r_field_number(args, "max_pull"),
      .lower = r_field_doubles(args, "lower", AV_N_PARAMS),
      .upper = r_field_doubles(args, "upper", AV_N_PARAMS),
      .ordered = r_field_number(args, "ordered") != 0,
      .mutation_rate = r_field_number(args, "mutation_rate")};
  av_rng rng = av_rng_stream(r_seed(r_field(args, "seed")), 0);
  const int32_t n_children = (int32_t)r_field_number(args, "n_children");
  SEXP children = Rf_allocMatrix(REALSXP, n_children, AV_N_PARAMS);
  av_breed(&population, &rng, n_children, REAL(children));
  return children;
}

const R_CallMethodDef r_genetic_routines[] = {
    R_ROUTINE(latin_hypercube, 3), R_ROUTINE(breed, 1), {NULL, NULL, 0}};
