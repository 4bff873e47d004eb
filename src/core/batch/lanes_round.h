/* One round of the batch engine, for a vector of simulations. Include a simd_*.h header first.
 *
 * The engine has no event queue. Unless a node echoes, an impulse is a wave that runs along the
 * chain of 20 nodes (model.h) until it is blocked, and waves in one direction keep their order. A
 * round takes the next wave from each end, and so every node index is the same in all lanes:
 *
 * 1. Trace each wave down its own pathway as if it were alone.
 * 2. At most one of them can get past the junction. Trace that one, the retrograde wave, back up
 *    the other pathway, and give each node to the wave that reaches it first.
 * 3. Keep a wave if it is then blocked by a node that is still refractory. No later wave can pass
 *    that node in time to meet it, so it is final. A wave that would run on into nodes that have
 *    recovered from the other one is dropped, and traced again in the next round.
 *
 * This is the model itself, in single precision. Where a node does echo, the round is
 * cancelled and lanes_echo.h takes over. */
#ifndef AV_LANES_ROUND_H
#define AV_LANES_ROUND_H

#include <math.h>

#include "../model/model.h"
#include "lanes_tone.h"

/* Vectors traced side by side, to fill the wait for each node's delay. More of the widest would
 * not fit the cache. A bit for each of their lanes must fit 64 bits. */
enum { GROUPS = WIDTH == 16 ? 3 : 4 };

/* Those of them whose arithmetic the registers can hold at once. */
enum { GROUPS_IN_REGISTERS = WIDTH == 16 ? 3 : 2 };

enum { LAST_NODE = AV_CHAIN_NODES - 1, LAST_STEP = AV_PATHWAY_NODES - 1 };

/* The time of an impulse that never comes. Adding a delay leaves it unchanged. */
#define NEVER 1e30F
#define SOMETIME 1e29F

/* The same for a retrograde wave, which must not win a node that neither wave reaches. */
#define NEVER_RETROGRADE (2 * NEVER)

/* amplitude * exp(-rest / tau) is taken as (max(start + slope * rest, 0)^2 + floor)^16, which has
 * no division, table or bit field in it. */
typedef struct {
  vf base, start, slope, floor;
} lane_curve;

/* The wave that gets past the junction. Its arrays run up the other pathway from there.
 *
 * A wave's margin is how long the first node past its own has been free again when it gets there:
 * negative if the other wave blocks it, and NEVER if an earlier one does. */
typedef struct {
  lane_curve delay;
  vf held_refractory, held_delay;
  vf leave[AV_PATHWAY_NODES];
  vi wins_ties;     /* 1 for the slow pathway's wave, else 0 */
  vf fast_reach_ms; /* when the fast pathway's wave would reach the slow one's last node */
  vf margin, antegrade_margin, limit;
  vm is_slow, takes[AV_PATHWAY_NODES];
} retrograde_wave;

/* What changes as that wave goes from node to node. It is kept apart so as to stay in registers. */
typedef struct {
  vf time_ms;     /* when it gets to the next node */
  vf first_ms[2]; /* by pathway: when the node at this height is first reached while free */
  vf later_ms;    /* when the later of the two waves reaches the node that they contest */
  vf margin, antegrade_margin;
  vm took_last;
} retrograde_front;

typedef struct {
  lane_curve refractory[2], delay[2];
  vf free_ms[AV_CHAIN_NODES];
  vf entry_ms[2];                    /* when the next wave enters each pathway */
  vf cn_refractory_ms, last_beat_ms; /* the period that the last beat began */
  vf cn_unscaled_ms;
  lane_tone tone;
  vf activations[2], refractory_sum[2], delay_sum[2];

  /* Everything above is a lane's state, and is of type vf. The rest lasts for one round. */
  vf reach[AV_CHAIN_NODES]; /* when a node is first reached while free, or NEVER */
  vf leave[AV_CHAIN_NODES]; /* when its own pathway's wave leaves it, or NEVER */
  retrograde_wave retrograde;
  vf held_refractory[2], held_delay[2]; /* by wave, under TONE_HELD */
  vf next_free_ms[AV_CHAIN_NODES];
  vf limit[2];     /* by wave: SOMETIME if it is kept, else before all times */
  vf new_rr_ms[2]; /* this round's intervals, negative from the slow pathway */
  vi n_new;
} lane_group;

