/* Atrial input. Both engines draw the same intervals from the same stream. */
#ifndef AV_ATRIAL_H
#define AV_ATRIAL_H

#include <stdint.h>

/* Intervals are whole ticks, so that sums of them are exact in any order. */
enum { AV_TICKS_PER_MS = 256 };

/* Intervals are drawn in multiples of the widest vector. */
enum { AV_ATRIAL_BLOCK = 16 };

typedef struct {
  double rate_hz, dead_time_ms;
} av_atrial;

/* The n-th interval is a hash of the key and n, so any vector width draws the same ones. */
typedef struct {
  av_atrial input;
  uint32_t key[2], n_drawn;
} av_atrial_stream;

av_atrial_stream av_atrial_stream_of(const av_atrial *input, uint64_t seed, uint64_t index);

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
