/* The batch kernel, compiled once for each vector width: it deals sets to the lanes and runs the
 * rounds of lanes_round.h. Include a simd_*.h header first. Whatever happens to a lane is set off
 * by that lane's own state, so neither its neighbours nor the width can change its result. */
#ifndef AV_LANES_H
#define AV_LANES_H

#include <stdlib.h>

#include "jobs.h"
#include "lanes_echo.h"
#include "paths.h"

/* Slower input would stretch the held arrivals past what a float resolves. */
enum { MAX_MEAN_ATRIAL_MS = 600 };

typedef struct {
  lane_group group[GROUPS];
  lane_feed feed[GROUPS];
  const av_batch *batch;
  int32_t *next_set;
  tone_mode mode;
  av_factors extremes; /* of the tone that all sets share */
} lane_engine;

static inline void load_model(lane_group *group, int l, const av_model *model) {
  for (int side = 0; side < 2; side++) {
    const av_curve *r = &model->refractory[side];
    const av_curve *d = &model->delay[side];
    set_curve(&group->refractory[side], l, r->min_ms + r->delta_ms, r->delta_ms, r->tau_ms);
    set_curve(&group->delay[side], l, d->min_ms, d->delta_ms, d->tau_ms);
    group->activations[side][l] = group->refractory_sum[side][l] = group->delay_sum[side][l] = 0;
  }
  for (int node = 0; node < AV_CHAIN_NODES; node++) {
    group->free_ms[node][l] = 0;
  }
  group->cn_refractory_ms[l] = group->cn_unscaled_ms[l] = (float)model->cn_refractory_ms;
  group->last_beat_ms[l] = -group->cn_refractory_ms[l];
}

static inline void clear_lane(lane_group *group, lane_feed *feed, int l) {
  feed->busy &= ~(1U << l);
  feed->may_echo &= ~(1U << l);
  feed->idle[l] = group->entry_ms[AV_SLOW][l] = group->entry_ms[AV_FAST][l] = NEVER;
  feed->n_room[l] = 1;
  feed->cursor[AV_SLOW][l] = feed->cursor[AV_FAST][l] = feed->n_held[l] = 0;
}

/* Gives the lane the next set that suits it, or leaves it idle. */
static void start_lane(lane_engine *engine, int g, int l) {
  lane_feed *feed = &engine->feed[g];
  lane_buffers *lane = &feed->lane[l];
  const uint32_t bit = 1U << l;
  clear_lane(&engine->group[g], feed, l);

  av_job job;
  while (av_batch_claim(engine->batch, engine->next_set, &job)) {
    const av_model model =
        engine->mode == TONE_STEADY ? av_tone_fold(job.tone, &job.model) : job.model;
    const av_factors extremes =
        engine->batch->tones != NULL ? av_tone_extremes(job.tone) : engine->extremes;
    const av_model worst = av_model_scaled(&job.model, extremes.refractory, extremes.delay);
    const bool waves_keep_order = av_model_headroom_ms(&worst, 1) > 0;
    if (!waves_keep_order || av_atrial_mean_ms(&job.stream.input) > MAX_MEAN_ATRIAL_MS) {
      av_batch_run_exact(engine->batch, job.set);
      continue;
    }
    feed->busy |= bit;
    feed->may_echo |= av_model_headroom_ms(&worst, 2) <= 0 ? bit : 0;
    feed->idle[l] = 0;
    feed->tally[l] = (av_tally){.set = job.set};
    lane->set = job.set;
    lane->stream = job.stream;
    lane->model = job.model;
    start_tone(&engine->group[g].tone, l, &lane->tone, job.tone);
    lane->origin_ms = 0;
    lane->n_to_skip = 1;
    load_model(&engine->group[g], l, &model);
    draw_arrivals(lane, 0);
    set_room(engine->batch, feed, l);
    return;
  }
}

static inline void renew_tone(lane_group *group, lane_feed *feed, int l) {
  lane_buffers *lane = &feed->lane[l];
  const float now_ms = smaller(group->entry_ms[AV_SLOW], group->entry_ms[AV_FAST])[l];
  set_tone(&group->tone, l, &lane->tone, lane->origin_ms, now_ms);
}

/* Under TONE_HELD a knot stops no wave. The lane moves on to the next piece between two rounds. */
static inline uint32_t lanes_past_knot(const lane_group *group, const lane_feed *feed) {
  const vf now_ms = smaller(group->entry_ms[AV_SLOW], group->entry_ms[AV_FAST]);
  return mask_bits(at_least(now_ms, group->tone.end_ms)) & feed->busy;
}

