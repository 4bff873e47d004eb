#include "r_util.h"

#include <string.h>

SEXP r_field(SEXP list, const char *name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; TYPEOF(list) == VECSXP && i < Rf_xlength(names); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

const double *r_doubles(SEXP x, R_xlen_t length) {
  if (TYPEOF(x) != REALSXP || (length >= 0 && Rf_xlength(x) != length)) {
    Rf_error("avnode: a value reached the C core with the wrong type or length.");
  }
  return REAL(x);
}

const double *r_field_doubles(SEXP list, const char *name, R_xlen_t length) {
  return r_doubles(r_field(list, name), length);
}

const double *r_optional_doubles(SEXP list, const char *name, R_xlen_t length) {
  return Rf_isNull(r_field(list, name)) ? NULL : r_field_doubles(list, name, length);
}

double r_field_number(SEXP list, const char *name) {
  const double value = Rf_asReal(r_field(list, name));
  if (ISNAN(value)) {
    Rf_error("avnode: `%s` did not reach the C core as a number.", name);
  }
  return value;
}

r_stretches r_stretches_of(SEXP rr_ms, SEXP first, SEXP last) {
  const int32_t n = Rf_length(first);
  r_stretches stretches = {r_doubles(rr_ms, -1), r_doubles(first, n), r_doubles(last, n), n, 0};
  for (int32_t i = 0; i < n; i++) {
    const double from = stretches.first[i], to = stretches.last[i];
    if (!(from >= 1 && to >= from - 1 && to <= (double)Rf_xlength(rr_ms))) {
      Rf_error("avnode: a stretch reached the C core that lies outside its series.");
    }
    const int32_t length = r_stretch_length(&stretches, i);
    stretches.longest = length > stretches.longest ? length : stretches.longest;
  }
  return stretches;
}

uint64_t r_seed(SEXP seed) {
  const double *halves = r_doubles(seed, 2);
  return (uint64_t)halves[0] << 32 | (uint64_t)halves[1];
}

SEXP r_new_element(SEXP list, R_xlen_t index, SEXPTYPE type, R_xlen_t length) {
  return SET_VECTOR_ELT(list, index, Rf_allocVector(type, length));
}

SEXP r_new_matrix(SEXP list, R_xlen_t index, SEXPTYPE type, int32_t rows, int32_t columns) {
  return SET_VECTOR_ELT(list, index, Rf_allocMatrix(type, rows, columns));
}

void r_check_status(av_status status) {
  static const char *const names[] = {
      [AV_NO_MEMORY] = "memory", [AV_RUNAWAY] = "runaway", [AV_TRUNCATED] = "truncated"};
  if (status == AV_OK) {
    return;
  }
  SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("avnode"))));
  SEXP call = PROTECT(Rf_lang2(Rf_install("abort_status"), PROTECT(Rf_mkString(names[status]))));
  Rf_eval(call, package);
  UNPROTECT(4);
}
