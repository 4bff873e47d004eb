/* QRS detection over all leads. Every decision rests on the surrounding seconds alone. */
#ifndef AV_ECG_QRS_H
#define AV_ECG_QRS_H

#include "signal.h"

/* Beats are at least 200 ms apart, so `n` samples hold at most n / AV_QRS_SPACING + 1. */
enum { AV_QRS_SPACING = AV_ECG_HZ / 5 };

typedef struct {
  double *position; /* of each beat's centre of energy, in samples */
  int32_t n_beats;
  int32_t *readable; /* for each sample: whether any lead shows complexes above its noise */
} av_qrs;

av_status av_detect_qrs(const av_leads *ecg, av_qrs *found);

#endif
