#include <string.h>

#include "core/ecg/chunk.h"
#include "core/ecg/decode.h"
#include "core/ecg/morphology.h"
#include "r_util.h"
#include "threads.h"

static av_leads leads_of(SEXP matrix) {
  return (av_leads){r_doubles(matrix, -1), Rf_nrows(matrix), Rf_ncols(matrix)};
}

static av_shapes shapes_of(SEXP matrix) {
  return (av_shapes){r_doubles(matrix, -1), Rf_ncols(matrix), Rf_nrows(matrix) / AV_SHAPE_SIZE};
}

/* Raises the error for `status`, or returns the one protected object. */
static SEXP finished(av_status status, SEXP result) {
  r_check_status(status);
  UNPROTECT(1);
  return result;
}

static SEXP r_ecg_decode(SEXP bytes, SEXP format, SEXP n) {
  SEXP out = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)Rf_asReal(n)));
  return finished(av_decode_samples(RAW(bytes), (size_t)XLENGTH(bytes), Rf_asInteger(format),
                                    (size_t)XLENGTH(out), REAL(out)),
                  out);
}

static int32_t field_count(SEXP list, const char *name) {
  return (int32_t)r_field_number(list, name);
}

/* `list` is from chunk_source(). */
static av_source source_of(SEXP list) {
  av_source source = {.rate_hz = r_field_number(list, "rate_hz"),
                      .offset = r_field_number(list, "offset"),
                      .n_out = field_count(list, "n_out")};
  SEXP bytes = r_field(list, "bytes");
  if (bytes == R_NilValue) {
    source.raw = leads_of(r_field(list, "samples"));
    return source;
  }
  const int32_t n_leads = Rf_length(r_field(list, "position"));
  source.raw = (av_leads){NULL, field_count(list, "n_samples"), n_leads};
  source.packed = (av_packed){RAW(bytes),
                              (size_t)XLENGTH(bytes),
                              (size_t)r_field_number(list, "n_values"),
                              field_count(list, "format"),
                              field_count(list, "frame_size"),
                              field_count(list, "per_frame"),
                              field_count(list, "skipped"),
                              r_field_doubles(list, "position", n_leads),
                              r_field_doubles(list, "gain", n_leads),
                              r_field_doubles(list, "baseline", n_leads),
                              r_field_doubles(list, "missing", n_leads)};
  return source;
}

static void run_jobs(av_job run, void *jobs, size_t size, SEXP chunks, SEXP threads) {
  r_check_status(
      av_run_jobs(run, jobs, size, Rf_length(chunks), threads_allowed(Rf_asReal(threads))));
}

static SEXP r_ecg_condition(SEXP chunk) {
  const av_source source = source_of(chunk);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, source.n_out, source.raw.n_leads));
  return finished(av_condition(&source, REAL(out)), out);
}

/* The samples at which unreadable stretches start and end, in turn. Returns their number. */
static int32_t unreadable_edges(const uint8_t *readable, int32_t n, double *edges) {
  int32_t count = 0;
  for (int32_t i = 0; i <= n; i++) {
    if ((i == n || readable[i]) == count % 2) {
      if (edges) {
        edges[count] = i;
      }
      count++;
    }
  }
  return count;
}

/* A column for each peak, and then columns of zeros. */
static av_candidate *new_candidates(SEXP list, R_xlen_t index, int32_t n_samples) {
  const int32_t most = av_most_peaks(n_samples);
  double *values =
      REAL(r_new_matrix(list, index, REALSXP, sizeof(av_candidate) / sizeof(double), most));
  return memset(values, 0, (size_t)most * sizeof(av_candidate));
}

/* `position`, `shapes`, `traits` and `p_likeness` have room to spare after the `n` beats. */
static SEXP r_ecg_detect(SEXP chunks, SEXP weights, SEXP with_candidates, SEXP threads) {
  const int32_t n_chunks = Rf_length(chunks);
  av_beats_job *jobs = (av_beats_job *)R_alloc(n_chunks, sizeof *jobs);
  SEXP out = PROTECT(Rf_allocVector(VECSXP, n_chunks));
  for (int32_t i = 0; i < n_chunks; i++) {
    const av_source source = source_of(VECTOR_ELT(chunks, i));
    const int32_t most = av_most_beats(source.n_out);
    SEXP found = SET_VECTOR_ELT(
        out, i,
        Rf_mkNamed(VECSXP, (const char *[]){"position", "shapes", "n", "edges", "traits",
                                            "candidates", "p_likeness", ""}));
    jobs[i].source = source;
    jobs[i].weights = r_doubles(weights, AV_N_TERMS);
    jobs[i].candidates =
        Rf_asLogical(with_candidates) ? new_candidates(found, 5, source.n_out) : NULL;
    jobs[i].found = (av_qrs){REAL(r_new_element(found, 0, REALSXP, most)), 0,
                             (av_traits *)REAL(r_new_matrix(found, 4, REALSXP, AV_N_TRAITS, most)),
                             NULL, (uint8_t *)R_alloc(source.n_out, 1)};
    jobs[i].shapes =
        REAL(r_new_matrix(found, 1, REALSXP, source.raw.n_leads * AV_SHAPE_SIZE, most));
    jobs[i].p_likeness = REAL(r_new_element(found, 6, REALSXP, most));
  }
  run_jobs(av_chunk_beats, jobs, sizeof *jobs, chunks, threads);
  for (int32_t i = 0; i < n_chunks; i++) {
    SEXP found = VECTOR_ELT(out, i);
    const uint8_t *readable = jobs[i].found.readable;
    const int32_t n = jobs[i].source.n_out;
    SET_VECTOR_ELT(found, 2, Rf_ScalarInteger(jobs[i].found.n_beats));
    unreadable_edges(readable, n,
                     REAL(r_new_element(found, 3, REALSXP, unreadable_edges(readable, n, NULL))));
  }
  return finished(AV_OK, out);
}

