#include "core/stats/pawn.h"
#include "r_util.h"

static SEXP r_ks_distances(SEXP a, SEXP b) {
  const double *first = r_doubles(a, -1);
  const double *second = r_doubles(b, (R_xlen_t)Rf_nrows(a) * Rf_ncols(b));
  SEXP distances = Rf_allocMatrix(REALSXP, Rf_ncols(a), Rf_ncols(b));
  av_ks_distances(first, Rf_ncols(a), second, Rf_ncols(b), Rf_nrows(a), REAL(distances));
  return distances;
}

const R_CallMethodDef r_pawn_routines[] = {R_ROUTINE(ks_distances, 2), {NULL, NULL, 0}};
