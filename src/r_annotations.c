#include <string.h>

#include "core/rr/annotations.h"
#include "r_util.h"

/* Writers pad notes with NUL, which an R string cannot hold. */
static SEXP note_of(const av_annotation *annotation) {
  if (annotation->note_length == 0) {
    return R_BlankString;
  }
  const uint8_t *end = memchr(annotation->note, 0, (size_t)annotation->note_length);
  const int length = end != NULL ? (int)(end - annotation->note) : annotation->note_length;
  return Rf_mkCharLenCE((const char *)annotation->note, length, CE_LATIN1);
}

static SEXP r_annotations(SEXP bytes) {
  const av_annotation_reader start = {.bytes = RAW(bytes), .size = (size_t)Rf_xlength(bytes)};
  av_annotation_reader reader = start;
  R_xlen_t n = 0;
  while (av_annotation_next(&reader)) {
    n++;
  }
  /* A file that ends before its end mark has -1 bytes unread. */
  const double n_unread = reader.status == AV_OK ? (double)(reader.size - reader.position - 2) : -1;

  const char *names[] = {"sample", "code", "subtype", "channel", "number", "note", "n_unread", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *sample = REAL(r_new_element(result, 0, REALSXP, n));
  int *code = INTEGER(r_new_element(result, 1, INTSXP, n));
  int *subtype = INTEGER(r_new_element(result, 2, INTSXP, n));
  int *channel = INTEGER(r_new_element(result, 3, INTSXP, n));
  int *number = INTEGER(r_new_element(result, 4, INTSXP, n));
  SEXP note = r_new_element(result, 5, STRSXP, n);
  SET_VECTOR_ELT(result, 6, Rf_ScalarReal(n_unread));
  reader = start;
  for (R_xlen_t i = 0; av_annotation_next(&reader); i++) {
    sample[i] = (double)reader.current.sample;
    code[i] = reader.current.code;
    subtype[i] = reader.current.subtype;
    channel[i] = reader.current.channel;
    number[i] = reader.current.number;
    SET_STRING_ELT(note, i, note_of(&reader.current));
  }
  UNPROTECT(1);
  return result;
}

const R_CallMethodDef r_annotations_routines[] = {R_ROUTINE(annotations, 1), {NULL, NULL, 0}};
