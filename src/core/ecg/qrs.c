#include "qrs.h"

#include <stdlib.h>

#include "filter.h"

enum {
  SECOND = AV_ECG_HZ,
  ENERGY_REACH = AV_ECG_HZ / 20, /* half a QRS complex */
  CENTRE_REACH = AV_ECG_HZ * 8 / 100,
  T_WAVE_REACH = AV_ECG_HZ * 36 / 100,
  LEVEL_REACH_S = 5
};

static const double band_hz[2] = {6, 22};
/* How far a lead's typical peak must stand above its floor. Gaussian noise gives about 2.3. */
static const double min_contrast = 3.2;
/* Heights, as shares of the typical complex. */
static const double sure_height = 0.42, min_height = 0.2;

/* One second of one lead. */
typedef struct {
  double peak, floor, noise; /* of the envelope in and around this second; NaN without signal */
  double level, weight;      /* the typical complex, and the lead's say */
} second;

static void fill_envelope(const double *x, int32_t n, double *work, double *envelope) {
  for (int32_t i = 0; i < n; i++) {
    work[i] = av_sample(x, n, i);
  }
  av_high_pass(work, n, band_hz[0]);
  av_low_pass(work, n, band_hz[1]);
  for (int32_t i = 0; i < n; i++) {
    const int32_t last = av_index_within(i + ENERGY_REACH, 0, n - 1);
    double sum = 0;
    for (int32_t j = av_index_within(i - ENERGY_REACH, 0, n - 1); j <= last; j++) {
      sum += work[j] * work[j];
    }
    envelope[i] = isnan(x[i]) ? NAN : sqrt(sum);
  }
}

static second measure_second(const double *envelope, int32_t n, int32_t s) {
  double values[2 * SECOND], peak = 0;
  int32_t count = 0;
  for (int32_t i = s * SECOND - SECOND / 2; i < s * SECOND + 3 * SECOND / 2 && i < n; i++) {
    if (i >= 0 && !isnan(envelope[i])) {
      peak = envelope[i] > peak ? envelope[i] : peak;
      if (i % 4 == 0) {
        values[count++] = envelope[i];
      }
    }
  }
  if (count < SECOND / 16) {
    return (second){NAN, NAN, NAN, 0, 0};
  }
  return (second){peak, av_select_quantile(values, count, 0.2),
                  av_select_quantile(values, count, 0.45), 0, 0};
}

static void weigh_second(second *seconds, int32_t n_seconds, int32_t s) {
  double peaks[2 * LEVEL_REACH_S + 1], contrasts[2 * LEVEL_REACH_S + 1];
  int32_t count = 0;
  for (int32_t j = s - LEVEL_REACH_S; j <= s + LEVEL_REACH_S; j++) {
    if (j >= 0 && j < n_seconds && seconds[j].floor > 1e-20) {
      peaks[count] = seconds[j].peak;
      contrasts[count++] = seconds[j].peak / seconds[j].floor;
    }
  }
  if (count == 0 || isnan(seconds[s].peak) ||
      av_select_quantile(contrasts, count, 0.5) < min_contrast) {
    return;
  }
  const double level = seconds[s].level = av_select_quantile(peaks, count, 0.4);
  const double noise = seconds[s].noise / level;
  /* Noise that is as high as the complexes leaves nothing to read. */
  seconds[s].weight = seconds[s].floor > 0.7 * level ? 0 : 1 / (noise * noise + 0.003);
}

static void add_lead(const double *envelope, int32_t n, second *seconds, double *sum,
                     double *weights) {
  const int32_t n_seconds = (n + SECOND - 1) / SECOND;
  for (int32_t s = 0; s < n_seconds; s++) {
    seconds[s] = measure_second(envelope, n, s);
  }
  for (int32_t s = 0; s < n_seconds; s++) {
    weigh_second(seconds, n_seconds, s);
  }
  for (int32_t i = 0; i < n; i++) {
    if (isnan(envelope[i]) || seconds[i / SECOND].weight == 0) {
      continue;
    }
    /* Weights glide from the middle of one second to the next. */
    const int32_t s = (i + SECOND / 2) / SECOND;
    const double late = (double)((i + SECOND / 2) % SECOND) / SECOND;
    for (int32_t side = 0; side < 2; side++) {
      const second *near = &seconds[av_index_within(s - 1 + side, 0, n_seconds - 1)];
      const double weight = near->weight * (side ? late : 1 - late);
      if (weight > 0) {
        sum[i] += weight * envelope[i] / near->level;
        weights[i] += weight;
      }
    }
  }
}

static int32_t is_peak(const double *height, int32_t n, int32_t i) {
  if (height[i] < min_height) {
    return 0;
  }
  for (int32_t j = 1; j <= AV_QRS_SPACING; j++) {
    if (av_sample(height, n, i - j) >= height[i] || av_sample(height, n, i + j) > height[i]) {
      return 0;
    }
  }
  return 1;
}

/* A low peak counts only if it is no T wave and stands clear of what surrounds it. */
static int32_t is_beat(const double *height, int32_t n, int32_t i) {
  double before = 0, after = 0, near[SECOND / 2 + 1];
  for (int32_t j = AV_QRS_SPACING; j <= T_WAVE_REACH; j++) {
    before = fmax(before, av_sample(height, n, i - j));
    after = fmax(after, av_sample(height, n, i + j));
  }
  for (int32_t j = 0; j <= SECOND / 2; j++) {
    near[j] = av_sample(height, n, i - SECOND + 4 * j);
  }
  const double noise = av_select_quantile(near, SECOND / 2 + 1, 0.35);
  if (height[i] < 0.5 * fmin(before, 1.5)) {
    return 0;
  }
  if (height[i] >= sure_height) {
    return height[i] > fmin(0.7, 2.5 * noise);
  }
  return height[i] > 3.3 * noise && height[i] > 0.5 * after;
}

static double centre_of_energy(const double *height, int32_t n, int32_t i) {
  double moment = 0, mass = 0;
  for (int32_t j = -CENTRE_REACH; j <= CENTRE_REACH; j++) {
    const double above = fmax(0, av_sample(height, n, i + j) - 0.5 * height[i]);
    moment += j * above;
    mass += above;
  }
  return i + moment / mass;
}

av_status av_detect_qrs(const av_leads *ecg, av_qrs *found) {
  const int32_t n = ecg->n_samples;
  double *height = calloc(4 * (size_t)n, sizeof *height);
  second *seconds = calloc((size_t)n / SECOND + 1, sizeof *seconds);
  if (!height || !seconds) {
    free(height);
    free(seconds);
    return AV_NO_MEMORY;
  }
  double *weights = height + n, *envelope = weights + n, *work = envelope + n;
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    fill_envelope(av_lead(ecg, lead), n, work, envelope);
    add_lead(envelope, n, seconds, height, weights);
  }
  for (int32_t i = 0; i < n; i++) {
    found->readable[i] = weights[i] > 0;
    height[i] = weights[i] > 0 ? height[i] / weights[i] : 0;
  }
  found->n_beats = 0;
  for (int32_t i = 0; i < n; i++) {
    if (is_peak(height, n, i) && is_beat(height, n, i)) {
      found->position[found->n_beats++] = centre_of_energy(height, n, i);
    }
  }
  free(height);
  free(seconds);
  return AV_OK;
}
