/* One round of the batch engine, for a vector of simulations. Include a simd_*.h header first.
 *
 * The engine has no event queue. Unless a node echoes, an impulse is a wave that runs along the
 * chain of 20 nodes (model.h) until it is blocked, and waves in one direction keep their order. A
 * round takes the next wave from each end, and so every node index is the same in all lanes:
 *
 * 1. Trace both waves through the whole chain as if each were alone.
 * 2. Give each node to the wave that reaches it first.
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

/* Vectors traced side by side, to fill the wait for each node's delay. */
enum { GROUPS = 3 };
enum { LAST_NODE = AV_CHAIN_NODES - 1 };

#define SPECIALISED static inline __attribute__((always_inline))

/* The time of an impulse that never comes. Adding a delay leaves it unchanged. */
#define NEVER 1e30F
#define SOMETIME 1e29F

/* amplitude * exp(-rest / tau) is taken as (max(start - slope * rest, 0)^2 + floor)^16, which has
 * no division, table or bit field in it. */
typedef struct {
  vf base, start, slope, floor;
} lane_curve;

typedef struct {
  vf reach[AV_CHAIN_NODES], leave[AV_CHAIN_NODES]; /* NEVER from the blocking node on */
} lane_wave;

typedef struct {
  lane_curve refractory[2], delay[2];
  vf free_ms[AV_CHAIN_NODES];
  vf entry_ms[2];                    /* when the next wave enters each pathway */
  vf cn_refractory_ms, last_beat_ms; /* the period that the last beat began */
  vf cn_unscaled_ms;
  lane_tone tone;
  vf activations[2], refractory_sum[2], delay_sum[2];

  /* Everything above is a lane's state, and is of type vf. The rest lasts for one round. */
  lane_wave wave[2];
  vf held_refractory[2], held_delay[2]; /* by wave, under TONE_HELD */
  vf next_free_ms[AV_CHAIN_NODES];
  vf new_rr_ms[2]; /* this round's intervals, negative from the slow pathway */
  vi n_new;
  vm taken[2][AV_CHAIN_NODES], kept[2];
} lane_group;

/* The constants minimise the largest error, which is 2e-04 of the amplitude. */
static inline void set_curve(lane_curve *curve, int lane, double base, double amplitude,
                             double tau_ms) {
  const double start = 0.736848332;
  const double slope = 0.042319662;
  const double root16 = sqrt(sqrt(sqrt(sqrt(amplitude))));
  curve->base[lane] = (float)base;
  curve->start[lane] = (float)(start * sqrt(root16));
  curve->slope[lane] = (float)(slope * sqrt(root16) / tau_ms);
  curve->floor[lane] = (float)(0.457042236 * root16);
}

static inline vf decay(const lane_curve *curve, vf rest_ms) {
  const vf line = larger(curve->start - curve->slope * rest_ms, splat(0));
  vf power = line * line + curve->floor;
  power *= power;
  power *= power;
  power *= power;
  return power * power;
}

/* Here and below, `mode` is a constant. */
SPECIALISED vf trace_node(lane_group *group, int wave, int node, int side, vf time_ms,
                          tone_mode mode) {
  const lane_curve *delay = &group->delay[side];
  const vm passes = at_least(time_ms, group->free_ms[node]);
  const vf slowing_ms = decay(delay, time_ms - group->free_ms[node]);
  vf leave_ms = time_ms + delay->base + slowing_ms;
  if (mode != TONE_STEADY) {
    const vf factor =
        mode == TONE_HELD ? group->held_delay[wave] : delay_factor(&group->tone, time_ms);
    leave_ms = time_ms + (delay->base + slowing_ms) * factor;
  }
  group->wave[wave].reach[node] = choose(passes, time_ms, splat(NEVER));
  return group->wave[wave].leave[node] = choose(passes, leave_ms, splat(NEVER));
}

