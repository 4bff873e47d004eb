#include "posterior_networks.h"

#include <string.h>

enum { WHITENED = (AV_PORTRAIT_SIZE + 7) / AV_PADDING * AV_PADDING };

/* Deals out the weights in the order in which they are stored. Without any, it only counts. */
typedef struct {
  const float *weights;
  ptrdiff_t n_taken;
} dealer;

static const float *take(dealer *from, ptrdiff_t n) {
  from->n_taken += n;
  return from->weights != NULL ? from->weights + from->n_taken - n : NULL;
}

static av_layer take_layer(dealer *from, int32_t n_in, int32_t n_out) {
  const float *weights = take(from, (ptrdiff_t)n_in * n_out);
  return (av_layer){n_in, n_out, weights, take(from, n_out)};
}

static av_trunk take_trunk(dealer *from, int32_t n_blocks, int32_t n_outputs) {
  av_trunk trunk = {.n_blocks = n_blocks, .entry = take_layer(from, AV_INPUTS, AV_TRUNK_WIDTH)};
  for (int32_t i = 0; i < 2 * n_blocks; i++) {
    trunk.blocks[i] = take_layer(from, AV_TRUNK_WIDTH, AV_TRUNK_WIDTH);
  }
  trunk.head = take_layer(from, AV_TRUNK_WIDTH, n_outputs);
  return trunk;
}

static av_networks take_networks(dealer *from) {
  av_networks networks = {.kernels = &av_kernels_portable};
  for (int32_t e = 0; e < AV_EXPERTS; e++) {
    av_expert *expert = &networks.experts[e];
    expert->trunk = take_trunk(from, AV_BLOCKS, AV_HEAD_SIZE);
    expert->to_hidden = take(from, (ptrdiff_t)AV_QUANTITIES * AV_HIDDEN);
    expert->to_mixture = take(from, (ptrdiff_t)AV_QUANTITIES * AV_MIXTURE * AV_HIDDEN);
  }
  networks.judge = take_trunk(from, AV_BLOCKS - 1, AV_PADDING);
  networks.whitening = take_layer(from, AV_PORTRAIT_SIZE, WHITENED);
  return networks;
}

ptrdiff_t av_posterior_size(void) {
  dealer counter = {NULL, 0};
  take_networks(&counter);
  return counter.n_taken;
}

void av_posterior_unpack(const uint8_t *bytes, float *weights) {
  const ptrdiff_t n = av_posterior_size();
  for (ptrdiff_t i = 0; i < n; i++) {
    const uint32_t half = bytes[i] | (uint32_t)bytes[n + i] << 8;
    const uint32_t bits = (half & 0x8000) << 16 | (half & 0x7fff) << 13;
    memcpy(&weights[i], &bits, sizeof bits);
    weights[i] *= 0x1p112F; /* the gap between the two formats' exponents */
  }
  /* A mixture's weights are stored by output, and drawing wants them by hidden unit. */
  dealer from = {weights, 0};
  const av_networks networks = take_networks(&from);
  for (int32_t e = 0; e < AV_EXPERTS; e++) {
    float *matrix = weights + (networks.experts[e].to_mixture - weights);
    for (int32_t q = 0; q < AV_QUANTITIES; q++) {
      float stored[AV_MIXTURE][AV_HIDDEN];
      memcpy(stored, matrix, sizeof stored);
      for (int32_t i = 0; i < AV_MIXTURE * AV_HIDDEN; i++) {
        *matrix++ = stored[i % AV_MIXTURE][i / AV_MIXTURE];
      }
    }
  }
}

av_networks av_networks_of(const av_windows *windows) {
  dealer from = {windows->weights, 0};
  av_networks networks = take_networks(&from);
#ifdef AV_WIDE_PATHS
  if (windows->path == AV_PATH_AVX512 || windows->path == AV_PATH_AVX2) {
    networks.kernels = windows->path == AV_PATH_AVX512 ? &av_kernels_avx512 : &av_kernels_avx2;
  }
#endif
  return networks;
}

void av_load_inputs(const av_windows *windows, int32_t first, av_tile *inputs) {
  for (int32_t lane = 0; lane < AV_TILE; lane++) {
    const ptrdiff_t window = first + lane < windows->n ? first + lane : windows->n - 1;
    for (int32_t i = 0; i < AV_INPUTS; i++) {
      inputs[i][lane] = (float)windows->inputs[window * AV_INPUTS + i];
    }
  }
}

void av_run_trunk(const av_kernels *kernels, const av_trunk *trunk, av_tile *inputs,
                  av_tile *head) {
  av_tile state[AV_TRUNK_WIDTH], inner[AV_TRUNK_WIDTH];
  kernels->layer(&trunk->entry, inputs, state, AV_STORE);
  for (int32_t i = 0; i < 2 * trunk->n_blocks; i += 2) {
    kernels->layer(&trunk->blocks[i], state, inner, AV_STORE_SILU);
    kernels->layer(&trunk->blocks[i + 1], inner, state, AV_ADD);
  }
  kernels->layer(&trunk->head, state, head, AV_STORE);
}

static void run_novelty(const av_networks *networks, av_tile *inputs, int32_t n, double *novelty) {
  av_tile whitened[WHITENED];
  networks->kernels->layer(&networks->whitening, inputs, whitened, AV_STORE);
  for (int32_t lane = 0; lane < n; lane++) {
    novelty[lane] = 0;
    for (int32_t i = 0; i < AV_PORTRAIT_SIZE; i++) {
      novelty[lane] += (double)whitened[i][lane] * whitened[i][lane] / AV_PORTRAIT_SIZE;
    }
  }
}

void av_posterior_weigh(const av_windows *windows, double *log_odds, double *novelty) {
  const av_networks networks = av_networks_of(windows);
#ifdef _OPENMP
#pragma omp parallel for num_threads(windows->n_threads) if (windows->n > AV_TILE)
#endif
  for (int32_t first = 0; first < windows->n; first += AV_TILE) {
    const int32_t n = windows->n - first < AV_TILE ? windows->n - first : AV_TILE;
    av_tile inputs[AV_INPUTS], odds[AV_PADDING];
    av_load_inputs(windows, first, inputs);
    run_novelty(&networks, inputs, n, novelty + first);
    av_run_trunk(networks.kernels, &networks.judge, inputs, odds);
    for (int32_t lane = 0; lane < n; lane++) {
      log_odds[first + lane] = odds[0][lane];
    }
  }
}