/* Constants for which a round is compiled. Only a `detailed` one records when impulses reach and
 * leave the nodes above the junction. Without that, the groups fit the first-level cache. */
typedef struct {
  tone_mode mode;
  bool detailed;
} round_kind;

/* The node of a pathway that lies `step` nodes above the junction. Step -1 crosses it. */
static inline int node_above_junction(int side, int step) {
  return side == AV_SLOW ? LAST_STEP - step : AV_PATHWAY_NODES + step;
}

/* The constants minimise the largest error, which is 2e-04 of the amplitude. */
static inline void set_curve(lane_curve *curve, int lane, double base, double amplitude,
                             double tau_ms) {
  const double start = 0.736848332;
  const double slope = -0.042319662;
  const double root16 = sqrt(sqrt(sqrt(sqrt(amplitude))));
  curve->base[lane] = (float)base;
  curve->start[lane] = (float)(start * sqrt(root16));
  curve->slope[lane] = (float)(slope * sqrt(root16) / tau_ms);
  curve->floor[lane] = (float)(0.457042236 * root16);
}

SPECIALISED void square_together(int n, vf *values) {
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    values[i] *= values[i];
  }
}

/* Turns `n` times of rest into their curves' decaying parts. Each operation is done for all before
 * the next begins: a processor overlaps few such chains if they come one after the other. */
SPECIALISED void decay_together(int n, const lane_curve *const *curves, vf *values) {
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    values[i] *= curves[i]->slope;
  }
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    values[i] += curves[i]->start;
  }
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    values[i] = larger(values[i], splat(0));
  }
  square_together(n, values);
#pragma GCC unroll 8
  for (int i = 0; i < n; i++) {
    values[i] += curves[i]->floor;
  }
#pragma GCC unroll 4
  for (int power = 1; power < 16; power *= 2) {
    square_together(n, values);
  }
}

/* When an impulse that finds a node free leaves it. */
SPECIALISED vf conduct(const lane_group *group, const lane_curve *delay, vf held_factor, vf time_ms,
                       vf slowing_ms, tone_mode mode) {
  if (mode == TONE_STEADY) {
    return time_ms + delay->base + slowing_ms;
  }
  const vf factor = mode == TONE_HELD ? held_factor : tone_at(&group->tone, time_ms, true).delay;
  return time_ms + (delay->base + slowing_ms) * factor;
}

/* When a node that is reached at `time_ms` is free again. */
SPECIALISED vf recover(const lane_group *group, int side, vf held_factor, vf time_ms,
                       vf shortening_ms, tone_mode mode) {
  const lane_curve *refractory = &group->refractory[side];
  if (mode == TONE_STEADY) {
    return time_ms + refractory->base - shortening_ms;
  }
  const vf factor =
      mode == TONE_HELD ? held_factor : tone_at(&group->tone, time_ms, true).refractory;
  return time_ms + (refractory->base - shortening_ms) * factor;
}

static inline void hold_tone(lane_group *group) {
  const bool breathes = any_lane_breathes(&group->tone);
#pragma GCC unroll 2
  for (int wave = 0; wave < 2; wave++) {
    const lane_factors factors = tone_at(&group->tone, group->entry_ms[wave], breathes);
    group->held_refractory[wave] = factors.refractory;
    group->held_delay[wave] = factors.delay;
  }
}

/* Unless they are to be kept, the times of reaching use the room of those that follow from them. */
SPECIALISED vf *reach_of(lane_group *group, round_kind kind) {
  return kind.detailed ? group->reach : group->next_free_ms;
}

