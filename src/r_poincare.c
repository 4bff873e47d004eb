#include "r_poincare.h"

#include <string.h>

#include "threads.h"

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

static SEXP r_stretch_counts(SEXP rr_ms, SEXP first, SEXP last) {
  const r_stretches stretches = r_stretches_of(rr_ms, first, last);
  SEXP result = PROTECT(Rf_allocMatrix(INTSXP, AV_HISTOGRAM_SIZE, stretches.n));
  for (R_xlen_t i = 0; i < stretches.n; i++) {
    int32_t *counts = INTEGER(result) + i * AV_HISTOGRAM_SIZE;
    memset(counts, 0, AV_HISTOGRAM_SIZE * sizeof *counts);
    av_poincare_count(r_stretch(&stretches, i), r_stretch_length(&stretches, i), counts);
    R_CheckUserInterrupt();
  }
  UNPROTECT(1);
  return result;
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

/* Column `place` of `histograms`, counted from 1. */
static const int32_t *histogram_at(SEXP histograms, double place) {
  if (!(place >= 1 && place <= (double)Rf_ncols(histograms))) {
    Rf_error("avnode: the C core was asked for a Poincare histogram that it was not given.");
  }
  return histograms_of(histograms) + ((R_xlen_t)place - 1) * AV_HISTOGRAM_SIZE;
}

/* The error and its noise, in a column for each pair of an observed and a simulated histogram. */
static SEXP r_compare_histograms(SEXP args) {
  const int32_t n = Rf_length(r_field(args, "windows"));
  const double *windows = r_field_doubles(args, "windows", n);
  const double *rows = r_field_doubles(args, "rows", n);
  const bool by_simulated = r_field_number(args, "by_simulated") != 0;
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 2, n));
  for (R_xlen_t i = 0; i < n; i++) {
    av_target target;
    av_target_from(&target, histogram_at(r_field(args, "observed"), windows[i]), by_simulated);
    const int32_t *simulated = histogram_at(r_field(args, "simulated"), rows[i]);
    REAL(result)[2 * i] = av_poincare_error(&target, simulated);
    REAL(result)[2 * i + 1] = av_poincare_noise(&target, simulated);
  }
  UNPROTECT(1);
  return result;
}

av_rhythms r_rhythms(SEXP list) {
  const int32_t n = Rf_ncols(r_field(list, "counts"));
  return (av_rhythms){.n = n,
                      .histograms = histograms_of(r_field(list, "counts")),
                      .mean_rr_ms = r_field_doubles(list, "mean_rr", n),
                      .lag1 = r_field_doubles(list, "lag1", n),
                      .afr_hz = r_optional_doubles(list, "afr", n)};
}

static SEXP r_rank(SEXP args) {
  const av_rhythms windows = r_rhythms(r_field(args, "windows"));
  av_rhythms simulated = r_rhythms(r_field(args, "simulated"));
  simulated.afr_hz = r_field_doubles(r_field(args, "simulated"), "afr", simulated.n);
  av_ranking ranking = {.by_simulated = r_field_number(args, "by_simulated") != 0,
                        .match_rate = r_field_number(args, "match_rate"),
                        .same_afr = r_field_number(args, "same_afr"),
                        .n_best = (int32_t)r_field_number(args, "n_best")};
  const char *names[] = {"rows", "costs", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  ranking.rows = INTEGER(r_new_matrix(result, 0, INTSXP, ranking.n_best, windows.n));
  ranking.costs = REAL(r_new_matrix(result, 1, REALSXP, ranking.n_best, windows.n));
  const int32_t n_threads = threads_allowed(r_field_number(args, "threads"));
  r_check_status(av_rank(&windows, &simulated, &ranking, n_threads));
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_poincare_routines[] = {R_ROUTINE(stretch_counts, 3),
                                               R_ROUTINE(poincare_error, 2),
                                               R_ROUTINE(compare_histograms, 1),
                                               R_ROUTINE(rank, 1),
                                               {NULL, NULL, 0}};
