/* From a raw lead to the signal that every stage analyses. */
#ifndef AV_ECG_CONDITION_H
#define AV_ECG_CONDITION_H

#include "signal.h"

/* Brings a lead to AV_ECG_HZ and 0.5-35 Hz, which removes wander and mains hum. The first output
 * lies `offset` samples into `x`, which is overwritten. Missing and flat stretches, and calibration
 * pulses, become NaN. */
av_status av_condition_lead(double *x, int32_t n, double rate_hz, double offset, double *out,
                            int32_t n_out);

#endif
