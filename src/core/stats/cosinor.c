#include "cosinor.h"

#include <math.h>

#include "../constants.h"

enum { COSINE, SINE, VALUE, N_TERMS };

static void terms_at(double value, double time, double period, double *terms) {
  const double angle = 2 * AV_PI * fmod(time, period) / period;
  terms[COSINE] = cos(angle);
  terms[SINE] = sin(angle);
  terms[VALUE] = value;
}

bool av_cosinor_fit(const double *value, const double *time, const double *weight, ptrdiff_t n,
                    double period, av_cosinor *fit) {
  /* Products are taken about the means, which keeps short arcs of the cycle accurate. */
  double total = 0, mean[N_TERMS] = {0}, sums[N_TERMS][N_TERMS] = {{0}}, terms[N_TERMS];
  for (ptrdiff_t i = 0; i < n; i++) {
    terms_at(value[i], time[i], period, terms);
    total += weight[i];
    for (int j = 0; j < N_TERMS; j++) {
      mean[j] += weight[i] / total * (terms[j] - mean[j]);
    }
  }
  for (ptrdiff_t i = 0; i < n; i++) {
    terms_at(value[i], time[i], period, terms);
    for (int j = 0; j < N_TERMS; j++) {
      for (int k = 0; k < N_TERMS; k++) {
        sums[j][k] += weight[i] * (terms[j] - mean[j]) * (terms[k] - mean[k]);
      }
    }
  }
  const double determinant =
      sums[COSINE][COSINE] * sums[SINE][SINE] - sums[COSINE][SINE] * sums[COSINE][SINE];
  if (!(determinant > 1e-14 * total * total)) {
    return false;
  }
  const double aa = sums[SINE][SINE] / determinant, bb = sums[COSINE][COSINE] / determinant,
               ab = -sums[COSINE][SINE] / determinant;
  const double a = aa * sums[COSINE][VALUE] + ab * sums[SINE][VALUE];
  const double b = ab * sums[COSINE][VALUE] + bb * sums[SINE][VALUE];
  const double ma = -(aa * mean[COSINE] + ab * mean[SINE]);
  const double mb = -(ab * mean[COSINE] + bb * mean[SINE]);
  *fit = (av_cosinor){
      .coefficients = {mean[VALUE] - a * mean[COSINE] - b * mean[SINE], a, b},
      .covariance = {1 / total - ma * mean[COSINE] - mb * mean[SINE], ma, mb, ma, aa, ab, mb, ab,
                     bb},
      .residual_sum = fmax(0, sums[VALUE][VALUE] - a * sums[COSINE][VALUE] - b * sums[SINE][VALUE]),
      .total_sum = sums[VALUE][VALUE]};
  return true;
}
