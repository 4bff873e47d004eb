#include "trend.h"

#include <math.h>

av_piece av_trend_piece(const av_trend *trend, double time_ms) {
  if (trend->n_knots == 0) {
    return (av_piece){0, INFINITY, trend->constant, 0};
  }
  int32_t next = 0; /* the first knot after `time_ms` */
  for (int32_t end = trend->n_knots; next < end;) {
    const int32_t middle = next + (end - next) / 2;
    if (trend->time_ms[middle] <= time_ms) {
      next = middle + 1;
    } else {
      end = middle;
    }
  }
  const double *time = trend->time_ms;
  const double *value = trend->value;
  if (next == 0) {
    return (av_piece){0, time[0], value[0], 0};
  }
  if (next == trend->n_knots) {
    return (av_piece){0, INFINITY, value[next - 1], 0};
  }
  return (av_piece){time[next - 1], time[next], value[next - 1],
                    (value[next] - value[next - 1]) / (time[next] - time[next - 1])};
}

static double extreme(const av_trend *trend, double (*pick)(double, double)) {
  double found = trend->n_knots > 0 ? trend->value[0] : trend->constant;
  for (int32_t i = 1; i < trend->n_knots; i++) {
    found = pick(found, trend->value[i]);
  }
  return found;
}

double av_trend_min(const av_trend *trend) {
  return extreme(trend, fmin);
}

double av_trend_max(const av_trend *trend) {
  return extreme(trend, fmax);
}