SHARED void serve_lane(lane_engine *engine, int g, int l) {
  lane_group *group = &engine->group[g];
  lane_feed *feed = &engine->feed[g];
  const uint32_t bit = 1U << l;
  if (feed->echoed & bit) {
    feed->echoed &= ~bit;
    if (run_echo(engine->batch, group, feed, l) != AV_OK) {
      av_batch_run_exact(engine->batch, feed->lane[l].set);
      start_lane(engine, g, l);
    }
    seek_lane(group, feed, l);
  }
  if (feed->n_held[l] >= feed->n_room[l]) {
    collect_beats(engine->batch, group, feed, l);
    if (feed->n_room[l] == 0) {
      av_batch_report(engine->batch, feed->lane[l].set, &feed->tally[l]);
      start_lane(engine, g, l);
    }
  }
  do {
    if (has_run_out(feed, l) && !renew_arrivals(group, feed, l)) {
      av_batch_run_exact(engine->batch, feed->lane[l].set);
      start_lane(engine, g, l);
    }
    seek_lane(group, feed, l);
  } while (has_run_out(feed, l) && (feed->busy & bit));
  if ((feed->busy & bit) && engine->mode != TONE_STEADY) {
    renew_tone(group, feed, l);
  }
}

/* Step 3 of a round. Here and below, a step is done for all groups before the next begins, so that
 * the processor can work on one group while another waits for a result. */
SPECIALISED void finish_round(lane_engine *engine, int n_groups, tone_mode mode) {
  for (int g = 0; g < n_groups; g++) {
    lane_group *group = &engine->group[g];
    lane_feed *feed = &engine->feed[g];
    mark_behind(feed);
    judge_waves(group);
    if (feed->may_echo != 0) {
      feed->echoed = cancel(group, echoes(group));
    }
    if (mode == TONE_EXACT) {
      feed->echoed |= cancel(group, passes_knot(group));
    }
  }
  for (int g = 0; g < n_groups; g++) {
    if (engine->batch->metrics != NULL) {
      keep_waves_and_activity(&engine->group[g]);
    } else {
      keep_waves_only(&engine->group[g]);
    }
  }
}

/* Stores the round's beats, finds the next waves, and serves the lanes that need it. The lanes of
 * all groups share each loop, whose end the processor cannot predict. */
SPECIALISED void feed_lanes(lane_engine *engine, int n_groups, tone_mode mode) {
  uint64_t unsettled = 0;
  for (int g = 0; g < n_groups; g++) {
    unsettled |= (uint64_t)seek_group(&engine->group[g], &engine->feed[g]) << (g * WIDTH);
    couple(&engine->group[g], mode);
  }
  for (int g = 0; g < n_groups; g++) {
    store_intervals(&engine->group[g], &engine->feed[g]);
  }
  for (; unsettled; unsettled &= unsettled - 1) {
    const int index = __builtin_ctzll(unsettled);
    seek_lane(&engine->group[index / WIDTH], &engine->feed[index / WIDTH], index % WIDTH);
  }
  uint64_t due = 0, past_knot = 0;
  for (int g = 0; g < n_groups; g++) {
    due |= (uint64_t)lanes_due(&engine->feed[g]) << (g * WIDTH);
    if (mode == TONE_HELD) {
      past_knot |= (uint64_t)lanes_past_knot(&engine->group[g], &engine->feed[g]) << (g * WIDTH);
    }
  }
  for (past_knot &= ~due; past_knot; past_knot &= past_knot - 1) {
    const int index = __builtin_ctzll(past_knot);
    renew_tone(&engine->group[index / WIDTH], &engine->feed[index / WIDTH], index % WIDTH);
  }
  for (; due; due &= due - 1) {
    const int index = __builtin_ctzll(due);
    serve_lane(engine, index / WIDTH, index % WIDTH);
  }
}

