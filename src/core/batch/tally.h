/* What a batch keeps of one simulation: running sums and a histogram, never the whole series. */
#ifndef AV_TALLY_H
#define AV_TALLY_H

#include "../model/model.h"
#include "../rr/poincare.h"

/* Intervals are handed over in blocks of at most this many. */
enum { AV_TALLY_BLOCK = 128 };

typedef struct {
  int32_t set, n_intervals, n_slow;
  double sum_ms, sum_squares, sum_step_squares, first_ms, last_ms;
  uint32_t clock_phase; /* where the last beat fell between two samples of the recorder */
  int32_t last_bin;
  av_activity activity;
  int32_t counts[AV_HISTOGRAM_SIZE];
} av_tally;

#endif
