/* What the posterior sampler compares of two Poincare histograms. Over n independent pairs each
 * feature has a standard error of about 1 / sqrt(n), so plain distances weigh them fairly. */
#ifndef AV_FEATURES_H
#define AV_FEATURES_H

#include "poincare.h"

/* First the root of each RR bin's share and of the share off the grid. Then how an interval depends
 * on the one before: the mean products of cosine waves over the two intervals' ranks. */
enum {
  AV_SHARE_FEATURES = AV_AXIS_BINS + 1,
  AV_WAVES = 5,
  AV_N_FEATURES = AV_SHARE_FEATURES + AV_WAVES * AV_WAVES
};

void av_histogram_features(const int32_t *counts, double *features);

#endif
