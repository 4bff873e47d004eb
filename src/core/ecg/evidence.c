#include "evidence.h"

#include <string.h>

/* A sign adds `weight` times the log of its ratio to `neutral`, and no more past `most`. */
typedef struct {
  double weight, neutral, most;
} sign;

static double log_ratio(double value, sign scale) {
  return log(av_min(value, scale.most) / scale.neutral);
}

/* The contrast, or height over noise, at which a peak is as likely a beat as not. */
static const double neutral_contrast = 2.4;
/* What it costs to lie beside a sharper peak. */
static const double sharper_nearby_cost = 1.5;

/* A smooth ventricular beat is low in both channels. But it swings as far as other beats in every
 * lead, has a T wave, and is no T wave itself. */
static double wide_evidence(const av_peak *peak) {
  const sign swing = {6, 0.48, 0.75}, contrast = {5, neutral_contrast, 3.2}, t_wave = {3, 0.2, 0.2};
  const double noise_floor = 0.01, t_or_p_wave_cost = 10;
  if (peak->swing == 0) {
    return -INFINITY;
  }
  const double clear = log_ratio(peak->height / (peak->noise + noise_floor), contrast);
  return swing.weight * log_ratio(peak->swing, swing) + contrast.weight * clear +
         t_wave.weight * log(av_min(peak->t_swing, t_wave.most) / t_wave.neutral + 1e-9) -
         sharper_nearby_cost * peak->sharper_nearby - t_or_p_wave_cost * peak->t_or_p_wave;
}

/* Below this height a peak may be a P, T or f-wave, so that its sharpness matters. */
static const double low_height = 0.6;
/* Being taller than this says no more. */
static const double full_height = 1.2;

double av_plain_evidence(const av_peak *peak) {
  /* A beat must be both tall and clear of the noise. Height makes up for some noise. */
  const sign height = {4, 0.34, full_height};
  const double sharpness_weight = 0.44, height_for_contrast = 0.3, t_or_p_wave_cost = 8;
  const double contrast = peak->height / (peak->noise + 1e-9);
  const double tall = log_ratio(peak->height, height) +
                      (peak->height < low_height ? sharpness_weight * log(peak->sharpness) : 0);
  const double clear = log(contrast / neutral_contrast) + height_for_contrast * tall;
  /* Between huge ventricular beats, normal ones are low, but narrower than those. */
  const double narrow_height = 0.17, narrow_contrast = 3;
  const double narrowness = peak->sharp_height / peak->height * peak->sharpness / AV_MAX_SHARPNESS;
  const double narrow =
      log(av_min(av_min(peak->sharp_height / narrow_height, contrast / narrow_contrast),
                 narrowness * narrowness));
  return height.weight * av_max(narrow, av_min(tall, clear)) -
         t_or_p_wave_cost * peak->t_or_p_wave - sharper_nearby_cost * peak->sharper_nearby;
}

double av_first_evidence(const av_peak *peak) {
  return av_max(av_plain_evidence(peak), wide_evidence(peak));
}

void av_evidence_terms(const av_peak *peak, double *terms) {
  /* Where the terms bend. The floors keep a log from outweighing the other terms. */
  const double very_low_height = 0.3, artefact_height = 1.6, height_floor = 0.03;
  const double min_likeness = 0.5, high_likeness = 0.77, noise_floor = 0.05, max_other_peaks = 0.45;
  const double log_height = log(av_min(peak->geometric_height, 1));
  const double lowness = av_within(log(low_height) - log_height, 0, 1);
  const double all[AV_N_TERMS] = {
      1,
      /* Low peaks are P, T and f-waves unless they are narrow. Far too tall ones are artefacts. */
      log_height, av_max(0, log(very_low_height) - log_height),
      lowness * log(peak->sharpness / AV_MAX_SHARPNESS),
      log((av_min(peak->sharp_height, full_height) + height_floor) *
          av_max(1, peak->sharp_height / artefact_height)),
      /* Ectopic beats are unlike the usual one, so a low likeness says nothing. */
      av_max(min_likeness, peak->likeness), av_max(0, peak->likeness - high_likeness),
      /* What lies around the peak. */
      log(peak->noise + noise_floor),
      log(av_max(1, 2 * av_min(peak->other_peaks, max_other_peaks) / peak->geometric_height)),
      peak->sharper_nearby, peak->t_or_p_wave};
  memcpy(terms, all, sizeof all);
}

/* A blocked P wave is no taller than the P waves around it, and a beat over twice as tall. */
double av_smooth_evidence(const av_peak *peak) {
  const double weight = 2.5, least = 0.6, most = 2;
  const double taller =
      weight * log(av_within(peak->height / (2 * peak->other_peaks + 1e-9), least, most));
  return wide_evidence(peak) + taller;
}

double av_evidence(const av_peak *peak, const double *weights) {
  double terms[AV_N_TERMS], sum = 0;
  av_evidence_terms(peak, terms);
  for (int32_t i = 0; i < AV_N_TERMS; i++) {
    sum += weights[i] * terms[i];
  }
  return av_max(sum, av_smooth_evidence(peak));
}
