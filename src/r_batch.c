#include <string.h>

#include "core/batch/patients.h"
#include "core/rr/portrait.h"
#include "core/search/descent.h"
#include "r_interrupt.h"
#include "r_model.h"
#include "r_poincare.h"
#include "threads.h"

/* With fewer beats a set, a call ends soon enough by itself. */
enum { MIN_BEATS_TO_INTERRUPT = 100000 };

static SEXP r_widest_path(void) {
  return Rf_ScalarInteger(av_widest_path());
}

static SEXP r_has_openmp(void) {
#ifdef _OPENMP
  return Rf_ScalarLogical(TRUE);
#else
  return Rf_ScalarLogical(FALSE);
#endif
}

/* The matrix for element `index` of `result`, if `args` asks for it by that element's name. */
static void *asked_matrix(SEXP args, SEXP result, R_xlen_t index, SEXPTYPE type, int32_t rows,
                          int32_t columns) {
  if (r_field_number(args, CHAR(STRING_ELT(Rf_getAttrib(result, R_NamesSymbol), index))) == 0) {
    return NULL;
  }
  SEXP matrix = r_new_matrix(result, index, type, rows, columns);
  return type == INTSXP ? (void *)INTEGER(matrix) : (void *)REAL(matrix);
}

/* The `stop` of a call of `n_beats` a set. finish_call() must follow. */
static av_stop *start_call(av_stop *stop, int32_t n_beats) {
  *stop = (av_stop){.ask = r_hold_interrupt, .context = PROTECT(R_MakeUnwindCont())};
  return n_beats >= MIN_BEATS_TO_INTERRUPT ? stop : NULL;
}

static void finish_call(const av_stop *stop, av_status status) {
  if (stop->is_set) {
    R_ContinueUnwind(stop->context);
  }
  r_check_status(status);
  R_CheckUserInterrupt();
  UNPROTECT(1);
}

static av_path path_of(SEXP args) {
  return (av_path)r_field_number(args, "path");
}

static int32_t threads_of(SEXP args) {
  return threads_allowed(r_field_number(args, "threads"));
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
  batch.histograms = asked_matrix(args, result, 1, INTSXP, AV_HISTOGRAM_SIZE, n);
  batch.metrics = asked_matrix(args, result, 2, REALSXP, n, AV_N_METRICS);
  batch.series = asked_matrix(args, result, 4, REALSXP, batch.n_intervals, n);
  batch.features = asked_matrix(args, result, 5, REALSXP, AV_N_FEATURES, n);
  av_stop stop;
  batch.stop = start_call(&stop, batch.n_intervals);
  finish_call(&stop, av_batch_run(&batch, path_of(args), threads_of(args)));
  UNPROTECT(1);
  return result;
}

/* The `n` patients in the columns of a matrix. */
static av_patient *patient_columns(SEXP args, const char *name, int32_t n) {
  const double *values = r_field_doubles(args, name, (R_xlen_t)n * AV_PATIENT_FIELDS);
  av_patient *patients = (av_patient *)R_alloc((size_t)n + 1, sizeof *patients);
  memcpy(patients, values, (size_t)n * sizeof *patients);
  return patients;
}

static av_patients patients_of(SEXP args) {
  const int32_t n = Rf_ncols(r_field(args, "patients"));
  const av_patient *patients = patient_columns(args, "patients", n);
  bool any_pearson = false;
  for (int32_t i = 0; i < n; i++) {
    any_pearson |= patients[i].pearson_input == 1;
  }
  return (av_patients){
      .patients = patients,
      .n = n,
      .n_intervals = (int32_t)r_field_number(args, "n_beats"),
      .shapes = {r_quantile_tables(r_field(args, "quantiles"), AV_GAMMA_TABLES + any_pearson),
                 r_field_number(args, "dead_time")},
      .seed = r_seed(r_field(args, "seed")),
      .first_stream = (uint64_t)r_field_number(args, "first_stream")};
}

static SEXP r_patients(SEXP args) {
  av_patients request = patients_of(args);
  const int32_t n = request.n;
  const char *names[] = {"metrics", "histograms", "moments", "portraits", "series", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  request.metrics = asked_matrix(args, result, 0, REALSXP, n, AV_N_METRICS);
  request.histograms = asked_matrix(args, result, 1, INTSXP, AV_HISTOGRAM_SIZE, n);
  request.moments = asked_matrix(args, result, 2, REALSXP, AV_RAW_MOMENTS, n);
  request.portraits = asked_matrix(args, result, 3, REALSXP, AV_PORTRAIT_SIZE, n);
  request.series = asked_matrix(args, result, 4, REALSXP, request.n_intervals, n);
  av_stop stop;
  request.stop = start_call(&stop, request.n_intervals);
  finish_call(&stop, av_patients_run(&request, path_of(args), threads_of(args)));
  UNPROTECT(1);
  return result;
}

/* Returns a patient for each of the `windows`, a column each. */
static SEXP r_descend(SEXP args) {
  const av_descent descent = {.windows = r_rhythms(r_field(args, "windows")),
                              .starts = patients_of(args),
                              .lower = r_field_doubles(args, "lower", AV_PATIENT_FIELDS),
                              .upper = r_field_doubles(args, "upper", AV_PATIENT_FIELDS),
                              .scales = r_field_doubles(args, "scales", AV_PATIENT_FIELDS),
                              .match_rate = r_field_number(args, "match_rate"),
                              .n_steps = (int32_t)r_field_number(args, "n_steps")};
  const int32_t n = descent.windows.n;
  if (n == 0 || descent.starts.n < n || descent.starts.n % n != 0) {
    Rf_error("avnode: a search reached the C core without equally many starts for each window.");
  }
  av_patient *found = (av_patient *)R_alloc((size_t)n, sizeof *found);
  r_check_status(av_descend(&descent, found, path_of(args), threads_of(args)));
  SEXP result = Rf_allocMatrix(REALSXP, AV_PATIENT_FIELDS, n);
  memcpy(REAL(result), found, (size_t)n * sizeof *found);
  return result;
}

const R_CallMethodDef r_batch_routines[] = {R_ROUTINE(widest_path, 0), R_ROUTINE(has_openmp, 0),
                                            R_ROUTINE(batch, 1),       R_ROUTINE(patients, 1),
                                            R_ROUTINE(descend, 1),     {NULL, NULL, 0}};
