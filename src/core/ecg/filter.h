/* Filters without delay, and order statistics. */
#ifndef AV_ECG_FILTER_H
#define AV_ECG_FILTER_H

#include "signal.h"

/* Second-order Butterworth filters, run forwards and backwards in place at AV_ECG_HZ. */
void av_high_pass(double *x, int32_t n, double cutoff_hz);
void av_low_pass(double *x, int32_t n, double cutoff_hz);

/* The value below which `share` of the `n` > 0 values lie. Reorders them. */
double av_select_quantile(double *x, int32_t n, double share);

#endif