static inline void hold_tone(lane_group *group) {
  for (int wave = 0; wave < 2; wave++) {
    group->held_refractory[wave] = refractory_factor(&group->tone, group->entry_ms[wave], false);
    group->held_delay[wave] = delay_factor(&group->tone, group->entry_ms[wave]);
  }
}

SPECIALISED void trace_waves(lane_group *groups, int n_groups, tone_mode mode) {
  vf time_ms[GROUPS][2];
#pragma GCC unroll 8
  for (int g = 0; g < n_groups; g++) {
    time_ms[g][AV_SLOW] = groups[g].entry_ms[AV_SLOW];
    time_ms[g][AV_FAST] = groups[g].entry_ms[AV_FAST];
    if (mode == TONE_HELD) {
      hold_tone(&groups[g]);
    }
  }
  for (int step = 0; step < AV_CHAIN_NODES; step++) {
    const int side = step >= AV_PATHWAY_NODES;
#pragma GCC unroll 8
    for (int g = 0; g < n_groups; g++) {
      time_ms[g][AV_SLOW] = trace_node(&groups[g], AV_SLOW, step, side, time_ms[g][AV_SLOW], mode);
      time_ms[g][AV_FAST] =
          trace_node(&groups[g], AV_FAST, LAST_NODE - step, 1 - side, time_ms[g][AV_FAST], mode);
    }
  }
}

/* Steps 2 and 3. `margin` is how long the first node past each wave's own has been free again when
 * the wave gets there: negative if the other wave blocks it, and NEVER if an earlier one does. */
SPECIALISED void share_nodes(lane_group *group, tone_mode mode) {
  vf margin[2] = {splat(NEVER), splat(NEVER)};
  vm slow_took_last = less(splat(0), splat(0));
  for (int side = 0; side < 2; side++) {
    const lane_curve refractory = group->refractory[side];
#pragma GCC unroll 10
    for (int i = 0; i < AV_PATHWAY_NODES; i++) {
      const int node = side * AV_PATHWAY_NODES + i;
      const vf slow_ms = group->wave[AV_SLOW].reach[node];
      const vf fast_ms = group->wave[AV_FAST].reach[node];
      const vf time_ms = smaller(slow_ms, fast_ms);
      const vf shortening_ms = decay(&refractory, time_ms - group->free_ms[node]);
      const vm slow_takes = at_least(smaller(fast_ms, splat(SOMETIME)), slow_ms);
      vf free_ms = time_ms + refractory.base - shortening_ms;
      if (mode != TONE_STEADY) {
        const vf factor = mode == TONE_HELD ? choose(slow_takes, group->held_refractory[AV_SLOW],
                                                     group->held_refractory[AV_FAST])
                                            : refractory_factor(&group->tone, time_ms, false);
        free_ms = time_ms + (refractory.base - shortening_ms) * factor;
      }
      margin[AV_SLOW] =
          choose(slow_took_last, slow_ms - smaller(free_ms, splat(SOMETIME)), margin[AV_SLOW]);
      margin[AV_FAST] = choose(slow_takes, fast_ms - free_ms, margin[AV_FAST]);
      group->next_free_ms[node] = free_ms;
      group->taken[AV_SLOW][node] = slow_took_last = slow_takes;
      group->taken[AV_FAST][node] = less(fast_ms, slow_ms);
    }
  }
  for (int wave = 0; wave < 2; wave++) {
    group->kept[wave] = less(margin[wave], splat(0)) | at_least(margin[wave], splat(SOMETIME));
  }
}

static inline vm activated_by(const lane_group *group, int wave, int node) {
  return group->taken[wave][node] & group->kept[wave];
}

static inline vm activated(const lane_group *group, int node) {
  return activated_by(group, AV_SLOW, node) | activated_by(group, AV_FAST, node);
}

static inline vf leave_ms(const lane_group *group, int node) {
  return choose(group->taken[AV_SLOW][node], group->wave[AV_SLOW].leave[node],
                group->wave[AV_FAST].leave[node]);
}

