/* Samples as WFDB stores them. EDF and ISHNE use format 16, and BDF format 24. */
#ifndef AV_ECG_DECODE_H
#define AV_ECG_DECODE_H

#include "signal.h"

/* Decodes `n` samples of format 8, 16, 24, 32, 61, 80, 160, 212, 310 or 311. Those of format 8 are
 * differences, which the caller adds up. */
av_status av_decode_samples(const uint8_t *bytes, size_t n_bytes, int32_t format, size_t n,
                            double *out);

#endif
