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

/* A tile is this many vectors, which are worked on together. */
enum { PARTS = AV_TILE / WIDTH };

static void run_layer(const av_layer *layer, av_tile *in, av_tile *out, av_layer_end end) {
  enum { ROWS = AV_PADDING / PARTS };
  const ptrdiff_t n_in = layer->n_in;
  for (int32_t first = 0; first < layer->n_out; first += ROWS) {
    const float *weights = layer->weights + first * n_in;
    vf sums[AV_PADDING] = {{0}};
    for (ptrdiff_t i = 0; i < n_in; i++) {
#pragma GCC unroll 8
      for (ptrdiff_t k = 0; k < AV_PADDING; k++) {
        sums[k] += loaded(in[i] + k % PARTS * WIDTH) * weights[k / PARTS * n_in + i];
      }
    }
#pragma GCC unroll 8
    for (ptrdiff_t k = 0; k < AV_PADDING; k++) {
      float *place = out[first + k / PARTS] + k % PARTS * WIDTH;
      const vf sum = sums[k] + layer->bias[first + k / PARTS];
      store(place,
            end == AV_ADD ? loaded(place) + sum : (end == AV_STORE ? sum : sum * sigmoid(sum)));
    }
  }
}

/* The log weights of a quantity's logistic components, their shifts and their log widths. Each is
 * the head's own number plus a weighted sum of the hidden units. */
typedef struct {
  const float *own, *weights;
  vu count[PARTS]; /* of its fixed random numbers */
} mixture;

/* Adds the `last` score to the `hidden` units, and draws each lane's component. */
static inline void draw_components(const mixture *from, const float *to_hidden,
                                   const vf last[PARTS], av_tile *restrict hidden,
                                   vi components[PARTS]) {
  const uint32_t key[2] = {1, 0x2545f491U};
  vf sums[PARTS][AV_COMPONENTS] = {{{0}}};
  for (ptrdiff_t h = 0; h < AV_HIDDEN; h++) {
#pragma GCC unroll 4
    for (ptrdiff_t part = 0; part < PARTS; part++) {
      const vf sum = loaded(hidden[h] + part * WIDTH) + last[part] * to_hidden[h];
      store(hidden[h] + part * WIDTH, sum);
      const vf active = larger(sum, splat(0));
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
static inline void draw_scores(const mixture *from, av_tile *hidden, const vi components[PARTS],
                               vf scores[PARTS]) {
  enum { SHIFTS = AV_COMPONENTS, LOG_WIDTHS = 2 * AV_COMPONENTS - 1 };
  const uint32_t key[2] = {2, 0x9e3779b1U};
  vf shifts[PARTS] = {{0}}, log_widths[PARTS] = {{0}};
#pragma GCC unroll 2
  for (ptrdiff_t h = 0; h < AV_HIDDEN; h++) {
    const float *weights = from->weights + h * AV_MIXTURE;
#pragma GCC unroll 4
    for (ptrdiff_t part = 0; part < PARTS; part++) {
      const vf active = larger(loaded(hidden[h] + part * WIDTH), splat(0));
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

static void draw_tile(const av_density *density, int32_t first, int32_t end, av_draws *draws) {
  const float *head = density->head;
  for (ptrdiff_t part = 0; first == 0 && part < PARTS; part++) {
    store(draws->seen[0] + part * WIDTH, splat(0));
    for (int32_t h = 0; h < AV_HIDDEN; h++) {
      store(draws->hidden[h] + part * WIDTH, splat(head[AV_HEAD_CONTEXT + h]));
    }
  }
  for (ptrdiff_t q = first; q < end; q++) {
    mixture from = {.own = head + AV_HEAD_MIXTURES + q * AV_MIXTURE,
                    .weights = density->to_mixture + q * AV_HIDDEN * AV_MIXTURE};
    vf last[PARTS], scores[PARTS];
#pragma GCC unroll 4
    for (ptrdiff_t part = 0; part < PARTS; part++) {
      memcpy(&from.count[part], draws->count + part * WIDTH, sizeof(vu));
      from.count[part] += (uint32_t)q * AV_TILE;
      last[part] = loaded(draws->seen[q] + part * WIDTH);
    }
    const float *to_hidden = density->to_hidden + (q > 0 ? q - 1 : 0) * AV_HIDDEN;
    const float *slopes = head + AV_HEAD_SLOPES + q * (q - 1) / 2;
    vi components[PARTS];
    draw_components(&from, to_hidden, last, draws->hidden, components);
    draw_scores(&from, draws->hidden, components, scores);
    for (ptrdiff_t earlier = 0; earlier < q; earlier++) {
#pragma GCC unroll 4
      for (ptrdiff_t part = 0; part < PARTS; part++) {
        scores[part] += loaded(draws->seen[earlier + 1] + part * WIDTH) * slopes[earlier];
      }
    }
    const vf scale = exponential(splat(head[AV_HEAD_LOG_SCALES + q]));
#pragma GCC unroll 4
    for (ptrdiff_t part = 0; part < PARTS; part++) {
      store(draws->seen[q + 1] + part * WIDTH,
            density->known >> q & 1 ? splat(0) : clamped(scores[part], MAX_SCORE));
      store(draws->unit[q] + part * WIDTH,
            sigmoid(head[AV_HEAD_CENTRES + q] + scale * scores[part]));
    }
  }
}

#endif
