/* Weighted least squares for y = mesor + a cos(2 pi t / period) + b sin(2 pi t / period). */
#ifndef AV_COSINOR_H
#define AV_COSINOR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double coefficients[3];         /* mesor, a, b */
  double covariance[9];           /* for a residual variance of 1 */
  double residual_sum, total_sum; /* weighted sums of squares, about the fit and about the mean */
} av_cosinor;

/* False if the times cannot fix a cosine, as when they fall on fewer than three phases. */
bool av_cosinor_fit(const double *value, const double *time, const double *weight, ptrdiff_t n,
                    double period, av_cosinor *fit);

#endif
