/* A quantity that is constant, or linear between knots and level beyond them. Two knots at one time
 * make a step. */
#ifndef AV_TREND_H
#define AV_TREND_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  double constant; /* used when there are no knots */
  int32_t n_knots;
  const double *time_ms, *value;
} av_trend;

/* One straight part: value + slope * (t - start_ms), for t before end_ms. */
typedef struct {
  double start_ms, end_ms, value, slope;
} av_piece;

av_piece av_trend_piece(const av_trend *trend, double time_ms);

/* The same without a search, for times that never fall. `next` is its memory, and starts at 0. */
av_piece av_trend_advance(const av_trend *trend, int32_t *next, double time_ms);

/* Whether it nowhere changes by more than this share of its value in a ms. */
bool av_trend_is_slower(const av_trend *trend, double share_per_ms);

double av_trend_min(const av_trend *trend);
double av_trend_max(const av_trend *trend);

static inline double av_piece_at(const av_piece *piece, double time_ms) {
  return piece->value + piece->slope * (time_ms - piece->start_ms);
}

/* The value at times that never fall, with `piece` as the memory between calls. */
static inline double av_trend_follow(const av_trend *trend, av_piece *piece, double time_ms) {
  if (time_ms >= piece->end_ms) {
    *piece = av_trend_piece(trend, time_ms);
  }
  return av_piece_at(piece, time_ms);
}

#endif
