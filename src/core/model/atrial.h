/* Atrial input. Both engines draw the same intervals from the same stream. */
#ifndef AV_ATRIAL_H
#define AV_ATRIAL_H

#include <stdint.h>

#include "trend.h"

/* Intervals are whole ticks, so that sums of them are exact in any order. */
enum { AV_TICKS_PER_MS = 256 };

/* Intervals are drawn in multiples of the widest vector. */
enum { AV_ATRIAL_BLOCK = 16 };

/* A distribution of mean 0 and sd 1 as a table of quantiles, for the lower tail and then the upper.
 * Entry i of a tail is at the probability 2^(i / 32 - 32) (1 + i % 32 / 32), so that far tails are
 * resolved as finely as the middle. */
enum { AV_OCTAVE_BITS = 5, AV_TAIL_SIZE = 31 * (1 << AV_OCTAVE_BITS) + 2 };

typedef struct {
  double rate_hz, dead_time_ms; /* Poisson, when there are no quantiles */
  const float *quantiles;       /* 2 x AV_TAIL_SIZE */
  av_trend mean_ms, sd_ms;
} av_atrial;

/* The n-th interval is a hash of the key and n, so any vector width draws the same ones. */
typedef struct {
  av_atrial input;
  uint32_t key[2], n_drawn;
  double time_ms; /* the sum of the intervals drawn; kept only for trends */
} av_atrial_stream;

av_atrial_stream av_atrial_stream_of(const av_atrial *input, uint64_t seed, uint64_t index);

/* The longest that the mean interval gets. */
double av_atrial_mean_ms(const av_atrial *input);

/* A stream read one arrival at a time, for the exact engine. */
typedef struct {
  av_atrial_stream stream;
  int32_t ticks[AV_ATRIAL_BLOCK], n_left;
  double time_ms;
} av_atrial_reader;

/* An av_next_arrival for an av_atrial_reader. */
double av_atrial_next(void *reader);

#endif
