/* Statistics of RR intervals (Plappert 2022, 2.2). NaN marks an invalid interval, which no pair
 * spans, and is the result where too few are left. */
#ifndef AV_METRICS_H
#define AV_METRICS_H

#include <stdint.h>

int32_t av_rr_count_valid(const double *rr_ms, int32_t n);
double av_rr_mean(const double *rr_ms, int32_t n);
double av_rr_sd(const double *rr_ms, int32_t n);
double av_rr_rmssd(const double *rr_ms, int32_t n);

/* The correlation between successive intervals. */
double av_rr_lag1(const double *rr_ms, int32_t n);

/* A stable radix sort of the `n` indices in `order` by rr_ms[order], none of them NaN. `spare` is
 * as long as `order`. Returns whichever of the two holds the result. */
int32_t *av_rr_order(const double *rr_ms, int32_t *order, int32_t *spare, int32_t n);

#endif