static SEXP r_ecg_p_waves(SEXP chunk, SEXP position) {
  const av_source source = source_of(chunk);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, Rf_length(position)));
  return finished(
      av_chunk_p_waves(&source, r_doubles(position, -1), Rf_length(position), REAL(out)), out);
}

static SEXP r_ecg_deviance(SEXP matrix, SEXP lateness, SEXP threads) {
  const av_shapes shapes = shapes_of(matrix);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, shapes.n_beats));
  return finished(av_shape_deviance(&shapes, r_doubles(lateness, shapes.n_beats),
                                    threads_allowed(Rf_asReal(threads)), REAL(out)),
                  out);
}

static SEXP r_ecg_cluster(SEXP matrix) {
  const av_shapes shapes = shapes_of(matrix);
  SEXP out = PROTECT(Rf_allocVector(INTSXP, shapes.n_beats));
  return finished(av_cluster_shapes(&shapes, INTEGER(out)), out);
}

static SEXP r_ecg_cancel(SEXP chunks, SEXP threads) {
  const int32_t n_chunks = Rf_length(chunks), step = AV_ECG_HZ / AV_FWAVE_HZ;
  av_fwaves_job *jobs = (av_fwaves_job *)R_alloc(n_chunks, sizeof *jobs);
  SEXP out = PROTECT(Rf_allocVector(VECSXP, n_chunks));
  for (int32_t i = 0; i < n_chunks; i++) {
    SEXP chunk = VECTOR_ELT(chunks, i);
    const av_source source = source_of(r_field(chunk, "source"));
    const int32_t n_beats = Rf_length(r_field(chunk, "position"));
    jobs[i].source = source;
    jobs[i].beats = (av_beat_list){r_field_doubles(chunk, "position", n_beats),
                                   r_field_doubles(chunk, "morphology", n_beats), n_beats};
    jobs[i].fwaves =
        REAL(r_new_matrix(out, i, REALSXP, (source.n_out + step - 1) / step, source.raw.n_leads));
  }
  run_jobs(av_chunk_fwaves, jobs, sizeof *jobs, chunks, threads);
  return finished(AV_OK, out);
}

static SEXP r_ecg_rate(SEXP chunks, SEXP prior, SEXP threads) {
  const int32_t n_chunks = Rf_length(chunks);
  av_rate_job *jobs = (av_rate_job *)R_alloc(n_chunks, sizeof *jobs);
  SEXP out = PROTECT(Rf_allocVector(VECSXP, n_chunks));
  for (int32_t i = 0; i < n_chunks; i++) {
    SEXP chunk = VECTOR_ELT(chunks, i), beat = r_field(chunk, "beat");
    const av_leads fwaves = leads_of(r_field(chunk, "fwaves"));
    const int32_t n = (fwaves.n_samples + AV_FRAME_STEP / 2) / AV_FRAME_STEP;
    SEXP rate = SET_VECTOR_ELT(out, i,
                               Rf_mkNamed(VECSXP, (const char *[]){"spectra", "afr", "quality",
                                                                   "weights", "amplitude", ""}));
    jobs[i] = (av_rate_job){fwaves,
                            r_doubles(prior, fwaves.n_leads),
                            r_doubles(beat, -1),
                            Rf_length(beat),
                            {n, REAL(r_new_matrix(rate, 0, REALSXP, AV_N_BINS, n)),
                             REAL(r_new_element(rate, 1, REALSXP, n)),
                             REAL(r_new_element(rate, 2, REALSXP, n))},
                            REAL(r_new_matrix(rate, 3, REALSXP, n, fwaves.n_leads)),
                            REAL(r_new_matrix(rate, 4, REALSXP, n, fwaves.n_leads))};
  }
  run_jobs(av_chunk_rate, jobs, sizeof *jobs, chunks, threads);
  return finished(AV_OK, out);
}

static SEXP r_ecg_harmonic(SEXP signal, SEXP prior, SEXP block_hz) {
  const av_leads fwaves = leads_of(signal);
  const int32_t n_blocks = (fwaves.n_samples + AV_BLOCK - 1) / AV_BLOCK;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"afr", "quality", ""}));
  double *hz = REAL(r_new_element(out, 0, REALSXP, fwaves.n_samples));
  double *quality = REAL(r_new_element(out, 1, REALSXP, n_blocks));
  return finished(av_harmonic_frequency(&fwaves, r_doubles(prior, fwaves.n_leads),
                                        r_doubles(block_hz, n_blocks), hz, quality),
                  out);
}

const R_CallMethodDef r_ecg_routines[] = {R_ROUTINE(ecg_decode, 3),  R_ROUTINE(ecg_condition, 1),
                                          R_ROUTINE(ecg_detect, 4),  R_ROUTINE(ecg_deviance, 3),
                                          R_ROUTINE(ecg_cluster, 1), R_ROUTINE(ecg_cancel, 2),
                                          R_ROUTINE(ecg_rate, 3),    R_ROUTINE(ecg_harmonic, 3),
                                          R_ROUTINE(ecg_p_waves, 2), {NULL, NULL, 0}};
