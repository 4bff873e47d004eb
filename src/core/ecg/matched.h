/* A second look at noisy stretches, where energy alone cannot tell complexes from artefacts. */
#ifndef AV_ECG_MATCHED_H
#define AV_ECG_MATCHED_H

#include "qrs.h"

/* Replaces the beats in such stretches by the peaks of a filter matched to the beats around. */
av_status av_match_in_noise(const av_leads *ecg, av_qrs *found);

#endif
