/* The usual complex of each part of a recording, and a filter matched to it. */
#ifndef AV_ECG_MATCHED_H
#define AV_ECG_MATCHED_H

#include "peaks.h"

/* A template is this many samples wide, and serves this many steps. */
enum { AV_TEMPLATE_WIDTH = 32, AV_TEMPLATE_STEPS = 5 * AV_STEP_HZ };

/* How many values the templates of all channels take. */
size_t av_templates_size(const av_channels *channels);

/* Averages the commonest shape among the beats at `position`, and sets each `unlikeness`. */
av_status av_fill_templates(av_channels *channels, const double *position, int32_t n_beats,
                            float *templates);

/* Sets the peak's `fit` and `likeness`. In noise it also moves it to where the template fits. */
void av_match_peak(const av_channels *channels, const float *templates, av_peak *peak);

#endif