/* Moves a simulation from one lane to an idle one. */
static void move_lane(lane_engine *engine, int from_g, int from, int to_g, int to) {
  lane_feed *source = &engine->feed[from_g];
  lane_feed *feed = &engine->feed[to_g];
  const vf *source_state = (const vf *)&engine->group[from_g];
  vf *state = (vf *)&engine->group[to_g];
  for (size_t i = 0; i < offsetof(lane_group, reach) / sizeof(vf); i++) {
    state[i][to] = source_state[i][from];
  }
  feed->cursor[AV_SLOW][to] = source->cursor[AV_SLOW][from];
  feed->cursor[AV_FAST][to] = source->cursor[AV_FAST][from];
  feed->n_held[to] = source->n_held[from];
  feed->n_room[to] = source->n_room[from];
  feed->idle[to] = 0;
  feed->busy |= 1U << to;
  feed->may_echo |= (source->may_echo >> from & 1U) << to;
  feed->lane[to] = source->lane[from];
  feed->tally[to] = source->tally[from];
  clear_lane(&engine->group[from_g], source, from);
}

/* Once the sets run out, packs the lanes still busy into the first groups. Returns their number. */
static inline int pack_lanes(lane_engine *engine, int n_groups) {
  const uint32_t all_lanes = (1U << WIDTH) - 1;
  for (int g = 0; g < n_groups;) {
    const uint32_t last_busy = engine->feed[n_groups - 1].busy;
    if (last_busy == 0) {
      n_groups--;
    } else if (engine->feed[g].busy == all_lanes || g == n_groups - 1) {
      g++;
    } else {
      move_lane(engine, n_groups - 1, __builtin_ctz(last_busy), g,
                __builtin_ctz(~engine->feed[g].busy));
    }
  }
  return n_groups;
}

/* Tracing fewer would be no faster, because they would only wait longer for each node's delay. */
enum { FEW_GROUPS = 2 };

/* Each case costs a copy of the code, so idle groups make up the count. */
SPECIALISED void trace_groups(lane_engine *engine, int n_groups, tone_mode mode) {
  bool detailed = mode == TONE_EXACT || engine->batch->metrics != NULL;
  for (int g = 0; g < n_groups; g++) {
    detailed |= engine->feed[g].may_echo != 0;
  }
  if (n_groups <= FEW_GROUPS) {
    trace_waves(engine->group, FEW_GROUPS, (round_kind){mode, true});
  } else if (detailed) {
    trace_waves(engine->group, GROUPS, (round_kind){mode, true});
  } else {
    trace_waves(engine->group, GROUPS, (round_kind){mode, false});
  }
}

SPECIALISED void run_rounds(lane_engine *engine, tone_mode mode) {
  uint32_t round = 0;
  for (int n_groups = GROUPS; (n_groups = pack_lanes(engine, n_groups)) > 0;) {
    if (++round % AV_STEPS_BETWEEN_STOPS == 0 && av_batch_should_stop(engine->batch)) {
      return;
    }
    trace_groups(engine, n_groups, mode);
    finish_round(engine, n_groups, mode);
    feed_lanes(engine, n_groups, mode);
  }
}

static inline tone_mode tone_mode_of(const av_batch *batch) {
  if (batch->tones == NULL && !av_tone_varies(&batch->tone)) {
    return TONE_STEADY;
  }
  return batch->tones != NULL || av_tone_only_drifts(&batch->tone) ? TONE_HELD : TONE_EXACT;
}

static inline av_status run_lanes(const av_batch *batch, int32_t *next_set) {
  /* Windows has no aligned_alloc(). */
  const size_t alignment = 64;
  char *memory = calloc(1, sizeof(lane_engine) + alignment);
  if (memory == NULL) {
    return AV_NO_MEMORY;
  }
  lane_engine *engine = (void *)(memory + alignment - (uintptr_t)memory % alignment);
  engine->batch = batch;
  engine->next_set = next_set;
  engine->mode = tone_mode_of(batch);
  engine->extremes = av_tone_extremes(&batch->tone);
  for (int g = 0; g < GROUPS; g++) {
    for (int l = 0; l < WIDTH; l++) {
      for (int i = 0; i < SEARCH_SPAN; i++) {
        engine->feed[g].lane[l].arrivals[HELD_ARRIVALS + i] = INT32_MAX;
      }
      start_lane(engine, g, l);
      serve_lane(engine, g, l);
    }
  }
  if (engine->mode == TONE_STEADY) {
    run_rounds(engine, TONE_STEADY);
  } else if (engine->mode == TONE_HELD) {
    run_rounds(engine, TONE_HELD);
  } else {
    run_rounds(engine, TONE_EXACT);
  }
  free(memory);
  return AV_OK;
}

#endif
