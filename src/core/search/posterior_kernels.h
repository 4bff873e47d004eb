/* The arithmetic of the trained networks, compiled once for each vector width. Include a simd_*.h
 * header first. Each lane is a window or a draw of its own, so every width rounds alike. */
#ifndef AV_POSTERIOR_KERNELS_H
#define AV_POSTERIOR_KERNELS_H

#include <stddef.h>
#include <string.h>

#include "../model/atrial_draw.h"
#include "posterior_layers.h"

#define MAX_SCORE 6.0F

static inline vf loaded(const float *values) {
  vf x;
  memcpy(&x, values, sizeof x);
  return x;
}

static inline void store(float *values, vf x) {
  memcpy(values, &x, sizeof x);
}

static inline vf clamped(vf x, float limit) {
  return larger(smaller(x, splat(limit)), splat(-limit));
}

/* Within 4e-6 of its value: a power of two times Taylor's series of the rest. */
static inline vf exponential(vf x) {
  const vf power = clamped(x, 40) * 1.44269504F;
  const vi biased = to_int(power + 127.5F);
  const vf r = (power - to_float(biased - 127)) * 0.69314718F;
  return (vf)(biased << 23) *
         (1.0F + r * (1.0F + r * (0.5F + r * (1.0F / 6 + r * (1.0F / 24 + r * (1.0F / 120))))));
}

static inline vf sigmoid(vf x) {
  return 1.0F / (1.0F + exponential(-x));
}

static void run_layer(const av_layer *layer, av_tile *in, av_tile *out, av_layer_end end) {
  const ptrdiff_t n_in = layer->n_in;
  for (int32_t lane = 0; lane < AV_TILE; lane += WIDTH) {
    for (int32_t first = 0; first < layer->n_out; first += AV_PADDING) {
      const float *weights = layer->weights + first * n_in;
      vf sums[AV_PADDING] = {{0}};
      for (ptrdiff_t i = 0; i < n_in; i++) {
        const vf x = loaded(in[i] + lane);
#pragma GCC unroll 8
        for (int32_t k = 0; k < AV_PADDING; k++) {
          sums[k] += x * weights[k * n_in + i];
        }
      }
#pragma GCC unroll 8
      for (int32_t k = 0; k < AV_PADDING; k++) {
        float *place = out[first + k] + lane;
        const vf sum = sums[k] + layer->bias[first + k];
        store(place,
              end == AV_ADD ? loaded(place) + sum : (end == AV_STORE ? sum : sum * sigmoid(sum)));
      }
    }
  }
}

/* `mixture` holds the log weights of the logistic components, their shifts and their log widths. */
static inline vf draw_from_mixture(const vf *mixture, vu count) {
  const uint32_t choice_key[2] = {1, 0x2545f491U}, value_key[2] = {2, 0x9e3779b1U};
  vf totals[AV_COMPONENTS] = {splat(1)};
  for (int32_t k = 1; k < AV_COMPONENTS; k++) {
    totals[k] = totals[k - 1] + exponential(mixture[k] - mixture[0]);
  }
  const vf place =
      to_float((vi)(random_bits(count, choice_key) >> 8)) * 0x1p-24F * totals[AV_COMPONENTS - 1];
  vf shift = mixture[AV_COMPONENTS], log_width = mixture[AV_MIXTURE - AV_COMPONENTS];
  for (int32_t k = 1; k < AV_COMPONENTS; k++) {
    const vm beyond = at_least(place, totals[k - 1]);
    shift = choose(beyond, mixture[AV_COMPONENTS + k], shift);
    log_width = choose(beyond, mixture[2 * AV_COMPONENTS + k], log_width);
  }
  const vu bits = random_bits(count, value_key);
  return shift + exponential(log_width) * (random_exponential(~bits) - random_exponential(bits));
}

static inline void draw_lanes(const av_density *density, int32_t lane, av_tile *unit) {
  const float *head = density->head;
  vf hidden[AV_HIDDEN], seen[AV_QUANTITIES], last = splat(0);
  for (int32_t h = 0; h < AV_HIDDEN; h++) {
    hidden[h] = splat(head[AV_HEAD_CONTEXT + h]);
  }
  for (ptrdiff_t q = 0; q < AV_QUANTITIES; q++) {
    const float *to_hidden = density->to_hidden + (q > 0 ? q - 1 : 0) * AV_HIDDEN;
    const float *to_mixture = density->to_mixture + q * AV_MIXTURE * AV_HIDDEN;
    /* A hidden unit that is off in every lane adds nothing. */
    int32_t units[AV_HIDDEN], n_on = 0;
    for (int32_t h = 0; h < AV_HIDDEN; h++) {
      hidden[h] += last * to_hidden[h];
      units[n_on] = h;
      n_on += mask_bits(less(splat(0), hidden[h])) != 0;
    }
    vf sums[AV_MIXTURE] = {{0}}, mixture[AV_MIXTURE];
    for (int32_t i = 0; i < n_on; i++) {
      const ptrdiff_t h = units[i];
      const vf active = larger(hidden[h], splat(0));
#pragma GCC unroll 9
      for (ptrdiff_t k = 0; k < AV_MIXTURE; k++) {
        sums[k] += active * to_mixture[k * AV_HIDDEN + h];
      }
    }
#pragma GCC unroll 9
    for (ptrdiff_t k = 0; k < AV_MIXTURE; k++) {
      mixture[k] = sums[k] + head[AV_HEAD_MIXTURES + q * AV_MIXTURE + k];
    }
    const uint32_t count =
        (density->block * AV_QUANTITIES + (uint32_t)q) * AV_TILE + (uint32_t)lane;
    vf score = draw_from_mixture(mixture, lane_numbers() + count);
    for (ptrdiff_t earlier = 0; earlier < q; earlier++) {
      score += seen[earlier] * head[AV_HEAD_SLOPES + q * (q - 1) / 2 + earlier];
    }
    seen[q] = last = density->known >> q & 1 ? splat(0) : clamped(score, MAX_SCORE);
    const vf scale = exponential(splat(head[AV_HEAD_LOG_SCALES + q]));
    store(unit[q] + lane, sigmoid(head[AV_HEAD_CENTRES + q] + scale * score));
  }
}

static void draw_tile(const av_density *density, av_tile *unit) {
  for (int32_t lane = 0; lane < AV_TILE; lane += WIDTH) {
    draw_lanes(density, lane, unit);
  }
}

#endif
