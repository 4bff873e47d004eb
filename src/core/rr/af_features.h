/* What the AF detector sees: traits of each interval, averaged over spans before and after it.
 * After any change here, tools/train-af.R must remake the network. */
#ifndef AV_AF_FEATURES_H
#define AV_AF_FEATURES_H

#include <stdint.h>

#include "../status.h"

enum { AV_AF_N_TRAITS = 24, AV_AF_N_SPANS = 5, AV_AF_N_FEATURES = AV_AF_N_TRAITS * AV_AF_N_SPANS };

/* Writes AV_AF_N_FEATURES values for each of `n` positive intervals in turn. None depends on an
 * interval more than 100 places away. */
av_status av_af_features(const double *rr_ms, int32_t n, double *features);

#endif
