/* The likeliest series of beats among the peaks. */
#ifndef AV_ECG_RHYTHM_H
#define AV_ECG_RHYTHM_H

#include "peaks.h"

/* Beats are at least 200 ms apart, and their centres may lie just outside the signal. */
enum { AV_QRS_SPACING = AV_ECG_HZ / 5 };
static inline int32_t av_most_beats(int32_t n_samples) {
  return n_samples / AV_QRS_SPACING + 3;
}

/* Weighs each peak's evidence against the intervals that it makes. Those are compared with the
 * intervals of `guide`, an earlier choice of `n_guide` >= 0 positions. The rhythm can only decide
 * doubtful peaks, and counts for less the more irregular it is. Writes the indices of the beats. */
av_status av_choose_beats(const av_peak *peaks, int32_t n_peaks, const double *guide,
                          int32_t n_guide, int32_t *chosen, int32_t *n_chosen);

#endif
