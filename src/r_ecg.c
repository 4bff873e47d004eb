#include "core/ecg/cancel.h"
#include "core/ecg/decode.h"
#include "core/ecg/filter.h"
#include "core/ecg/frequency.h"
#include "core/ecg/matched.h"
#include "core/ecg/morphology.h"
#include "r_util.h"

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

static SEXP r_ecg_condition(SEXP samples, SEXP rate_hz, SEXP offset, SEXP length) {
  const av_leads raw = leads_of(samples);
  const int32_t n = Rf_asInteger(length);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, n, raw.n_leads));
  av_status status = raw.n_samples > 0 ? AV_OK : AV_TRUNCATED;
  for (int32_t lead = 0; lead < raw.n_leads && status == AV_OK; lead++) {
    status = av_condition_lead(av_lead(&raw, lead), raw.n_samples, Rf_asReal(rate_hz),
                               Rf_asReal(offset), REAL(out) + (R_xlen_t)lead * n, n);
  }
  return finished(status, out);
}

static SEXP r_ecg_detect(SEXP signal) {
  const av_leads ecg = leads_of(signal);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"position", "readable", "shapes", ""}));
  av_qrs found = {REAL(r_new_element(out, 0, REALSXP, ecg.n_samples / AV_QRS_SPACING + 1)), 0,
                  LOGICAL(r_new_element(out, 1, LGLSXP, ecg.n_samples))};
  r_check_status(av_detect_qrs(&ecg, &found));
  r_check_status(av_match_in_noise(&ecg, &found));
  SEXP position = SET_VECTOR_ELT(out, 0, Rf_lengthgets(VECTOR_ELT(out, 0), found.n_beats));
  SEXP shapes =
      SET_VECTOR_ELT(out, 2, Rf_allocMatrix(REALSXP, ecg.n_leads * AV_SHAPE_SIZE, found.n_beats));
  av_hermite_shapes(&ecg, REAL(position), found.n_beats, REAL(shapes));
  return finished(AV_OK, out);
}

static SEXP r_ecg_deviance(SEXP matrix) {
  const av_shapes shapes = shapes_of(matrix);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, shapes.n_beats));
  return finished(av_shape_deviance(&shapes, REAL(out)), out);
}

static SEXP r_ecg_cluster(SEXP matrix) {
  const av_shapes shapes = shapes_of(matrix);
  SEXP out = PROTECT(Rf_allocVector(INTSXP, shapes.n_beats));
  return finished(av_cluster_shapes(&shapes, INTEGER(out)), out);
}

static SEXP r_ecg_cancel(SEXP signal, SEXP position, SEXP morphology) {
  const av_leads ecg = leads_of(signal);
  const av_beat_list beats = {r_doubles(position, -1), r_doubles(morphology, XLENGTH(position)),
                              Rf_length(position)};
  const int32_t step = AV_ECG_HZ / AV_FWAVE_HZ;
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, (ecg.n_samples + step - 1) / step, ecg.n_leads));
  return finished(av_cancel_qrst(&ecg, &beats, REAL(out)), out);
}

static SEXP r_ecg_spectra(SEXP signal, SEXP prior, SEXP centre) {
  const av_leads fwaves = leads_of(signal);
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, AV_N_BINS, Rf_length(centre)));
  return finished(av_fwave_spectra(&fwaves, r_doubles(prior, fwaves.n_leads), r_doubles(centre, -1),
                                   Rf_length(centre), REAL(out)),
                  out);
}

static SEXP r_ecg_track(SEXP spectra) {
  const int32_t n = Rf_ncols(spectra);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, n));
  return finished(av_track_frequency(r_doubles(spectra, (R_xlen_t)n * AV_N_BINS), n, REAL(out)),
                  out);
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

const R_CallMethodDef r_ecg_routines[] = {R_ROUTINE(ecg_decode, 3),   R_ROUTINE(ecg_condition, 4),
                                          R_ROUTINE(ecg_detect, 1),   R_ROUTINE(ecg_deviance, 1),
                                          R_ROUTINE(ecg_cluster, 1),  R_ROUTINE(ecg_cancel, 3),
                                          R_ROUTINE(ecg_spectra, 3),  R_ROUTINE(ecg_track, 1),
                                          R_ROUTINE(ecg_harmonic, 3), {NULL, NULL, 0}};
