/* The forward passes of the trained networks, each for a tile of windows. */
#ifndef AV_POSTERIOR_NETWORKS_H
#define AV_POSTERIOR_NETWORKS_H

#include "posterior.h"

/* A layer in, residual blocks of two layers each, and a layer out. */
typedef struct {
  int32_t n_blocks;
  av_layer entry, blocks[2 * AV_BLOCKS], head;
} av_trunk;

typedef struct {
  av_trunk trunk;
  const float *to_hidden, *to_mixture;
} av_expert;

/* Expert 2 m is member m's for the slow pathway, and the next one its for the coupling node. */
enum { AV_EXPERTS = 2 * AV_MEMBERS };

typedef struct {
  av_expert experts[AV_EXPERTS];
  av_trunk judge;
  av_layer whitening;
  const av_kernels *kernels;
} av_networks;

av_networks av_networks_of(const av_windows *windows);

/* The windows from `first` on. The last one fills a tile that runs past the end. */
void av_load_inputs(const av_windows *windows, int32_t first, av_tile *inputs);

void av_run_trunk(const av_kernels *kernels, const av_trunk *trunk, av_tile *inputs, av_tile *head);

#endif
