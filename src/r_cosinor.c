#include <string.h>

#include "core/stats/cosinor.h"
#include "r_util.h"

/* NULL if the times cannot fix a cosine. */
static SEXP r_cosinor(SEXP value, SEXP time, SEXP weight, SEXP period) {
  const R_xlen_t n = Rf_xlength(value);
  av_cosinor fit;
  if (!av_cosinor_fit(r_doubles(value, n), r_doubles(time, n), r_doubles(weight, n), n,
                      Rf_asReal(period), &fit)) {
    return R_NilValue;
  }
  const char *names[] = {"coefficients", "covariance", "residual_sum", "total_sum", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  memcpy(REAL(r_new_element(result, 0, REALSXP, 3)), fit.coefficients, sizeof fit.coefficients);
  memcpy(REAL(r_new_element(result, 1, REALSXP, 9)), fit.covariance, sizeof fit.covariance);
  SET_VECTOR_ELT(result, 2, Rf_ScalarReal(fit.residual_sum));
  SET_VECTOR_ELT(result, 3, Rf_ScalarReal(fit.total_sum));
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_cosinor_routines[] = {R_ROUTINE(cosinor, 4), {NULL, NULL, 0}};
