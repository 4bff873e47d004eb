#include "core/batch/batch.h"
#include "r_interrupt.h"
#include "r_model.h"
#include "r_poincare.h"
#include "threads.h"

/* With fewer beats a set, a call ends soon enough by itself. */
enum { MIN_BEATS_TO_INTERRUPT = 100000 };

static SEXP r_widest_path(void) {
  return Rf_ScalarInteger(av_widest_path());
}

static SEXP r_batch(SEXP args) {
  const int32_t n = Rf_nrows(r_field(args, "params"));
  av_batch batch = {.n_sets = n,
                    .n_intervals = (int32_t)r_field_number(args, "n_beats"),
                    .params = r_field_doubles(args, "params", (R_xlen_t)n * AV_N_PARAMS),
                    .cn_refractory_ms = r_field_doubles(args, "cn_refractory", n),
                    .atrial = r_atrial(r_field(args, "atrial"), n),
                    .tone = r_tone(r_field(args, "tone")),
                    .seed = r_seed(r_field(args, "seed")),
                    .first_stream = (uint64_t)r_field_number(args, "first_stream"),
                    .clock_hz = r_field_number(args, "clock_hz")};

  const char *names[] = {"error", "histograms", "metrics", "mean_rr", "series", "features", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  av_target target;
  if (!Rf_isNull(r_field(args, "target"))) {
    r_target(r_field(args, "target"), &target);
    batch.target = &target;
    batch.errors = REAL(r_new_element(result, 0, REALSXP, n));
    batch.mean_rr_ms = REAL(r_new_element(result, 3, REALSXP, n));
  }
  if (r_field_number(args, "histograms") != 0) {
    batch.histograms =
        INTEGER(SET_VECTOR_ELT(result, 1, Rf_allocMatrix(INTSXP, AV_HISTOGRAM_SIZE, n)));
  }
  if (r_field_number(args, "metrics") != 0) {
    batch.metrics = REAL(SET_VECTOR_ELT(result, 2, Rf_allocMatrix(REALSXP, n, AV_N_METRICS)));
  }
  if (r_field_number(args, "series") != 0) {
    batch.series = REAL(SET_VECTOR_ELT(result, 4, Rf_allocMatrix(REALSXP, batch.n_intervals, n)));
  }
  if (r_field_number(args, "features") != 0) {
    batch.features = REAL(SET_VECTOR_ELT(result, 5, Rf_allocMatrix(REALSXP, AV_N_FEATURES, n)));
  }
  av_stop stop = {.ask = r_hold_interrupt, .context = PROTECT(R_MakeUnwindCont())};
  batch.stop = batch.n_intervals >= MIN_BEATS_TO_INTERRUPT ? &stop : NULL;
  const av_status status = av_batch_run(&batch, (av_path)r_field_number(args, "path"),
                                        threads_allowed(r_field_number(args, "threads")));
  if (stop.is_set) {
    R_ContinueUnwind(stop.context);
  }
  r_check_status(status);
  R_CheckUserInterrupt();
  UNPROTECT(2);
  return result;
}

const R_CallMethodDef r_batch_routines[] = {
    R_ROUTINE(widest_path, 0), R_ROUTINE(batch, 1), {NULL, NULL, 0}};
