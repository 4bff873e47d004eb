/* Unpacks the result of poincare_target(). */
#ifndef R_POINCARE_H
#define R_POINCARE_H

#include "core/search/ranking.h"
#include "r_util.h"

void r_target(SEXP target, av_target *out);

/* From a list of `counts`, `mean_rr`, `lag1` and perhaps `afr`. */
av_rhythms r_rhythms(SEXP list);

#endif
