/* What the .Call wrappers share. R has checked the values; these guard types and lengths. */
#ifndef R_UTIL_H
#define R_UTIL_H

#define R_NO_REMAP
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <stdint.h>

#include "core/status.h"

/* An entry of a topic's table of routines. The detour over void (*)(void) is the cast that ISO C
 * allows between function types. */
#define R_ROUTINE(name, n_args)                                                                    \
  { #name, (DL_FUNC)(void (*)(void))r_##name, n_args }

/* The element of a named list, or R_NilValue. */
SEXP r_field(SEXP list, const char *name);

/* The values of a double vector. A negative `length` accepts any. */
const double *r_doubles(SEXP x, R_xlen_t length);
const double *r_field_doubles(SEXP list, const char *name, R_xlen_t length);

/* The same, or NULL for a field that is NULL. */
const double *r_optional_doubles(SEXP list, const char *name, R_xlen_t length);

double r_field_number(SEXP list, const char *name);

/* `n` stretches of `rr_ms`, each from its `first` to its `last` place, counted from 1. */
typedef struct {
  const double *rr_ms, *first, *last;
  int32_t n, longest;
} r_stretches;

r_stretches r_stretches_of(SEXP rr_ms, SEXP first, SEXP last);

static inline const double *r_stretch(const r_stretches *stretches, R_xlen_t i) {
  return stretches->rr_ms + (R_xlen_t)stretches->first[i] - 1;
}

static inline int32_t r_stretch_length(const r_stretches *stretches, R_xlen_t i) {
  return (int32_t)(stretches->last[i] - stretches->first[i]) + 1;
}

/* A seed from draw_seed(). */
uint64_t r_seed(SEXP seed);

/* Allocates element `index` of a list, which protects it. */
SEXP r_new_element(SEXP list, R_xlen_t index, SEXPTYPE type, R_xlen_t length);
SEXP r_new_matrix(SEXP list, R_xlen_t index, SEXPTYPE type, int32_t rows, int32_t columns);

/* Raises the classed R error for a status other than AV_OK. */
void r_check_status(av_status status);

#endif
