/* Time-varying tone in the lanes. Each lane holds the straight piece of the trends that it is in,
 * against its own time origin. Include a simd_*.h header first. */
#ifndef AV_LANES_TONE_H
#define AV_LANES_TONE_H

#include <math.h>

#include "../model/tone.h"

/* How the lanes follow the tone. Under TONE_HELD a wave keeps the tone that it entered with, which
 * costs one product a node. TONE_EXACT works it out anew at every node. */
typedef enum { TONE_STEADY, TONE_HELD, TONE_EXACT } tone_mode;

typedef struct {
  vf start_ms, end_ms;
  vf refractory, refractory_slope, delay, delay_slope;
  vf turns, turns_per_ms, swing, coupling_swing; /* respiration */
} lane_tone;

/* A piece is cut off here, which also keeps the times of blocked waves out of the arithmetic. */
#define LONGEST_PIECE_MS 1e6F

static inline void set_tone(lane_tone *lanes, int l, const av_tone *tone, int32_t next_knot[2],
                            double origin_ms, float now_ms) {
  const double time_ms = origin_ms + now_ms;
  const av_piece refractory = av_trend_advance(&tone->refractory, &next_knot[0], time_ms);
  const av_piece delay = av_trend_advance(&tone->delay, &next_knot[1], time_ms);
  lanes->start_ms[l] = now_ms;
  const float end_ms =
      (float)((refractory.end_ms < delay.end_ms ? refractory.end_ms : delay.end_ms) - origin_ms);
  lanes->end_ms[l] = end_ms < now_ms + LONGEST_PIECE_MS ? end_ms : now_ms + LONGEST_PIECE_MS;
  lanes->refractory[l] = (float)av_piece_at(&refractory, time_ms);
  lanes->refractory_slope[l] = (float)refractory.slope;
  lanes->delay[l] = (float)av_piece_at(&delay, time_ms);
  lanes->delay_slope[l] = (float)delay.slope;
  const double turns = tone->frequency_hz / 1000 * time_ms;
  lanes->turns[l] = (float)(turns - (double)(int64_t)turns);
  lanes->turns_per_ms[l] = (float)(tone->frequency_hz / 1000);
  lanes->swing[l] = (float)(tone->amplitude / 2);
  lanes->coupling_swing[l] = tone->scale_coupling ? lanes->swing[l] : 0;
}

/* sin(2 pi turns) for turns >= 0, within 2e-4: Taylor's series on a quarter turn. */
static inline vf sine_of_turns(vf turns) {
  const vf centred = turns - to_float(to_int(turns + 0.5F));
  const vf x = larger(smaller(centred, 0.5F - centred), -0.5F - centred) * 6.2831853F;
  const vf x2 = x * x;
  return x * (1.0F + x2 * (-1.0F / 6 + x2 * (1.0F / 120 - x2 * (1.0F / 5040))));
}

static inline vf tone_factor(const lane_tone *tone, vf time_ms, vf value, vf slope, vf swing) {
  const vf elapsed_ms = smaller(time_ms, tone->end_ms) - tone->start_ms;
  const vf breath = 1.0F + swing * sine_of_turns(tone->turns + tone->turns_per_ms * elapsed_ms);
  return (value + slope * elapsed_ms) * breath;
}

static inline vf refractory_factor(const lane_tone *tone, vf time_ms, bool coupling) {
  return tone_factor(tone, time_ms, tone->refractory, tone->refractory_slope,
                     coupling ? tone->coupling_swing : tone->swing);
}

static inline vf delay_factor(const lane_tone *tone, vf time_ms) {
  return tone_factor(tone, time_ms, tone->delay, tone->delay_slope, tone->swing);
}

#endif
