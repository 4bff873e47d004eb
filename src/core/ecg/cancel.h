/* Spatiotemporal QRST cancellation, after Stridh and Sornmo 2001. */
#ifndef AV_ECG_CANCEL_H
#define AV_ECG_CANCEL_H

#include "signal.h"

typedef struct {
  const double *position; /* in samples, ascending */
  const double *morphology;
  int32_t n_beats;
} av_beat_list;

/* Writes each lead's f-waves at AV_FWAVE_HZ: ceil(n_samples / 4) values a lead. */
av_status av_cancel_qrst(const av_leads *ecg, const av_beat_list *beats, double *out);

#endif