/* Takes both waves of each group through a node. */
SPECIALISED void antegrade_step(lane_group *groups, int n_groups, int step, vf (*time_ms)[2],
                                round_kind kind) {
  const lane_curve *curves[2 * GROUPS];
  vf slowing_ms[2 * GROUPS];
#pragma GCC unroll 8
  for (int i = 0; i < 2 * n_groups; i++) {
    curves[i] = &groups[i / 2].delay[i % 2];
    slowing_ms[i] = time_ms[i / 2][i % 2] - groups[i / 2].free_ms[node_above_junction(i % 2, step)];
  }
  decay_together(2 * n_groups, curves, slowing_ms);
#pragma GCC unroll 8
  for (int i = 0; i < 2 * n_groups; i++) {
    lane_group *group = &groups[i / 2];
    const int side = i % 2, node = node_above_junction(side, step);
    vf *wave_ms = &time_ms[i / 2][side];
    const vm passes = at_least(*wave_ms, group->free_ms[node]);
    const vf reach_ms = reach_of(group, kind)[node] = choose(passes, *wave_ms, splat(NEVER));
    *wave_ms = conduct(group, curves[i], group->held_delay[side], reach_ms,
                       where(passes, slowing_ms[i]), kind.mode);
    if (kind.detailed) {
      group->leave[node] = *wave_ms;
    }
  }
}

/* The slow pathway's wave turns back up if it takes its own last node, and otherwise the fast
 * pathway's does. Returns when that wave gets to the other pathway. */
SPECIALISED vf start_retrograde(lane_group *group, round_kind kind) {
  retrograde_wave *wave = &group->retrograde;
  const int slow_end = node_above_junction(AV_SLOW, 0);
  const vf from_fast_ms = group->leave[node_above_junction(AV_FAST, 0)];
  const vf fast_reach_ms =
      choose(at_least(from_fast_ms, group->free_ms[slow_end]), from_fast_ms, splat(NEVER));
  const vm is_slow =
      at_least(smaller(fast_reach_ms, splat(SOMETIME)), reach_of(group, kind)[slow_end]);
  const lane_curve *slow = &group->delay[AV_SLOW], *fast = &group->delay[AV_FAST];
  wave->is_slow = is_slow;
  wave->wins_ties = to_int(where(is_slow, splat(1)));
  wave->delay = (lane_curve){
      choose(is_slow, fast->base, slow->base), choose(is_slow, fast->start, slow->start),
      choose(is_slow, fast->slope, slow->slope), choose(is_slow, fast->floor, slow->floor)};
  if (kind.mode == TONE_HELD) {
    wave->held_refractory =
        choose(is_slow, group->held_refractory[AV_SLOW], group->held_refractory[AV_FAST]);
    wave->held_delay = choose(is_slow, group->held_delay[AV_SLOW], group->held_delay[AV_FAST]);
  }
  wave->fast_reach_ms = fast_reach_ms;
  const vf time_ms = choose(is_slow, group->leave[slow_end], from_fast_ms);
  return choose(less(time_ms, splat(SOMETIME)), time_ms, splat(NEVER_RETROGRADE));
}

/* Gives the node to the wave that reaches it first, and takes the retrograde one through it. */
SPECIALISED void retrograde_step(lane_group *groups, int n_groups, int step,
                                 retrograde_front *fronts, round_kind kind) {
  const int slow = node_above_junction(AV_SLOW, step), fast = node_above_junction(AV_FAST, step);
  const lane_curve *curves[GROUPS];
  vf slowing_ms[GROUPS];
  vm passes[GROUPS];
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    const lane_group *group = &groups[g];
    const vf free_ms =
        choose(group->retrograde.is_slow, group->free_ms[fast], group->free_ms[slow]);
    curves[g] = &group->retrograde.delay;
    passes[g] = at_least(fronts[g].time_ms, free_ms);
    slowing_ms[g] = fronts[g].time_ms - free_ms;
  }
  decay_together(n_groups, curves, slowing_ms);
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    retrograde_wave *wave = &groups[g].retrograde;
    retrograde_front *front = &fronts[g];
    const vf *reach = reach_of(&groups[g], kind);
    const vf reach_ms = choose(passes[g], front->time_ms, splat(NEVER_RETROGRADE));
    front->time_ms = conduct(&groups[g], curves[g], wave->held_delay, reach_ms,
                             where(passes[g], slowing_ms[g]), kind.mode);
    /* Only the first is always needed. Writing over the second costs less than a branch. */
    wave->leave[kind.detailed ? step : step > 0] = front->time_ms;
    const vf antegrade_ms = choose(wave->is_slow, reach[fast], reach[slow]);
    const vf first_ms = smaller(reach_ms, antegrade_ms);
    /* Times are never negative, so adding one to their bits gives the next float. */
    wave->takes[step] = less(reach_ms, (vf)((vi)antegrade_ms + wave->wins_ties));
    front->later_ms = larger(reach_ms, antegrade_ms);
    front->first_ms[AV_SLOW] = choose(wave->is_slow, reach[slow], first_ms);
    front->first_ms[AV_FAST] = choose(wave->is_slow, first_ms, reach[fast]);
  }
}

