/* The log odds that a peak is a beat. After any change to what a peak's fields hold, run
 * tools/train-beats.R and inst/bench/ecg-accuracy.R. */
#ifndef AV_ECG_EVIDENCE_H
#define AV_ECG_EVIDENCE_H

#include "peaks.h"

/* Before the usual complex is known: for tall or narrow beats alone, and with smooth ones too. */
double av_plain_evidence(const av_peak *peak);
double av_first_evidence(const av_peak *peak);

/* Once it is known: the weighted sum of the terms, or the evidence for a smooth ventricular beat if
 * that is higher. inst/weights/beats.rds has the weights, in the order of the terms. */
enum { AV_N_TERMS = 11 };
void av_evidence_terms(const av_peak *peak, double *terms);
double av_smooth_evidence(const av_peak *peak);
double av_evidence(const av_peak *peak, const double *weights);

#endif
