/* Measures of RR intervals that need no model: centiles, and the lower envelope of the Poincare
 * plot (after Hayano 2002). NaN marks an invalid interval, which no pair spans, and is the result
 * where too few are left. */
#ifndef AV_MEASURES_H
#define AV_MEASURES_H

#include <stdint.h>

/* The envelope is fitted in runs of this many pairs. */
enum { AV_ENVELOPE_BINS = 8, AV_ENVELOPE_BIN_PAIRS = 64 };
enum { AV_ENVELOPE_PAIRS = AV_ENVELOPE_BINS * AV_ENVELOPE_BIN_PAIRS };

typedef struct {
  double height_ms;  /* of the line, after an interval of 1,000 ms */
  double slope;      /* ms for each ms of the earlier interval */
  double scatter_ms; /* root mean square height of the pairs above or below the line */
} av_envelope;

/* The means over all whole runs. A run whose earlier intervals are all alike has no line. */
av_envelope av_rr_envelope(const double *rr_ms, int32_t n);

/* Writes the centile at each of `n_shares` shares from 0 to 1, interpolated as by R's quantile().
 * `work` holds 2 * n values. */
void av_rr_centiles(const double *rr_ms, int32_t n, const double *shares, int32_t n_shares,
                    int32_t *work, double *centiles_ms);

/* The papers' estimate of the coupling node's refractory period: the mean of the ten shortest
 * intervals. False detections would decide it, so intervals far below the rest are passed over.
 * `work` is as above. */
double av_rr_shortest(const double *rr_ms, int32_t n, int32_t *work);

#endif
