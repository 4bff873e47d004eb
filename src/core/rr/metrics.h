/* Statistics of RR intervals (Plappert 2022, 2.2). NaN marks an invalid interval, which no pair
 * spans, and is the result where too few are left. */
#ifndef AV_METRICS_H
#define AV_METRICS_H

#include <stdint.h>

int32_t av_rr_count_valid(const double *rr_ms, int32_t n);
double av_rr_mean(const double *rr_ms, int32_t n);
double av_rr_sd(const double *rr_ms, int32_t n);
double av_rr_rmssd(const double *rr_ms, int32_t n);

#endif