/* Finds when the two nodes at this height are free again, and brings the margins up to them. */
SPECIALISED void recover_step(lane_group *groups, int n_groups, int step, retrograde_front *fronts,
                              round_kind kind) {
  const lane_curve *curves[2 * GROUPS];
  vf shortening_ms[2 * GROUPS];
#pragma GCC unroll 8
  for (int i = 0; i < 2 * n_groups; i++) {
    curves[i] = &groups[i / 2].refractory[i % 2];
    shortening_ms[i] =
        fronts[i / 2].first_ms[i % 2] - groups[i / 2].free_ms[node_above_junction(i % 2, step)];
  }
  decay_together(2 * n_groups, curves, shortening_ms);
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    lane_group *group = &groups[g];
    const retrograde_wave *wave = &group->retrograde;
    retrograde_front *front = &fronts[g];
    const vm takes = wave->takes[step];
    vf free_ms[2];
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++) {
      const int node = node_above_junction(side, step);
      const vf held = choose(takes, wave->held_refractory, group->held_refractory[side]);
      group->next_free_ms[node] = free_ms[side] =
          recover(group, side, held, front->first_ms[side], shortening_ms[2 * g + side], kind.mode);
      if (kind.detailed) {
        group->reach[node] = front->first_ms[side];
      }
    }
    const vf margin = front->later_ms - choose(wave->is_slow, free_ms[AV_FAST], free_ms[AV_SLOW]);
    front->margin = choose(front->took_last, margin, front->margin);
    front->antegrade_margin = choose(takes, margin, front->antegrade_margin);
    front->took_last = takes;
  }
}

/* Steps 1 and 2. A constant `n_groups` lets the compiler keep every wave's time in a register. */
SPECIALISED void trace_waves(lane_group *groups, int n_groups, round_kind kind) {
  const int n_at_once = n_groups < GROUPS_IN_REGISTERS ? n_groups : GROUPS_IN_REGISTERS;
  vf time_ms[GROUPS][2];
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    time_ms[g][AV_SLOW] = groups[g].entry_ms[AV_SLOW];
    time_ms[g][AV_FAST] = groups[g].entry_ms[AV_FAST];
    if (kind.mode == TONE_HELD) {
      hold_tone(&groups[g]);
    }
  }
  for (int step = LAST_STEP; step >= 0; step--) {
    READ_MEMORY_ANEW();
#pragma GCC unroll 2
    for (int g = 0; g < n_groups; g += n_at_once) {
      antegrade_step(groups + g, n_at_once, step, &time_ms[g], kind);
    }
  }
  retrograde_front fronts[GROUPS];
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    groups[g].leave[node_above_junction(AV_SLOW, 0)] = time_ms[g][AV_SLOW];
    groups[g].leave[node_above_junction(AV_FAST, 0)] = time_ms[g][AV_FAST];
    fronts[g] = (retrograde_front){.time_ms = start_retrograde(&groups[g], kind),
                                   .took_last = less(splat(0), splat(1))};
  }
  for (int step = 0; step <= LAST_STEP; step++) {
    READ_MEMORY_ANEW();
#pragma GCC unroll 2
    for (int g = 0; g < n_groups; g += n_at_once) {
      retrograde_step(groups + g, n_at_once, step, fronts + g, kind);
      recover_step(groups + g, n_at_once, step, fronts + g, kind);
    }
  }