/* Cancels the round in the lanes where an impulse gets back to a sender that has recovered, and
 * returns them as bits. */
static inline uint32_t cancel_echoes(lane_group *group) {
  vm echo = less(splat(0), splat(0));
  for (int node = 0; node < LAST_NODE; node++) {
    echo |= group->taken[AV_SLOW][node + 1] &
            at_least(group->wave[AV_SLOW].leave[node + 1], group->next_free_ms[node]);
    echo |= group->taken[AV_FAST][node] &
            at_least(group->wave[AV_FAST].leave[node], group->next_free_ms[node + 1]);
  }
  group->kept[AV_SLOW] &= ~echo;
  group->kept[AV_FAST] &= ~echo;
  return mask_bits(echo);
}

/* Does the same where a wave runs past the end of the lane's piece of the tone. */
static inline uint32_t cancel_past_knot(lane_group *group) {
  vm past = less(splat(0), splat(0));
  for (int node = 0; node < AV_CHAIN_NODES; node++) {
    past |= activated(group, node) & at_least(leave_ms(group, node), group->tone.end_ms);
  }
  group->kept[AV_SLOW] &= ~past;
  group->kept[AV_FAST] &= ~past;
  return mask_bits(past);
}

static inline void sum_activity(lane_group *group) {
  for (int side = 0; side < 2; side++) {
    vf count = splat(0), refractory = splat(0), delay = splat(0);
    for (int node = side * AV_PATHWAY_NODES; node < (side + 1) * AV_PATHWAY_NODES; node++) {
      const vm active = activated(group, node);
      const vf time_ms =
          smaller(group->wave[AV_SLOW].reach[node], group->wave[AV_FAST].reach[node]);
      count += choose(active, splat(1), splat(0));
      refractory += choose(active, group->next_free_ms[node] - time_ms, splat(0));
      delay += choose(active, leave_ms(group, node) - time_ms, splat(0));
    }
    group->activations[side] += count;
    group->refractory_sum[side] += refractory;
    group->delay_sum[side] += delay;
  }
}

static inline void keep_waves(lane_group *group) {
#pragma GCC unroll 20
  for (int node = 0; node < AV_CHAIN_NODES; node++) {
    group->free_ms[node] =
        choose(activated(group, node), group->next_free_ms[node], group->free_ms[node]);
  }
}

/* The two nodes at the junction can each send the coupling node one impulse in a round. */
SPECIALISED void couple(lane_group *group, tone_mode mode) {
  vf time_ms[2], sign[2];
  for (int i = 0; i < 2; i++) {
    const int node = AV_PATHWAY_NODES - 1 + i;
    time_ms[i] = choose(activated(group, node), leave_ms(group, node), splat(NEVER));
    sign[i] = choose(group->taken[AV_SLOW][node], splat(-1), splat(1));
  }
  const vm swapped = less(time_ms[1], time_ms[0]);
  vf rr_ms[2];
  vm beats[2];
  for (int i = 0; i < 2; i++) {
    const vf now_ms = choose(swapped, time_ms[1 - i], time_ms[i]);
    const vf since_ms = now_ms - group->last_beat_ms;
    beats[i] = at_least(since_ms, group->cn_refractory_ms) & less(now_ms, splat(SOMETIME));
    rr_ms[i] = since_ms * choose(swapped, sign[1 - i], sign[i]);
    if (mode != TONE_STEADY) {
      const vf period_ms = group->cn_unscaled_ms * refractory_factor(&group->tone, now_ms, true);
      group->cn_refractory_ms = choose(beats[i], period_ms, group->cn_refractory_ms);
    }
    group->last_beat_ms = choose(beats[i], now_ms, group->last_beat_ms);
  }
  group->new_rr_ms[0] = choose(beats[0], rr_ms[0], rr_ms[1]);
  group->new_rr_ms[1] = rr_ms[1];
  group->n_new =
      to_int(choose(beats[0], splat(1), splat(0)) + choose(beats[1], splat(1), splat(0)));
}

#endif
