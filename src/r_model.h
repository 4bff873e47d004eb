/* Unpacks the R objects that describe the model's input. */
#ifndef R_MODEL_H
#define R_MODEL_H

#include "core/model/atrial.h"
#include "core/model/tone.h"
#include "r_util.h"

av_tone r_tone(SEXP tone);

/* The input of `n` simulations. A field of `atrial` holds one value for all, or one for each. */
const av_atrial *r_atrial(SEXP atrial, int32_t n);

/* Tables as in atrial.h, from a vector of doubles. They last until the call ends. */
const float *r_quantile_tables(SEXP quantiles, R_xlen_t n_tables);

#endif
