#include "frequency.h"

#include <stdlib.h>

enum { FRAME = 4 * AV_FWAVE_HZ, PEAK_REACH = 4, WEIGHT_REACH = 7, PADDED_BINS = 104 };

static const double first_hz = 2.5, bin_hz = 0.1;
/* From frame to frame the rate drifts by `drift_hz`, or jumps anywhere at `jump_cost`. */
static const double drift_hz = 0.3, jump_cost = 12;

/* Goertzel's recursion for all bins at once. Power is weighted by frequency, which levels the 1/f
 * noise of movement and T wave residue. */
static void fill_spectrum(const double *x, int32_t n, int32_t centre, const double *taper,
                          const double *twice_cosine, double *power) {
  double s1[PADDED_BINS] = {0}, s2[PADDED_BINS] = {0}, total = 0;
  for (int32_t j = 0; j < FRAME; j++) {
    const double value = taper[j] * av_sample(x, n, centre - FRAME / 2 + j);
    for (int32_t k = 0; k < PADDED_BINS; k++) {
      const double s0 = value + twice_cosine[k] * s1[k] - s2[k];
      s2[k] = s1[k];
      s1[k] = s0;
    }
  }
  for (int32_t k = 0; k < AV_N_BINS; k++) {
    const double squared = s1[k] * s1[k] + s2[k] * s2[k] - twice_cosine[k] * s1[k] * s2[k];
    total += power[k] = fmax(0, squared) * (first_hz + k * bin_hz);
  }
  for (int32_t k = 0; k < AV_N_BINS; k++) {
    power[k] = total > 1e-40 ? power[k] / total : 0;
  }
}

/* The largest share of the power around frame `f` that one narrow band above 3.4 Hz holds. */
static double peakedness(const double *spectra, int32_t n_frames, int32_t f) {
  double mean[AV_N_BINS] = {0}, best = 0;
  for (int32_t g = f - WEIGHT_REACH; g <= f + WEIGHT_REACH; g++) {
    for (int32_t k = 0; g >= 0 && g < n_frames && k < AV_N_BINS; k++) {
      mean[k] += spectra[(size_t)g * AV_N_BINS + k];
    }
  }
  for (int32_t k = 10; k < AV_N_BINS - PEAK_REACH; k++) {
    double band = 0;
    for (int32_t j = -PEAK_REACH; j <= PEAK_REACH; j++) {
      band += mean[k + j];
    }
    best = band > best ? band : best;
  }
  return best;
}

av_status av_fwave_spectra(const av_leads *fwaves, const double *prior, const double *centre,
                           int32_t n_frames, double *spectra) {
  const size_t size = (size_t)n_frames * AV_N_BINS;
  double *own = malloc((size + 1) * sizeof *own), taper[FRAME], twice_cosine[PADDED_BINS];
  if (!own) {
    return AV_NO_MEMORY;
  }
  for (int32_t j = 0; j < FRAME; j++) {
    taper[j] = sin(AV_ECG_PI * j / FRAME);
  }
  for (int32_t k = 0; k < PADDED_BINS; k++) {
    twice_cosine[k] = 2 * cos(2 * AV_ECG_PI * (first_hz + k * bin_hz) / AV_FWAVE_HZ);
  }
  for (size_t i = 0; i < size; i++) {
    spectra[i] = 0;
  }
  for (int32_t lead = 0; lead < fwaves->n_leads; lead++) {
    for (int32_t f = 0; f < n_frames; f++) {
      fill_spectrum(av_lead(fwaves, lead), fwaves->n_samples, (int32_t)centre[f], taper,
                    twice_cosine, own + (size_t)f * AV_N_BINS);
    }
    for (int32_t f = 0; f < n_frames; f++) {
      const double weight = prior[lead] * pow(peakedness(own, n_frames, f), 4);
      for (size_t i = (size_t)f * AV_N_BINS; i < (size_t)(f + 1) * AV_N_BINS; i++) {
        spectra[i] += weight * own[i];
      }
    }
  }
  for (double *power = spectra; power < spectra + size; power += AV_N_BINS) {
    double total = 0;
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      total += power[k];
    }
    for (int32_t k = 0; total > 0 && k < AV_N_BINS; k++) {
      power[k] /= total;
    }
  }
  free(own);
  return AV_OK;
}

/* Power at twice the frequency speaks for it too, up to its own, so that the track does not settle
 * on the harmonic of flutter waves. */
static double log_evidence(const double *power, int32_t k) {
  const int32_t doubled = 2 * k + (int32_t)(first_hz / bin_hz + 0.5);
  const double harmonic = doubled < AV_N_BINS ? fmin(power[doubled], power[k]) : 0;
  return log(power[k] + 0.5 * harmonic + 0.5 / AV_N_BINS);
}

av_status av_track_frequency(const double *spectra, int32_t n_frames, double *hz) {
  uint8_t *origin = calloc((size_t)n_frames + 1, AV_N_BINS);
  if (!origin) {
    return AV_NO_MEMORY;
  }
  const double step_cost = bin_hz * bin_hz / (2 * drift_hz * drift_hz);
  const int32_t reach = (int32_t)sqrt(jump_cost / step_cost);
  double score[AV_N_BINS] = {0}, next[AV_N_BINS];
  int32_t best = 0;
  for (int32_t f = 0; f < n_frames; f++) {
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      int32_t from = best;
      next[k] = score[best] - jump_cost;
      for (int32_t j = k < reach ? 0 : k - reach; j <= k + reach && j < AV_N_BINS; j++) {
        const double value = score[j] - step_cost * (j - k) * (j - k);
        if (value > next[k]) {
          next[k] = value;
          from = j;
        }
      }
      origin[(size_t)f * AV_N_BINS + k] = (uint8_t)from;
      next[k] += 2 * log_evidence(spectra + (size_t)f * AV_N_BINS, k);
    }
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      score[k] = next[k];
      best = next[k] > next[best] ? k : best;
    }
  }
  for (int32_t f = n_frames - 1; f >= 0; f--) {
    const double *power = spectra + (size_t)f * AV_N_BINS + best;
    const int32_t inner = best > 0 && best < AV_N_BINS - 1;
    hz[f] = first_hz + bin_hz * (best + (inner ? av_vertex(power[-1], power[0], power[1]) : 0));
    best = origin[(size_t)f * AV_N_BINS + best];
  }
  free(origin);
  return AV_OK;
}