#pragma GCC unroll 4
  for (int g = 0; g < n_groups; g++) {
    groups[g].retrograde.margin = fronts[g].margin;
    groups[g].retrograde.antegrade_margin = fronts[g].antegrade_margin;
  }
}

static inline vf limit_of(vf margin) {
  return choose(less(margin, splat(0)) | at_least(margin, splat(SOMETIME)), splat(SOMETIME),
                splat(-NEVER));
}

/* Step 3. */
static inline void judge_waves(lane_group *group) {
  retrograde_wave *wave = &group->retrograde;
  const vf slow_end_free_ms = group->next_free_ms[node_above_junction(AV_SLOW, 0)];
  const vf junction_margin =
      choose(wave->is_slow, wave->fast_reach_ms - slow_end_free_ms, splat(NEVER));
  const vf antegrade_limit =
      limit_of(choose(wave->takes[0], wave->antegrade_margin, junction_margin));
  wave->limit = choose(wave->takes[LAST_STEP], splat(SOMETIME), limit_of(wave->margin));
  group->limit[AV_SLOW] = choose(wave->is_slow, wave->limit, antegrade_limit);
  group->limit[AV_FAST] = choose(wave->is_slow, antegrade_limit, wave->limit);
}

/* Whether a wave that is kept has taken the node. In the pathway that the retrograde wave came
 * down, the two limits are the same. */
static inline vm activated(const lane_group *group, int side, int step) {
  const retrograde_wave *wave = &group->retrograde;
  return less(group->next_free_ms[node_above_junction(side, step)],
              choose(wave->takes[step], wave->limit, group->limit[side]));
}

static inline vm taken_retrograde(const lane_group *group, int side, int step) {
  const retrograde_wave *wave = &group->retrograde;
  return side == AV_FAST ? wave->takes[step] & wave->is_slow : wave->takes[step] & ~wave->is_slow;
}

static inline vf leave_ms(const lane_group *group, int side, int step) {
  return choose(taken_retrograde(group, side, step), group->retrograde.leave[step],
                group->leave[node_above_junction(side, step)]);
}

/* Cancels the round in some lanes, and returns them as bits. */
static inline uint32_t cancel(lane_group *group, vm lanes) {
  group->retrograde.limit = choose(lanes, splat(-NEVER), group->retrograde.limit);
  for (int wave = 0; wave < 2; wave++) {
    group->limit[wave] = choose(lanes, splat(-NEVER), group->limit[wave]);
  }
  return mask_bits(lanes);
}

/* Where an impulse gets back to a sender that has recovered. */
SHARED vm echoes(const lane_group *group) {
  const retrograde_wave *wave = &group->retrograde;
  const vf *next_free_ms = group->next_free_ms;
  vf latest_ms = splat(-NEVER); /* of all returns, after the sender's recovery */
#pragma GCC unroll 10
  for (int step = 0; step <= LAST_STEP; step++) {
    const vf sender_ms = choose(wave->is_slow, next_free_ms[node_above_junction(AV_FAST, step - 1)],
                                next_free_ms[node_above_junction(AV_SLOW, step - 1)]);
    vf late_ms = choose(wave->takes[step], wave->leave[step] - sender_ms, splat(-NEVER));
#pragma GCC unroll 2
    for (int side = 0; side < 2; side++) {
      if (step == LAST_STEP) {
        break; /* an entrance has no sender */
      }
      const vf left_ms = group->leave[node_above_junction(side, step)];
      const vm is_antegrade = less(left_ms, splat(SOMETIME)) & ~taken_retrograde(group, side, step);
      const vf return_ms = left_ms - next_free_ms[node_above_junction(side, step + 1)];
      late_ms = choose(is_antegrade, larger(late_ms, return_ms), late_ms);
    }
    latest_ms = larger(latest_ms, late_ms);
  }
  return at_least(latest_ms, splat(0));
}

