/* Each lane's way in and out: its atrial arrivals and its finished beats. */
#ifndef AV_LANES_FEED_H
#define AV_LANES_FEED_H

#include "../model/atrial_draw.h"
#include "lanes_round.h"
#include "tally_add.h"

/* A lane holds this many arrivals. When they run out its time origin moves up, which keeps times
 * under about a minute, where a float resolves 0.004 ms. */
enum { HELD_ARRIVALS = 256 };

/* Arrivals that one search looks at. A round passes about four. */
enum { SEARCH_SPAN = 16 };

typedef struct {
  int32_t arrivals[HELD_ARRIVALS + SEARCH_SPAN]; /* in ticks; INT32_MAX past the end */
  float signed_rr_ms[AV_TALLY_BLOCK + SEARCH_SPAN + 2];
  int32_t set;
  double origin_ms;  /* the time that the lane calls 0 */
  int32_t n_to_skip; /* the first beat ends no interval */
  av_atrial_stream stream;
  av_model model;
  tone_place tone;
} lane_buffers;

typedef struct {
  vi cursor[2];                    /* each pathway's next arrival */
  vi behind;                       /* the lower of the two, where a search starts */
  vi n_held, n_room;               /* intervals in the buffer, and how many it may take */
  vf idle;                         /* NEVER in a lane without a set, else 0 */
  uint32_t busy, may_echo, echoed; /* one bit a lane */
  lane_buffers lane[WIDTH];
  av_tally tally[WIDTH];
} lane_feed;

static inline vm only_lane(int l) {
  const vf offset = to_float((vi)lane_numbers() - l);
  return less(offset * offset, splat(1));
}

/* Turns the intervals from `from` on into arrival times. */
static inline void draw_arrivals(lane_buffers *lane, int32_t from) {
  atrial_draw(&lane->stream, lane->arrivals + from, HELD_ARRIVALS - from);
  vi time = (vi){0} + (from > 0 ? lane->arrivals[from - 1] : 0);
  for (int32_t i = from; i < HELD_ARRIVALS; i += WIDTH) {
    vi part;
    memcpy(&part, lane->arrivals + i, sizeof part);
    part = running_sum(part);
    const vi times = part + time;
    time += part[WIDTH - 1];
    memcpy(lane->arrivals + i, &times, sizeof times);
  }
}

static inline void set_room(const av_batch *batch, lane_feed *feed, int l) {
  const int32_t n_left = batch->n_intervals - feed->tally[l].n_intervals + feed->lane[l].n_to_skip;
  feed->n_held[l] = 0;
  feed->n_room[l] = n_left < AV_TALLY_BLOCK - 1 ? n_left : AV_TALLY_BLOCK - 1;
}

static inline void collect_beats(const av_batch *batch, lane_group *group, lane_feed *feed, int l) {
  lane_buffers *lane = &feed->lane[l];
  av_tally *tally = &feed->tally[l];
  const int32_t n_left = batch->n_intervals - tally->n_intervals;
  const int32_t n_new = feed->n_held[l] - lane->n_to_skip;
  tally_add(tally, batch, lane->signed_rr_ms + lane->n_to_skip, n_new < n_left ? n_new : n_left);
  lane->n_to_skip = 0;
  set_room(batch, feed, l);
  for (int side = 0; side < 2 && batch->metrics != NULL; side++) {
    tally->activity.activations[side] += group->activations[side][l];
    tally->activity.refractory_ms[side] += group->refractory_sum[side][l];
    tally->activity.delay_ms[side] += group->delay_sum[side][l];
    group->activations[side][l] = group->refractory_sum[side][l] = group->delay_sum[side][l] = 0;
  }
}

