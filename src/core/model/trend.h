/* A quantity that is constant, or linear between knots and level beyond them. Two knots at one time
 * make a step. */
#ifndef AV_TREND_H
#define AV_TREND_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* The lanes move on to a new piece every few beats, and the compiler would leave these as calls. */
#define AV_ALWAYS_INLINE static inline __attribute__((always_inline))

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

/* Whether it nowhere changes by more than this share of its value in a ms. */
bool av_trend_is_slower(const av_trend *trend, double share_per_ms);

double av_trend_min(const av_trend *trend);
double av_trend_max(const av_trend *trend);

AV_ALWAYS_INLINE double av_piece_at(const av_piece *piece, double time_ms) {
  return piece->value + piece->slope * (time_ms - piece->start_ms);
}

/* The piece that ends at knot `next`. */
AV_ALWAYS_INLINE av_piece av_trend_piece_before(const av_trend *trend, int32_t next) {
  const double *time = trend->time_ms;
  const double *value = trend->value;
  if (trend->n_knots == 0) {
    return (av_piece){0, INFINITY, trend->constant, 0};
  }
  if (next == 0) {
    return (av_piece){0, time[0], value[0], 0};
  }
  if (next == trend->n_knots) {
    return (av_piece){0, INFINITY, value[next - 1], 0};
  }
  return (av_piece){time[next - 1], time[next], value[next - 1],
                    (value[next] - value[next - 1]) / (time[next] - time[next - 1])};
}

/* The value at times that never fall, with `piece` as the memory between calls. */
static inline double av_trend_follow(const av_trend *trend, av_piece *piece, double time_ms) {
  if (time_ms >= piece->end_ms) {
    *piece = av_trend_piece(trend, time_ms);
  }
  return av_piece_at(piece, time_ms);
}

/* Reads a trend from its start without a search, for times that never fall. */
typedef struct {
  const av_trend *trend;
  int32_t next_knot;
  av_piece piece;
} av_trend_reader;

static inline av_trend_reader av_trend_reader_of(const av_trend *trend) {
  return (av_trend_reader){trend, 0, av_trend_piece_before(trend, 0)};
}

AV_ALWAYS_INLINE const av_piece *av_trend_advance(av_trend_reader *reader, double time_ms) {
  while (time_ms >= reader->piece.end_ms && reader->next_knot < reader->trend->n_knots) {
    reader->piece = av_trend_piece_before(reader->trend, ++reader->next_knot);
  }
  return &reader->piece;
}

#endif
