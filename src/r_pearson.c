#include "core/model/pearson.h"
#include "r_util.h"

enum { VALUES_BETWEEN_INTERRUPTS = 10000 };

/* `which` is 1 for the density, 2 for the probability and 3 for the quantile. */
static SEXP r_pearson(SEXP which, SEXP x, SEXP shape) {
  const int kind = Rf_asInteger(which);
  double (*const f)(const av_pearson *, double) =
      kind == 1 ? av_pearson_density : (kind == 2 ? av_pearson_probability : av_pearson_quantile);
  const double *values = r_doubles(x, -1);
  av_pearson pearson;
  av_pearson_from(&pearson, r_field_number(shape, "m"), r_field_number(shape, "nu"),
                  r_field_number(shape, "scale"), r_field_number(shape, "location"));
  SEXP result = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(x)));
  for (R_xlen_t i = 0; i < Rf_xlength(x); i++) {
    REAL(result)[i] = f(&pearson, values[i]);
    if (i % VALUES_BETWEEN_INTERRUPTS == 0) {
      R_CheckUserInterrupt();
    }
  }
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_pearson_routines[] = {R_ROUTINE(pearson, 3), {NULL, NULL, 0}};