/* Drops the arrivals that both pathways have passed, and draws more. False if there are none. */
static inline bool renew_arrivals(lane_group *group, lane_feed *feed, int l) {
  lane_buffers *lane = &feed->lane[l];
  const int32_t slow = feed->cursor[AV_SLOW][l];
  const int32_t fast = feed->cursor[AV_FAST][l];
  const int32_t behind = slow < fast ? slow : fast;
  const int32_t n_dropped = (behind - 1) / AV_ATRIAL_BLOCK * AV_ATRIAL_BLOCK;
  if (n_dropped <= 0) {
    return false;
  }
  const int32_t origin = lane->arrivals[n_dropped];
  for (int32_t i = n_dropped; i < HELD_ARRIVALS; i += WIDTH) {
    vi part;
    memcpy(&part, lane->arrivals + i, sizeof part);
    part -= origin;
    memcpy(lane->arrivals + i - n_dropped, &part, sizeof part);
  }
  draw_arrivals(lane, HELD_ARRIVALS - n_dropped);
  const float origin_ms = (float)origin / AV_TICKS_PER_MS;
  const vf shift_ms = where(only_lane(l), splat(origin_ms));
#pragma GCC unroll 20
  for (int node = 0; node < AV_CHAIN_NODES; node++) {
    group->free_ms[node] -= shift_ms;
  }
  group->last_beat_ms -= shift_ms;
  lane->origin_ms += (double)origin / AV_TICKS_PER_MS;
  feed->cursor[AV_SLOW][l] = slow - n_dropped;
  feed->cursor[AV_FAST][l] = fast - n_dropped;
  return true;
}

static inline int32_t count_below(const int32_t *arrivals, int32_t limit) {
  uint32_t below = 0;
#pragma GCC unroll 4
  for (int i = 0; i < SEARCH_SPAN; i += WIDTH) {
    vi part;
    memcpy(&part, arrivals + i, sizeof part);
    below |= mask_bits(is_below(part, (vi){0} + limit)) << i;
  }
  return __builtin_ctz(~below);
}

/* Moves a lane's cursors to the first arrivals that its two entrances will accept. */
static inline void seek_lane(lane_group *group, lane_feed *feed, int l) {
  const int32_t *arrivals = feed->lane[l].arrivals;
  for (int wave = 0; wave < 2; wave++) {
    const int entrance = node_above_junction(wave, LAST_STEP);
    const int32_t earliest =
        (int32_t)(LANE(float, group->free_ms[entrance], l) * AV_TICKS_PER_MS) + 1;
    int32_t cursor = LANE(int32_t, feed->cursor[wave], l);
    do {
      cursor += count_below(arrivals + cursor, earliest);
    } while (arrivals[cursor] < earliest);
    LANE(int32_t, feed->cursor[wave], l) = cursor;
    LANE(float, group->entry_ms[wave], l) =
        (float)arrivals[cursor] / AV_TICKS_PER_MS + LANE(float, feed->idle, l);
  }
}

static inline bool has_run_out(const lane_feed *feed, int l) {
  return feed->cursor[AV_SLOW][l] >= HELD_ARRIVALS || feed->cursor[AV_FAST][l] >= HELD_ARRIVALS;
}

/* SEARCH_SPAN arrivals from `first` on, transposed so that a vector holds one from each lane.
 * `volatile` has the cursors read from memory, which beats taking a vector apart. */
static inline void load_span(const lane_feed *feed, const vi *first, vi span[SEARCH_SPAN]) {
  const int32_t *rows[WIDTH];
#pragma GCC unroll 16
  for (int l = 0; l < WIDTH; l++) {
    rows[l] = feed->lane[l].arrivals + LANE(const volatile int32_t, *first, l);
  }
#pragma GCC unroll 4
  for (int i = 0; i < SEARCH_SPAN; i += 4) {
    vi even[2], odd[2];
    interleave(load_quads(rows, i), load_quads(rows + 2, i), &even[0], &even[1]);
    interleave(load_quads(rows + 1, i), load_quads(rows + 3, i), &odd[0], &odd[1]);
    interleave(even[0], odd[0], &span[i], &span[i + 1]);
    interleave(even[1], odd[1], &span[i + 2], &span[i + 3]);
  }
}

