/* Unpacks the result of poincare_target(). */
#ifndef R_POINCARE_H
#define R_POINCARE_H

#include "core/rr/poincare.h"
#include "r_util.h"

void r_target(SEXP target, av_target *out);

#endif
