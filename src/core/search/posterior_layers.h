/* The shapes of the trained networks, and the kernels that run them on each instruction set. */
#ifndef AV_POSTERIOR_LAYERS_H
#define AV_POSTERIOR_LAYERS_H

#include <stdint.h>

#include "../rr/portrait.h"

enum {
  AV_INPUTS = AV_PORTRAIT_SIZE + 7,
  AV_QUANTITIES = 29,
  AV_TRUNK_WIDTH = 128,
  AV_BLOCKS = 3,
  AV_HIDDEN = 80,
  AV_COMPONENTS = 3,
  AV_MIXTURE = 3 * AV_COMPONENTS,
  AV_PADDING = 8 /* a layer's outputs are a multiple of this */
};

/* Where the parts of a head begin. */
enum {
  AV_HEAD_CENTRES = 0,
  AV_HEAD_LOG_SCALES = AV_QUANTITIES,
  AV_HEAD_SLOPES = 2 * AV_QUANTITIES,
  AV_HEAD_CONTEXT = AV_HEAD_SLOPES + AV_QUANTITIES * (AV_QUANTITIES - 1) / 2,
  AV_HEAD_MIXTURES = AV_HEAD_CONTEXT + AV_HIDDEN,
  AV_HEAD_SIZE = (AV_HEAD_MIXTURES + AV_QUANTITIES * AV_MIXTURE + 7) / AV_PADDING * AV_PADDING
};

/* Kernels work on this many windows, or draws, side by side. A tile is one line of the cache. */
enum { AV_TILE = 16, AV_TILE_BYTES = 4 * AV_TILE };
typedef float av_tile[AV_TILE] __attribute__((aligned(AV_TILE_BYTES)));

typedef struct {
  int32_t n_in, n_out;
  const float *weights, *bias; /* a row for each output */
} av_layer;

typedef enum { AV_STORE, AV_STORE_SILU, AV_ADD } av_layer_end;

typedef struct {
  const float *head;                   /* of one window */
  const float *to_hidden, *to_mixture; /* of the expert, by quantity and then by hidden unit */
  uint32_t known;                      /* a bit for each quantity that is not to be drawn */
} av_density;

/* A tile of draws, whose quantities are drawn one after another. A lane holds all that its draw
 * needs, so that it can go on in another tile. */
typedef struct {
  av_tile hidden[AV_HIDDEN];
  av_tile seen[AV_QUANTITIES + 1]; /* 0, and then each quantity's score as later ones see it */
  av_tile unit[AV_QUANTITIES];     /* the quantities, each from 0 to 1 */
  uint32_t count[AV_TILE];         /* of the fixed random numbers, for the first quantity */
} av_draws;

typedef struct {
  void (*layer)(const av_layer *layer, av_tile *in, av_tile *out, av_layer_end end);
  /* Draws the quantities from `first` to before `end`. */
  void (*draw)(const av_density *density, int32_t first, int32_t end, av_draws *draws);
} av_kernels;

extern const av_kernels av_kernels_portable, av_kernels_avx2, av_kernels_avx512;

#endif
