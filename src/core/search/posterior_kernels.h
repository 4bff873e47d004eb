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

/* A tile of draws is this many vectors, which are worked on together. */
enum { PARTS = AV_TILE / WIDTH };

/* The log weights of a quantity's logistic components, their shifts and their log widths. Each is
 * the head's own number plus a weighted sum of the hidden units. */
typedef struct {
  const float *own, *weights;
  vu count[PARTS]; /* of its fixed random numbers */
} mixture;

/* Adds the `last` score to the `hidden` units, and draws each lane's component. */
static inline void draw_components(const mixture *from, const float *to_hidden,
                                   const vf last[PARTS], vf hidden[AV_HIDDEN][PARTS],
                                   vi components[PARTS]) {
  const uint32_t key[2] = {1, 0x2545f491U};
  vf sums[PARTS][AV_COMPONENTS] = {{{0}}};
  for (ptrdiff_t h = 0; h < AV_HIDDEN; h++) {
#pragma GCC unroll 4
    for (int32_t part = 0; part < PARTS; part++) {
      hidden[h][part] += last[part] * to_hidden[h];
      const vf active = larger(hidden[h][part], splat(0));
#pragma GCC unroll 3
      for (int32_t k = 0; k < AV_COMPONENTS; k++) {
        sums[part][k] += active * from->weights[h * AV_MIXTURE + k];
      }
    }
  }
#pragma GCC unroll 4
  for (int32_t part = 0; part < PARTS; part++) {
    const vf first = sums[part][0] + from->own[0];
    vf totals[AV_COMPONENTS] = {splat(1)}, component = splat(0);
#pragma GCC unroll 2
    for (int32_t k = 1; k < AV_COMPONENTS; k++) {
      totals[k] = totals[k - 1] + exponential(sums[part][k] + from->own[k] - first);
    }
    const vf uniform = to_float((vi)(random_bits(from->count[part], key) >> 8)) * 0x1p-24F;
#pragma GCC unroll 2
    for (int32_t k = 1; k < AV_COMPONENTS; k++) {
      component += where(at_least(uniform * totals[AV_COMPONENTS - 1], totals[k - 1]), splat(1));
    }
    components[part] = to_int(component);
  }
}

/* Draws from the `components`, and works out no other's shift or width. The four numbers from which
 * a log width is picked begin one early, so as to end with the row. */
static inline void draw_scores(const mixture *from, vf hidden[AV_HIDDEN][PARTS],
                               const vi components[PARTS], vf scores[PARTS]) {
  enum { SHIFTS = AV_COMPONENTS, LOG_WIDTHS = 2 * AV_COMPONENTS - 1 };
  const uint32_t key[2] = {2, 0x9e3779b1U};
  vf shifts[PARTS] = {{0}}, log_widths[PARTS] = {{0}};
#pragma GCC unroll 2
  for (ptrdiff_t h = 0; h < AV_HIDDEN; h++) {
    const float *weights = from->weights + h * AV_MIXTURE;
#pragma GCC unroll 4
    for (int32_t part = 0; part < PARTS; part++) {
      const vf active = larger(hidden[h][part], splat(0));
      shifts[part] += active * pick(weights + SHIFTS, components[part]);
      log_widths[part] += active * pick(weights + LOG_WIDTHS, components[part] + 1);
    }
  }
#pragma GCC unroll 4
  for (int32_t part = 0; part < PARTS; part++) {
    const vf shift = shifts[part] + pick(from->own + SHIFTS, components[part]);
    const vf log_width = log_widths[part] + pick(from->own + LOG_WIDTHS, components[part] + 1);
    const vu bits = random_bits(from->count[part], key);
    scores[part] =
        shift + exponential(log_width) * (random_exponential(~bits) - random_exponential(bits));
  }
}

static void draw_tile(const av_density *density, av_tile *unit) {
  const float *head = density->head;
  vf hidden[AV_HIDDEN][PARTS], seen[AV_QUANTITIES + 1][PARTS];
  for (int32_t part = 0; part < PARTS; part++) {
    seen[0][part] = splat(0);
    for (int32_t h = 0; h < AV_HIDDEN; h++) {
      hidden[h][part] = splat(head[AV_HEAD_CONTEXT + h]);
    }
  }
  for (ptrdiff_t q = 0; q < AV_QUANTITIES; q++) {
    mixture from = {.own = head + AV_HEAD_MIXTURES + q * AV_MIXTURE,
                    .weights = density->to_mixture + q * AV_HIDDEN * AV_MIXTURE};
    for (uint32_t part = 0; part < PARTS; part++) {
      from.count[part] =
          lane_numbers() + (density->block * AV_QUANTITIES + (uint32_t)q) * AV_TILE + part * WIDTH;
    }
    const float *to_hidden = density->to_hidden + (q > 0 ? q - 1 : 0) * AV_HIDDEN;
    vi components[PARTS];
    vf scores[PARTS];
    draw_components(&from, to_hidden, seen[q], hidden, components);
    draw_scores(&from, hidden, components, scores);
    const vf scale = exponential(splat(head[AV_HEAD_LOG_SCALES + q]));
#pragma GCC unroll 4
    for (ptrdiff_t part = 0; part < PARTS; part++) {
      vf score = scores[part];
      for (ptrdiff_t earlier = 0; earlier < q; earlier++) {
        score += seen[earlier + 1][part] * head[AV_HEAD_SLOPES + q * (q - 1) / 2 + earlier];
      }
      seen[q + 1][part] = density->known >> q & 1 ? splat(0) : clamped(score, MAX_SCORE);
      store(unit[q] + part * WIDTH, sigmoid(head[AV_HEAD_CENTRES + q] + scale * score));
    }
  }
}

#endif
