/* Each lane's way in and out: its atrial arrivals and its finished beats. */
#ifndef AV_LANES_FEED_H
#define AV_LANES_FEED_H

#include "../model/atrial_draw.h"
#include "lanes_round.h"
#include "tally_add.h"

/* A lane holds this many arrivals. When they run out its time origin moves up, which keeps times
 * under about a minute, where a float resolves 0.004 ms. */
enum { HELD_ARRIVALS = 256 };

typedef struct {
  int32_t arrivals[HELD_ARRIVALS + SEARCH_SPAN]; /* in ticks; INT32_MAX past the end */
  float signed_rr_ms[AV_TALLY_BLOCK + SEARCH_SPAN + 2];
  int32_t set;
  double origin_ms;  /* the time that the lane calls 0 */
  int32_t n_to_skip; /* the first beat ends no interval */
  av_atrial_stream stream;
  av_model model;
  const av_tone *tone;
  int32_t next_knot[2];
} lane_buffers;

typedef struct {
  vi cursor[2];                    /* each pathway's next arrival */
  vi earliest[2];                  /* and the first tick at which its entrance is free */
  vi n_held, n_room;               /* intervals in the buffer, and how many it may take */
  vf idle;                         /* NEVER in a lane without a set, else 0 */
  uint32_t busy, may_echo, echoed; /* one bit a lane */
  lane_buffers lane[WIDTH];
  av_tally tally[WIDTH];
} lane_feed;

/* Turns the intervals from `from` on into arrival times. */
static inline void draw_arrivals(lane_buffers *lane, int32_t from) {
  atrial_draw(&lane->stream, lane->arrivals + from, HELD_ARRIVALS - from);
  int32_t time = from > 0 ? lane->arrivals[from - 1] : 0;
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
  for (int side = 0; side < 2; side++) {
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
  for (int node = 0; node < AV_CHAIN_NODES; node++) {
    group->free_ms[node][l] -= origin_ms;
  }
  group->last_beat_ms[l] -= origin_ms;
  lane->origin_ms += (double)origin / AV_TICKS_PER_MS;
  feed->cursor[AV_SLOW][l] = slow - n_dropped;
  feed->cursor[AV_FAST][l] = fast - n_dropped;
  return true;
}

static inline ptrdiff_t seek(const int32_t *arrivals, ptrdiff_t cursor, int32_t earliest) {
  ptrdiff_t n_passed;
  do {
    n_passed = count_below(arrivals + cursor, earliest);
    cursor += n_passed;
  } while (__builtin_expect(n_passed == SEARCH_SPAN, 0));
  return cursor;
}

static inline vi earliest_tick(const lane_group *group, int wave) {
  const vf free_ms = group->free_ms[wave == AV_SLOW ? 0 : LAST_NODE];
  return to_int(free_ms * (float)AV_TICKS_PER_MS) + 1;
}

/* Moves a lane's cursors to the first arrivals that its two entrances will accept. */
static inline bool seek_lane(lane_group *group, lane_feed *feed, int l) {
  bool found = true;
  for (int wave = 0; wave < 2; wave++) {
    const int32_t *arrivals = feed->lane[l].arrivals;
    const int32_t cursor =
        (int32_t)seek(arrivals, feed->cursor[wave][l], earliest_tick(group, wave)[l]);
    feed->cursor[wave][l] = cursor;
    group->entry_ms[wave][l] = (float)arrivals[cursor] / AV_TICKS_PER_MS + feed->idle[l];
    found = found && cursor < HELD_ARRIVALS;
  }
  return found;
}

/* Stores the round's beats and finds the next waves. Returns the lanes that need serving. */
static __attribute__((noinline)) uint32_t feed_group(lane_group *group, lane_feed *feed) {
  vi entry[2] = {{0}, {0}};
  for (int wave = 0; wave < 2; wave++) {
    feed->earliest[wave] = earliest_tick(group, wave);
  }
  for (ptrdiff_t l = 0; l < WIDTH; l++) {
    lane_buffers *lane = &feed->lane[l];
    float *slot = lane->signed_rr_ms + LANE(int32_t, feed->n_held, l);
    slot[0] = LANE(float, group->new_rr_ms[0], l);
    slot[1] = LANE(float, group->new_rr_ms[1], l);
#pragma GCC unroll 2
    for (int wave = 0; wave < 2; wave++) {
      const ptrdiff_t cursor = seek(lane->arrivals, LANE(int32_t, feed->cursor[wave], l),
                                    LANE(int32_t, feed->earliest[wave], l));
      LANE(int32_t, feed->cursor[wave], l) = (int32_t)cursor;
      LANE(int32_t, entry[wave], l) = lane->arrivals[cursor];
    }
  }
  feed->n_held += group->n_new;
  vm due = at_least(to_float(feed->n_held), to_float(feed->n_room));
  for (int wave = 0; wave < 2; wave++) {
    group->entry_ms[wave] = to_float(entry[wave]) * (1.0F / AV_TICKS_PER_MS) + feed->idle;
    due |= at_least(to_float(feed->cursor[wave]), splat(HELD_ARRIVALS));
  }
  return (mask_bits(due) | feed->echoed) & feed->busy;
}

#endif
