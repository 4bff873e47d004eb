/* The log odds that a peak is a beat. The weights were fitted to the records and the hard cases of
 * inst/bench/ecg-accuracy.R; run it after any change. */
#ifndef AV_ECG_EVIDENCE_H
#define AV_ECG_EVIDENCE_H

#include "peaks.h"

/* Before the usual complex is known: for tall or narrow beats alone, and with smooth ones too. */
double av_plain_evidence(const av_peak *peak);
double av_first_evidence(const av_peak *peak);

double av_evidence(const av_peak *peak);

#endif
