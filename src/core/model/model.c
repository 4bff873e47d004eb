#include "model.h"

#include <math.h>

static av_curve curve_from(const double *values, ptrdiff_t stride) {
  return (av_curve){values[0], values[stride], values[2 * stride]};
}

av_model av_model_from(const double *params, ptrdiff_t stride, double cn_refractory_ms,
                       double cn_delay_ms) {
  av_model model = {.cn_refractory_ms = cn_refractory_ms, .cn_delay_ms = cn_delay_ms};
  model.refractory[AV_FAST] = curve_from(params, stride);
  model.refractory[AV_SLOW] = curve_from(params + 3 * stride, stride);
  model.delay[AV_FAST] = curve_from(params + 6 * stride, stride);
  model.delay[AV_SLOW] = curve_from(params + 9 * stride, stride);
  return model;
}

av_model av_model_scaled(const av_model *model, double refractory, double delay) {
  av_model scaled = *model;
  for (int p = 0; p < 2; p++) {
    scaled.refractory[p].min_ms *= refractory;
    scaled.refractory[p].delta_ms *= refractory;
    scaled.delay[p].min_ms *= delay;
    scaled.delay[p].delta_ms *= delay;
  }
  scaled.cn_refractory_ms *= refractory;
  scaled.cn_delay_ms *= delay;
  return scaled;
}

/* Whether offset + a exp(-x / tau_a) - b exp(-x / tau_b) > 0 for all x >= 0. The function turns at
 * most once, so its two ends and that point decide. */
static bool stays_positive(double offset, const av_curve *a, const av_curve *b) {
  if (offset <= 0 || offset + a->delta_ms - b->delta_ms <= 0) {
    return false;
  }
  if (a->delta_ms == 0 || b->delta_ms == 0 || a->tau_ms == b->tau_ms) {
    return true;
  }
  const double turn_ms =
      log(a->delta_ms * b->tau_ms / (b->delta_ms * a->tau_ms)) / (1 / a->tau_ms - 1 / b->tau_ms);
  return turn_ms <= 0 ||
         offset + a->delta_ms * exp(-turn_ms / a->tau_ms) > b->delta_ms * exp(-turn_ms / b->tau_ms);
}

bool av_model_is_ordered(const av_model *model) {
  const av_curve *r = model->refractory;
  const av_curve *d = model->delay;
  const double rested_gap_ms =
      r[AV_FAST].min_ms + r[AV_FAST].delta_ms - r[AV_SLOW].min_ms - r[AV_SLOW].delta_ms;
  return stays_positive(rested_gap_ms, &r[AV_SLOW], &r[AV_FAST]) &&
         stays_positive(d[AV_SLOW].min_ms - d[AV_FAST].min_ms, &d[AV_SLOW], &d[AV_FAST]);
}

double av_model_headroom_ms(const av_model *model, int n_delays) {
  /* The allowances cover the batch engine's approximate exponential. */
  const double relative_allowance = 1e-3, allowance_ms = 1;
  double shortest_ms = INFINITY, longest_ms = 0;
  for (int p = 0; p < 2; p++) {
    const av_curve *r = &model->refractory[p];
    const av_curve *d = &model->delay[p];
    shortest_ms = fmin(shortest_ms, r->min_ms - relative_allowance * r->delta_ms);
    longest_ms = fmax(longest_ms, d->min_ms + (1 + relative_allowance) * d->delta_ms);
  }
  return shortest_ms - n_delays * longest_ms - allowance_ms;
}
