/* Filters without delay, and the conditioning of a raw lead. */
#ifndef AV_ECG_FILTER_H
#define AV_ECG_FILTER_H

#include "signal.h"

/* Second-order Butterworth filters, run forwards and backwards in place at AV_ECG_HZ. */
void av_high_pass(double *x, int32_t n, double cutoff_hz);
void av_low_pass(double *x, int32_t n, double cutoff_hz);

/* The value below which `share` of the `n` > 0 values lie. Reorders them. */
double av_select_quantile(double *x, int32_t n, double share);

/* Brings a lead to AV_ECG_HZ and 0.5-35 Hz, which removes wander and mains hum. The first output
 * lies `offset` samples into `x`. Missing and flat stretches become NaN. */
av_status av_condition_lead(const double *x, int32_t n, double rate_hz, double offset, double *out,
                            int32_t n_out);

#endif
