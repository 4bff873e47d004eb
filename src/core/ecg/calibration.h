/* The rectangular pulses that recorders write to show their gain. */
#ifndef AV_ECG_CALIBRATION_H
#define AV_ECG_CALIBRATION_H

#include "signal.h"

/* Sets pulses, and trains of them, to NaN in a lead at AV_ECG_HZ that still has its baseline.
 * Returns whether there are any. */
int32_t av_blank_calibration(double *x, int32_t n);

#endif
