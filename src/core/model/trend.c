#include "trend.h"

#include <math.h>

static av_piece piece_before(const av_trend *trend, int32_t next) {
  const double *time = trend->time_ms;
  const double *value = trend->value;
  if (trend->n_knots == 0) {
    return (av_piece){0, INFINITY, trend->constant, 0};
  }
  if (next == 0) {
    return (av_piece){0, time[0], value[0], 0};
  }
  if (next == trend->n_knots) {
    return (av_piece){0, INFINITY, value[next - 1], 0};
  }
  return (av_piece){time[next - 1], time[next], value[next - 1],
                    (value[next] - value[next - 1]) / (time[next] - time[next - 1])};
}

av_piece av_trend_piece(const av_trend *trend, double time_ms) {
  int32_t next = 0; /* the first knot after `time_ms` */
  for (int32_t end = trend->n_knots; next < end;) {
    const int32_t middle = next + (end - next) / 2;
    if (trend->time_ms[middle] <= time_ms) {
      next = middle + 1;
    } else {
      end = middle;
    }
  }
  return piece_before(trend, next);
}

av_piece av_trend_advance(const av_trend *trend, int32_t *next, double time_ms) {
  while (*next < trend->n_knots && trend->time_ms[*next] <= time_ms) {
    ++*next;
  }
  return piece_before(trend, *next);
}

bool av_trend_is_slower(const av_trend *trend, double share_per_ms) {
  for (int32_t i = 1; i < trend->n_knots; i++) {
    const double allowed = share_per_ms * (trend->time_ms[i] - trend->time_ms[i - 1]);
    if (fabs(trend->value[i] - trend->value[i - 1]) > allowed * trend->value[i]) {
      return false;
    }
  }
  return true;
}

/* The highest of the values times `sign`. */
static double extreme(const av_trend *trend, double sign) {
  double found = sign * (trend->n_knots > 0 ? trend->value[0] : trend->constant);
  for (int32_t i = 1; i < trend->n_knots; i++) {
    found = sign * trend->value[i] > found ? sign * trend->value[i] : found;
  }
  return sign * found;
}

double av_trend_min(const av_trend *trend) {
  return extreme(trend, -1);
}

double av_trend_max(const av_trend *trend) {
  return extreme(trend, 1);
}
