/* QRS detection over all leads. Every decision rests on the surrounding seconds alone. */
#ifndef AV_ECG_QRS_H
#define AV_ECG_QRS_H

#include "evidence.h"
#include "rhythm.h"

/* What tells beats from noise, over many of them. The first four are those of av_peak, and
 * R/ecg-beats.R has the same order. */
typedef struct {
  double likeness, fit, sharp_height, sharpness;
  double noise;              /* as a share of the beat's height */
  double mean_height;        /* since the beat before */
  double baseline_motion;    /* below 0.1 where the baseline rests within 0.5 s; 0.4 for a sine */
  double distance_to_recent; /* av_distance_to_recent(), once the shapes are known */
} av_traits;
enum { AV_N_TRAITS = sizeof(av_traits) / sizeof(double) };

typedef struct {
  double *position; /* of each beat's centre of energy, in samples */
  int32_t n_beats;
  av_traits *traits;
  double *lead_weight; /* for each beat, each lead's share of the weight */
  uint8_t *readable;   /* for each sample: whether any lead has signal */
} av_qrs;

/* A peak as the fit of the weights sees it. */
typedef struct {
  double position, height, smooth_evidence, terms[AV_N_TERMS];
} av_candidate;

static inline int32_t av_most_peaks(int32_t n_samples) {
  return (n_samples / AV_CELL + 1) / AV_PEAK_SPACING + 1;
}

/* The ECG must last at least a second. `found` has room for av_most_beats(). `candidates` is NULL,
 * or room for av_most_peaks(), of which the first receive the peaks among which beats were chosen.
 */
av_status av_detect_qrs(const av_leads *ecg, const double *weights, av_qrs *found,
                        av_candidate *candidates);

#endif