/* Where a wave runs past the end of the lane's piece of the tone. */
static inline vm passes_knot(const lane_group *group) {
  vm past = less(splat(0), splat(0));
  for (int side = 0; side < 2; side++) {
    for (int step = 0; step <= LAST_STEP; step++) {
      past |=
          activated(group, side, step) & at_least(leave_ms(group, side, step), group->tone.end_ms);
    }
  }
  return past;
}

/* Makes the kept waves' refractory periods the nodes' state, and sums their activity if asked. */
SPECIALISED void keep_waves(lane_group *group, bool with_activity) {
#pragma GCC unroll 2
  for (int side = 0; side < 2; side++) {
    vf count = splat(0), refractory = splat(0), delay = splat(0);
#pragma GCC unroll 10
    for (int i = 0; i <= LAST_STEP; i++) {
      const int step = side == AV_SLOW ? LAST_STEP - i : i;
      const int node = node_above_junction(side, step);
      const vm active = activated(group, side, step);
      group->free_ms[node] = choose(active, group->next_free_ms[node], group->free_ms[node]);
      count += where(active, splat(1));
      refractory += where(active, group->next_free_ms[node] - group->reach[node]);
      delay += where(active, leave_ms(group, side, step) - group->reach[node]);
    }
    if (with_activity) {
      group->activations[side] += count;
      group->refractory_sum[side] += refractory;
      group->delay_sum[side] += delay;
    }
  }
}

SHARED void keep_waves_only(lane_group *group) {
  keep_waves(group, false);
}

SHARED void keep_waves_and_activity(lane_group *group) {
  keep_waves(group, true);
}

/* The lanes in which an impulse at the coupling node gives a beat. */
static inline vm accepts(const lane_group *group, vf time_ms) {
  return at_least(time_ms - group->last_beat_ms, group->cn_refractory_ms) &
         less(time_ms, splat(SOMETIME));
}

/* Returns the interval that the beat ends. */
SPECIALISED vf beat(lane_group *group, vm beats, vf time_ms, tone_mode mode) {
  const vf rr_ms = time_ms - group->last_beat_ms;
  if (mode != TONE_STEADY) {
    const vf period_ms = group->cn_unscaled_ms * coupling_factor(&group->tone, time_ms);
    group->cn_refractory_ms = choose(beats, period_ms, group->cn_refractory_ms);
  }
  group->last_beat_ms = choose(beats, time_ms, group->last_beat_ms);
  return rr_ms;
}

/* The two nodes at the junction can each send the coupling node one impulse in a round. */
SPECIALISED void couple(lane_group *group, tone_mode mode) {
  const vf slow_ms =
      choose(activated(group, AV_SLOW, 0), leave_ms(group, AV_SLOW, 0), splat(NEVER));
  const vf fast_ms =
      choose(activated(group, AV_FAST, 0), leave_ms(group, AV_FAST, 0), splat(NEVER));
  const vf slow_sign = choose(group->retrograde.is_slow, splat(-1), splat(1));
  const vf fast_sign = choose(taken_retrograde(group, AV_FAST, 0), splat(-1), splat(1));
  const vm fast_leads = less(fast_ms, slow_ms);
  const vf early_ms = smaller(slow_ms, fast_ms), late_ms = larger(slow_ms, fast_ms);
  const vf early_sign = choose(fast_leads, fast_sign, slow_sign);
  const vf late_sign = choose(fast_leads, slow_sign, fast_sign);

  const vm early_beats = accepts(group, early_ms);
  const vm first_beats = early_beats | accepts(group, late_ms);
  group->new_rr_ms[0] = beat(group, first_beats, choose(early_beats, early_ms, late_ms), mode) *
                        choose(early_beats, early_sign, late_sign);
  group->n_new = to_int(where(first_beats, splat(1)));
  const vm second_beats = early_beats & accepts(group, late_ms);
  /* Under a steady tone, a second beat costs less to work out than to guess wrongly. */
  if (mode == TONE_STEADY || mask_bits(second_beats) != 0) {
    group->new_rr_ms[1] = beat(group, second_beats, late_ms, mode) * late_sign;
    group->n_new += to_int(where(second_beats, splat(1)));
  }
}

#endif
