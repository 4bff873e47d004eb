#include "frequency.h"

#include <stdlib.h>

enum {
  FRAME = 4 * AV_FWAVE_HZ,
  PEAK_REACH = 4,
  WEIGHT_REACH = 7,
  FIRST_PEAK_BIN = 10, /* what is left of T waves peaks below it */
  HALF = 104           /* FRAME / 2, in whole lanes */
};

/* From frame to frame the rate drifts by `drift_hz`, or jumps anywhere at `jump_cost`. */
static const double drift_hz = 0.3, jump_cost = 12;
/* A lead's weight is this power of its peakedness, so that the clearest lead prevails. */
static const double peakedness_power = 4;
/* What a frame's spectrum counts for against the drift, and a harmonic against its fundamental. A
 * floor of this share of a flat spectrum keeps one empty frame from forcing a jump. */
static const double frame_weight = 2, harmonic_weight = 0.5, floor_share = 0.5;

/* Cosines and sines of each bin, under the taper, from the middle of a frame outwards. */
typedef struct {
  float cosine[AV_N_BINS][HALF], sine[AV_N_BINS][HALF];
} frame_basis;

static void fill_basis(frame_basis *basis) {
  for (int32_t k = 0; k < AV_N_BINS; k++) {
    const double omega = 2 * AV_ECG_PI * (AV_FIRST_BIN + k) * AV_BIN_HZ / AV_FWAVE_HZ;
    for (int32_t j = 0; j < FRAME / 2; j++) {
      const double taper = cos(AV_ECG_PI * j / FRAME) / (j == 0 ? 2 : 1);
      basis->cosine[k][j] = (float)(taper * cos(omega * j));
      basis->sine[k][j] = (float)(taper * sin(omega * j));
    }
  }
}

/* Power is weighted by frequency, which levels the 1/f noise of movement and T wave residue. */
static void fill_spectrum(const double *x, int32_t n, int32_t centre, const frame_basis *basis,
                          double *power) {
  float even[HALF] = {0}, odd[HALF] = {0};
  for (int32_t j = 0; j < FRAME / 2; j++) {
    const double after = av_sample(x, n, centre + j), before = av_sample(x, n, centre - j);
    even[j] = (float)(after + before);
    odd[j] = (float)(after - before);
  }
  double total = 0;
  for (int32_t k = 0; k < AV_N_BINS; k++) {
    const double re = av_dot(basis->cosine[k], even, HALF), im = av_dot(basis->sine[k], odd, HALF);
    total += power[k] = (re * re + im * im) * (AV_FIRST_BIN + k);
  }
  for (int32_t k = 0; k < AV_N_BINS; k++) {
    power[k] = total > 1e-40 && isfinite(total) ? power[k] / total : 0;
  }
}

/* The largest share of the power around frame `f` that one narrow band above 3.4 Hz holds. */
static double peakedness(const double *spectra, int32_t n_frames, int32_t f) {
  double mean[AV_N_BINS] = {0}, best = 0;
  const int32_t last = av_index_within(f + WEIGHT_REACH, 0, n_frames - 1);
  for (int32_t g = av_index_within(f - WEIGHT_REACH, 0, f); g <= last; g++) {
#pragma omp simd
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      mean[k] += spectra[(size_t)g * AV_N_BINS + k];
    }
  }
  for (int32_t k = FIRST_PEAK_BIN; k < AV_N_BINS - PEAK_REACH; k++) {
    double band = 0;
    for (int32_t j = -PEAK_REACH; j <= PEAK_REACH; j++) {
      band += mean[k + j];
    }
    best = band > best ? band : best;
  }
  return best;
}

av_status av_fwave_spectra(const av_leads *fwaves, const double *prior, int32_t n_frames,
                           double *spectra, double *weights) {
  const size_t size = (size_t)n_frames * AV_N_BINS;
  double *own = malloc((size + 1) * sizeof *own);
  frame_basis *basis = calloc(1, sizeof *basis);
  if (!own || !basis) {
    free(own);
    free(basis);
    return AV_NO_MEMORY;
  }
  fill_basis(basis);
  for (size_t i = 0; i < size; i++) {
    spectra[i] = 0;
  }
  for (int32_t lead = 0; lead < fwaves->n_leads; lead++) {
    for (int32_t f = 0; f < n_frames; f++) {
      fill_spectrum(av_lead(fwaves, lead), fwaves->n_samples, av_frame_centre(f), basis,
                    own + (size_t)f * AV_N_BINS);
    }
    for (int32_t f = 0; f < n_frames; f++) {
      const double weight = prior[lead] * pow(peakedness(own, n_frames, f), peakedness_power);
      *weights++ = weight;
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
  free(basis);
  return AV_OK;
}

/* Power at twice the frequency speaks for it too, up to its own, so that the track does not settle
 * on the harmonic of flutter waves. */
static double log_evidence(const double *power, int32_t k) {
  const int32_t doubled = 2 * k + AV_FIRST_BIN;
  const double harmonic = doubled < AV_N_BINS ? av_min(power[doubled], power[k]) : 0;
  return log(power[k] + harmonic_weight * harmonic + floor_share / AV_N_BINS);
}

av_status av_track_frequency(const double *spectra, int32_t n_frames, double *hz) {
  uint8_t *origin = calloc((size_t)n_frames + 1, AV_N_BINS);
  if (!origin) {
    return AV_NO_MEMORY;
  }
  const double step_cost = AV_BIN_HZ * AV_BIN_HZ / (2 * drift_hz * drift_hz);
  const int32_t reach = (int32_t)sqrt(jump_cost / step_cost);
  double score[AV_N_BINS] = {0}, next[AV_N_BINS];
  int32_t best = 0;
  for (int32_t f = 0; f < n_frames; f++) {
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      int32_t from = best;
      double most = score[best] - jump_cost;
      const int32_t last = av_index_within(k + reach, 0, AV_N_BINS - 1);
      for (int32_t j = k < reach ? 0 : k - reach; j <= last; j++) {
        const double value = score[j] - step_cost * ((j - k) * (j - k));
        from = value > most ? j : from;
        most = av_max(value, most);
      }
      origin[(size_t)f * AV_N_BINS + k] = (uint8_t)from;
      next[k] = most + frame_weight * log_evidence(spectra + (size_t)f * AV_N_BINS, k);
    }
    for (int32_t k = 0; k < AV_N_BINS; k++) {
      score[k] = next[k];
      best = next[k] > next[best] ? k : best;
    }
  }
  for (int32_t f = n_frames - 1; f >= 0; f--) {
    const double *power = spectra + (size_t)f * AV_N_BINS + best;
    const int32_t inner = best > 0 && best < AV_N_BINS - 1;
    hz[f] =
        AV_BIN_HZ * (AV_FIRST_BIN + best + (inner ? av_vertex(power[-1], power[0], power[1]) : 0));
    best = origin[(size_t)f * AV_N_BINS + best];
  }
  free(origin);
  return AV_OK;
}
