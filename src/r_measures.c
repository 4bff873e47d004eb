#include <math.h>

#include "core/rr/measures.h"
#include "core/rr/metrics.h"
#include "r_metrics.h"
#include "r_util.h"

/* The rows of the result, as named in stretch_measures(). */
enum { MEAN, SD, RMSSD, SAMPEN, P1, P5, ENVELOPE, SLOPE, SCATTER, N_MEASURES };

enum { SAMPEN_TEMPLATE = 2 };
static const double sampen_tolerance = 0.2;

static void measure(const double *rr_ms, int32_t n, void *work, double out[N_MEASURES]) {
  static const double shares[] = {0.01, 0.05};
  const av_envelope envelope = av_rr_envelope(rr_ms, n);
  const av_sampen sampen = r_count_matches(rr_ms, n, SAMPEN_TEMPLATE, sampen_tolerance, work, true);
  out[MEAN] = av_rr_mean(rr_ms, n);
  out[SD] = isnan(out[MEAN]) ? NAN : av_rr_sd(rr_ms, n);
  out[RMSSD] = av_rr_rmssd(rr_ms, n);
  out[SAMPEN] = sampen.n_long > 0 ? log(sampen.n_short / sampen.n_long) : NAN;
  av_rr_centiles(rr_ms, n, shares, 2, work, out + P1);
  out[ENVELOPE] = envelope.height_ms;
  out[SLOPE] = envelope.slope;
  out[SCATTER] = envelope.scatter_ms;
}

static SEXP r_stretch_measures(SEXP rr_ms, SEXP first, SEXP last) {
  const r_stretches stretches = r_stretches_of(rr_ms, first, last);
  void *work = R_alloc(av_sampen_bytes(stretches.longest, SAMPEN_TEMPLATE), 1);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, N_MEASURES, stretches.n));
  for (R_xlen_t i = 0; i < stretches.n; i++) {
    measure(r_stretch(&stretches, i), r_stretch_length(&stretches, i), work,
            REAL(result) + i * N_MEASURES);
    R_CheckUserInterrupt();
  }
  UNPROTECT(1);
  return result;
}

/* The mean, the lag-1 autocorrelation and the shortest intervals, in a column for each stretch. */
static SEXP r_stretch_rhythms(SEXP rr_ms, SEXP first, SEXP last) {
  const r_stretches stretches = r_stretches_of(rr_ms, first, last);
  int32_t *work = (int32_t *)R_alloc(2 * (size_t)stretches.longest + 1, sizeof *work);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 3, stretches.n));
  for (R_xlen_t i = 0; i < stretches.n; i++) {
    const double *values = r_stretch(&stretches, i);
    const int32_t n = r_stretch_length(&stretches, i);
    REAL(result)[3 * i] = av_rr_mean(values, n);
    REAL(result)[3 * i + 1] = av_rr_lag1(values, n);
    REAL(result)[3 * i + 2] = av_rr_shortest(values, n, work);
    R_CheckUserInterrupt();
  }
  UNPROTECT(1);
  return result;
}

/* The median of the known values in each stretch, or NA. */
static SEXP r_stretch_medians(SEXP values, SEXP first, SEXP last) {
  const r_stretches stretches = r_stretches_of(values, first, last);
  double *known = (double *)R_alloc((size_t)stretches.longest + 1, sizeof *known);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, stretches.n));
  for (R_xlen_t i = 0; i < stretches.n; i++) {
    int32_t n = 0;
    for (int32_t k = 0; k < r_stretch_length(&stretches, i); k++) {
      known[n] = r_stretch(&stretches, i)[k];
      n += !isnan(known[n]);
    }
    REAL(result)[i] = NA_REAL;
    if (n > 0) {
      rPsort(known, n, n / 2);
      rPsort(known, n / 2 + n % 2, (n - 1) / 2);
      REAL(result)[i] = (known[(n - 1) / 2] + known[n / 2]) / 2;
    }
    R_CheckUserInterrupt();
  }
  UNPROTECT(1);
  return result;
}

/* Whether under `limit` ms pass between the end of each interval and the start of the next. */
static SEXP r_follows_on(SEXP time_s, SEXP rr_ms, SEXP limit) {
  const R_xlen_t n = Rf_xlength(time_s);
  const double *time = r_doubles(time_s, n), *rr = r_doubles(rr_ms, n), limit_ms = Rf_asReal(limit);
  SEXP result = Rf_allocVector(LGLSXP, n);
  int *follows = LOGICAL(result);
  for (R_xlen_t i = 0; i < n; i++) {
    follows[i] = i == 0 || !(1000 * (time[i] - time[i - 1]) - rr[i] >= limit_ms);
  }
  return result;
}

static SEXP r_envelope(SEXP rr_ms) {
  const av_envelope envelope = av_rr_envelope(r_doubles(rr_ms, -1), Rf_length(rr_ms));
  SEXP result = Rf_allocVector(REALSXP, 3);
  REAL(result)[0] = envelope.height_ms;
  REAL(result)[1] = envelope.slope;
  REAL(result)[2] = envelope.scatter_ms;
  return result;
}

const R_CallMethodDef r_measures_routines[] = {
    R_ROUTINE(stretch_measures, 3), R_ROUTINE(stretch_rhythms, 3), R_ROUTINE(stretch_medians, 3),
    R_ROUTINE(follows_on, 3),       R_ROUTINE(envelope, 1),        {NULL, NULL, 0}};
