#include "pearson.h"

#include <math.h>

#include "../constants.h"

/* Scaled to 1 at the mode, so that it cannot overflow. */
static double angle_density(const av_pearson *d, double angle) {
  return exp((2 * d->m - 2) * log(fabs(cos(angle)) / cos(d->mode)) - d->nu * (angle - d->mode));
}

/* Gauss-Legendre with six points. */
static double mass_between(const av_pearson *d, double from, double to) {
  static const double nodes[] = {0.2386191860831969, 0.6612093864662645, 0.9324695142031521};
  static const double weights[] = {0.4679139345726910, 0.3607615730481386, 0.1713244923791704};
  const double middle = (from + to) / 2, half = (to - from) / 2;
  double sum = 0;
  for (int i = 0; i < 3; i++) {
    sum += weights[i] * (angle_density(d, middle - half * nodes[i]) +
                         angle_density(d, middle + half * nodes[i]));
  }
  return half * sum;
}

static double edge(const av_pearson *d, int panel) {
  return d->first_angle + panel * d->panel_width;
}

void av_pearson_from(av_pearson *pearson, double m, double nu, double scale, double location) {
  /* Nearly normal shapes fill a narrow range. Sixty widths from the mode, no mass is left. */
  const double mode = atan(-nu / (2 * m - 2));
  const double reach = 60 * cos(mode) / sqrt(2 * m - 2);
  const double first = fmax(-AV_PI / 2, mode - reach);
  *pearson =
      (av_pearson){.m = m,
                   .nu = nu,
                   .scale = scale,
                   .location = location,
                   .mode = mode,
                   .first_angle = first,
                   .panel_width = (fmin(AV_PI / 2, mode + reach) - first) / AV_PEARSON_PANELS};
  for (int i = 0; i < AV_PEARSON_PANELS; i++) {
    pearson->below[i + 1] =
        pearson->below[i] + mass_between(pearson, edge(pearson, i), edge(pearson, i + 1));
  }
  pearson->total = pearson->below[AV_PEARSON_PANELS];
}

double av_pearson_density(const av_pearson *pearson, double x) {
  const double z = (x - pearson->location) / pearson->scale;
  return angle_density(pearson, atan(z)) / (pearson->total * pearson->scale * (1 + z * z));
}

double av_pearson_probability(const av_pearson *pearson, double x) {
  const double angle = atan((x - pearson->location) / pearson->scale);
  const double position = (angle - pearson->first_angle) / pearson->panel_width;
  if (!(position > 0 && position < AV_PEARSON_PANELS)) {
    return position > 0 ? 1 : 0;
  }
  const int panel = (int)position;
  return fmin(1, (pearson->below[panel] + mass_between(pearson, edge(pearson, panel), angle)) /
                     pearson->total);
}

double av_pearson_quantile(const av_pearson *pearson, double p) {
  if (p <= 0 || p >= 1) {
    return p <= 0 ? -INFINITY : INFINITY;
  }
  int panel = 0;
  for (int step = AV_PEARSON_PANELS / 2; step > 0; step /= 2) {
    panel += pearson->below[panel + step] < p * pearson->total ? step : 0;
  }
  /* Newton's method, with bisection where it would leave the bracket. */
  const double wanted = p * pearson->total - pearson->below[panel];
  double low = edge(pearson, panel), high = edge(pearson, panel + 1), angle = (low + high) / 2;
  for (int i = 0; i < 200; i++) {
    const double excess = mass_between(pearson, edge(pearson, panel), angle) - wanted;
    if (fabs(excess) <= 1e-12 * p * pearson->total) {
      break;
    }
    *(excess > 0 ? &high : &low) = angle;
    const double next = angle - excess / angle_density(pearson, angle);
    angle = next > low && next < high ? next : (low + high) / 2;
  }
  return pearson->location + pearson->scale * tan(angle);
}
