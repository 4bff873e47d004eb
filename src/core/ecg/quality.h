/* Checks on a tracked atrial rate. */
#ifndef AV_ECG_QUALITY_H
#define AV_ECG_QUALITY_H

#include "frequency.h"

typedef struct {
  int32_t n_frames;
  double *spectra; /* AV_N_BINS for each frame */
  double *hz, *quality;
} av_rate;

/* Flutter waves can be stronger at two or three times their rate than at the rate itself. Divides
 * `hz` where the spectra have the other lines of such a series too. */
av_status av_find_fundamental(const av_rate *rate);

/* Fills `quality`, from 0 to 1. `beat` holds the beats' positions in samples of the f-waves. */
av_status av_rate_quality(const av_leads *fwaves, const double *beat, int32_t n_beats,
                          const av_rate *rate);

#endif