/* Bisects for each wave's first arrival from `earliest` on, or else the last of the span. Adds its
 * place to `cursor`. */
static inline void search_span(const vi span[SEARCH_SPAN], const vi earliest[2], vi cursor[2],
                               vi entry[2]) {
  vi left[2][SEARCH_SPAN / 2];
#pragma GCC unroll 4
  for (int half = SEARCH_SPAN / 2; half > 0; half /= 2) {
#pragma GCC unroll 2
    for (int wave = 0; wave < 2; wave++) {
      const vi *from = half == SEARCH_SPAN / 2 ? span : left[wave];
      const vm is_later = is_below(from[half - 1], earliest[wave]);
      cursor[wave] += (vi)where(is_later, (vf)((vi){0} + half));
#pragma GCC unroll 8
      for (int i = 0; i < half; i++) {
        left[wave][i] = (vi)choose(is_later, (vf)from[half + i], (vf)from[i]);
      }
    }
  }
  entry[AV_SLOW] = left[AV_SLOW][0];
  entry[AV_FAST] = left[AV_FAST][0];
}

/* seek_lane() for all lanes at once. Returns the few that one span does not settle. */
SHARED uint32_t seek_group(lane_group *group, lane_feed *feed) {
  vi span[SEARCH_SPAN], earliest[2], entry[2], cursor[2] = {feed->behind, feed->behind};
  load_span(feed, &feed->behind, span);
#pragma GCC unroll 2
  for (int wave = 0; wave < 2; wave++) {
    const vf free_ms = group->free_ms[node_above_junction(wave, LAST_STEP)];
    earliest[wave] = to_int(free_ms * (float)AV_TICKS_PER_MS) + 1;
  }
  search_span(span, earliest, cursor, entry);
  vm unsettled = less(splat(0), splat(0));
#pragma GCC unroll 2
  for (int wave = 0; wave < 2; wave++) {
    const vm has_fallen = is_below(cursor[wave], feed->cursor[wave]);
    unsettled |= has_fallen | is_below(entry[wave], earliest[wave]);
    /* `volatile` forbids a masked store, for which the next load would have to wait. */
    *(volatile vi *)&feed->cursor[wave] =
        (vi)choose(has_fallen, (vf)feed->cursor[wave], (vf)cursor[wave]);
    group->entry_ms[wave] = to_float(entry[wave]) * (1.0F / AV_TICKS_PER_MS) + feed->idle;
  }
  return mask_bits(unsettled) & feed->busy;
}

static inline void mark_behind(lane_feed *feed) {
  const vi slow = feed->cursor[AV_SLOW], fast = feed->cursor[AV_FAST];
  feed->behind = (vi)choose(is_below(slow, fast), (vf)slow, (vf)fast);
}

/* Two neighbouring lanes of a vector, to be moved as one. */
typedef uint64_t lane_pair __attribute__((may_alias));

/* Writes two intervals for each lane, and counts those that it has. */
SHARED void store_intervals(const lane_group *group, lane_feed *feed) {
  vi pairs[2];
  interleave((vi)group->new_rr_ms[0], (vi)group->new_rr_ms[1], &pairs[0], &pairs[1]);
#pragma GCC unroll 16
  for (ptrdiff_t l = 0; l < WIDTH; l++) {
    const uint64_t pair = LANE(const volatile lane_pair, pairs[l % 4 / 2], l / 4 * 2 + l % 2);
    memcpy(feed->lane[l].signed_rr_ms + LANE(int32_t, feed->n_held, l), &pair, sizeof pair);
  }
  feed->n_held += group->n_new;
}

/* The lanes that need serving. */
static inline uint32_t lanes_due(const lane_feed *feed) {
  const vi last = (vi){0} + (HELD_ARRIVALS - 1);
  const vm due = ~is_below(feed->n_held, feed->n_room) | is_below(last, feed->cursor[AV_SLOW]) |
                 is_below(last, feed->cursor[AV_FAST]);
  return (mask_bits(due) | feed->echoed) & feed->busy;
}

#endif
