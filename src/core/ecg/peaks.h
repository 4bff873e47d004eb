/* The peaks of an ECG's height, each of which may be a beat. */
#ifndef AV_ECG_PEAKS_H
#define AV_ECG_PEAKS_H

#include "channels.h"

/* Heights are 1 for a typical complex. */
typedef struct {
  int32_t cell;
  double position; /* of the centre of energy, in samples */
  double height;
  double geometric_height; /* over the leads, so low unless all good leads show the peak */
  double sharp_height;     /* the height in the sharp channels alone */
  double sharpness; /* sharp over blunt waves: 1 or more for a narrow complex, 0.4 for a T wave */
  double noise;     /* the height just around it */
  double swing;     /* of a blunt peak: its range, slow waves included, over a sharp neighbour's */
  double t_swing;   /* and the range where its T wave would be, over its own */
  double other_peaks;    /* the height that peaks between the neighbouring beats reach */
  double fit;            /* the size at which the usual complex fits here */
  double likeness;       /* and its correlation */
  double sharper_nearby; /* the log of how much sharper a peak just before is, plus one after */
  double t_or_p_wave;    /* from 0 to 1: how surely it is a T or P wave that other beats have too */
  double evidence;       /* the log odds that it is a beat, from all of these */
} av_peak;

/* Only noise gains from being sharper than this. */
#define AV_MAX_SHARPNESS 1.1

/* Peaks lie at least this many cells apart. */
enum { AV_PEAK_SPACING = 4 };

/* Fills all but `other_peaks`, `fit`, `likeness` and `evidence`. Returns the number of peaks. */
int32_t av_find_peaks(const av_leads *ecg, const av_channels *channels, av_peak *peaks);

/* Sets each `other_peaks` from the beats in these cells. `between` is room for a value a beat. */
void av_measure_other_peaks(const av_channels *channels, const int32_t *cell, int32_t n_beats,
                            double *between, av_peak *peaks, int32_t n_peaks);

#endif
