#include "matched.h"

#include <stdlib.h>
#include <string.h>

#include "filter.h"

enum {
  WIDTH = AV_TEMPLATE_WIDTH,
  BLOCK = AV_TEMPLATE_STEPS * AV_STEP * AV_CELL,
  PEER_REACH = 14 * AV_ECG_HZ,
  MAX_PEERS = 24,
  N_TRIALS = 5, /* of the peers are tried as the model of the rest */
  MAX_SHIFT = 10
};

/* Above the median, so that frequent ectopic beats do not speak against a channel. */
static const double likeness_quantile = 0.6;
/* Noise above this share of a peak's height shifts its centre. The template then places it, if the
 * two are alike enough. */
static const double shifting_noise = 0.15, min_placing_likeness = 0.75;

size_t av_templates_size(const av_channels *all) {
  return (size_t)(all->n_steps / AV_TEMPLATE_STEPS + 1) * (size_t)all->n_channels * WIDTH;
}

static const float *window_at(const av_channels *all, int32_t c, int32_t centre) {
  return all->channel[c].wave + centre - WIDTH / 2;
}

/* Scales each channel to an energy of 1, so that no channel and no beat outweighs another. */
static void normalise(float *shape, int32_t n_channels) {
  for (int32_t c = 0; c < n_channels; c++, shape += WIDTH) {
    const float energy = av_dot(shape, shape, WIDTH),
                scale = energy > 1e-30 ? 1 / sqrtf(energy) : 0;
    for (int32_t j = 0; j < WIDTH; j++) {
      shape[j] *= scale;
    }
  }
}

static void cut_shape(const av_channels *all, int32_t centre, float *shape) {
  for (int32_t c = 0; c < all->n_channels; c++) {
    memcpy(shape + (ptrdiff_t)c * WIDTH, window_at(all, c, centre), WIDTH * sizeof *shape);
  }
  normalise(shape, all->n_channels);
}

/* The peer that is most like the others. */
static const float *choose_model(const float *shapes, int32_t count, int32_t n_channels) {
  const int32_t size = n_channels * WIDTH;
  const float *model = shapes;
  double most = -1;
  for (int32_t trial = 0; trial < N_TRIALS; trial++) {
    const float *shape = shapes + (ptrdiff_t)((count / 2 + 3 * trial) % count) * size;
    double support = 0;
    for (int32_t p = 0; p < count; p++) {
      const double r = av_max(0, av_dot(shape, shapes + (ptrdiff_t)p * size, size)) / n_channels;
      support += r * r * r;
    }
    if (support > most) {
      most = support;
      model = shape;
    }
  }
  return model;
}

static void fill_template(const float *shapes, int32_t count, int32_t n_channels, float *template) {
  const int32_t size = n_channels * WIDTH;
  memcpy(template, choose_model(shapes, count, n_channels), (size_t)size * sizeof *template);
  for (int32_t round = 0; round < 2; round++) {
    float weight[MAX_PEERS];
    for (int32_t p = 0; p < count; p++) {
      const float r = av_dot(template, shapes + (ptrdiff_t)p * size, size) / (float)n_channels;
      weight[p] = r > 0 ? r * r : 0;
    }
    memset(template, 0, (size_t)size * sizeof *template);
    for (int32_t p = 0; p < count; p++) {
      const float *shape = shapes + (ptrdiff_t)p * size;
#pragma omp simd
      for (int32_t j = 0; j < size; j++) {
        template[j] += weight[p] * shape[j];
      }
    }
    normalise(template, n_channels);
  }
}

static void set_unlikeness(av_channels *all, const float *shapes, int32_t count,
                           const float *template, int32_t first_step) {
  for (int32_t c = 0; c < all->n_channels; c++) {
    double likeness[MAX_PEERS];
    for (int32_t p = 0; p < count; p++) {
      likeness[p] = av_dot(template + (ptrdiff_t)c * WIDTH,
                           shapes + ((ptrdiff_t)p * all->n_channels + c) * WIDTH, WIDTH);
    }
    const float unlikeness =
        (float)av_within(1 - av_select_quantile(likeness, count, likeness_quantile), 0, 1);
    for (int32_t s = first_step; s < first_step + AV_TEMPLATE_STEPS && s < all->n_steps; s++) {
      all->channel[c].unlikeness[s] = unlikeness;
    }
  }
}

av_status av_fill_templates(av_channels *all, const double *position, int32_t n_beats,
                            float *templates) {
  const size_t size = (size_t)all->n_channels * WIDTH;
  float *shapes = malloc(MAX_PEERS * size * sizeof *shapes);
  if (!shapes) {
    return AV_NO_MEMORY;
  }
  for (int32_t block = 0, next = 0; block * AV_TEMPLATE_STEPS < all->n_steps; block++) {
    const double middle = (block + 0.5) * BLOCK;
    while (next < n_beats && position[next] < middle) {
      next++;
    }
    const int32_t first =
        av_index_within(next - MAX_PEERS / 2, 0, n_beats > MAX_PEERS ? n_beats - MAX_PEERS : 0);
    int32_t count = 0;
    for (int32_t b = first; b < first + MAX_PEERS && b < n_beats; b++) {
      if (fabs(position[b] - middle) < PEER_REACH) {
        cut_shape(all, (int32_t)(position[b] + 0.5), shapes + count++ * size);
      }
    }
    float *template = templates + block * size;
    if (count == 0) {
      memset(template, 0, size * sizeof *template);
      continue;
    }
    fill_template(shapes, count, all->n_channels, template);
    set_unlikeness(all, shapes, count, template, block * AV_TEMPLATE_STEPS);
  }
  free(shapes);
  return AV_OK;
}

void av_match_peak(const av_channels *all, const float *templates, av_peak *peak) {
  const int32_t s = peak->cell / AV_STEP, centre = (int32_t)(peak->position + 0.5);
  const float *template = templates + (ptrdiff_t)(s / AV_TEMPLATE_STEPS) * all->n_channels * WIDTH;
  const int32_t is_noisy = peak->noise > shifting_noise * peak->height,
                reach = is_noisy ? MAX_SHIFT : 2;
  double fit[2 * MAX_SHIFT + 1] = {0};
  for (int32_t c = 0; c < all->n_channels; c++) {
    const float *wave = window_at(all, c, centre - reach);
    for (int32_t j = 0; j <= 2 * reach; j++) {
      fit[j] += all->channel[c].gain[s] * av_dot(template + (ptrdiff_t)c * WIDTH, wave + j, WIDTH);
    }
  }
  int32_t best = 0;
  for (int32_t j = 1; j <= 2 * reach; j++) {
    best = fit[j] > fit[best] ? j : best;
  }
  double size = 0;
  for (int32_t c = 0; c < all->n_channels; c++) {
    const float *wave = window_at(all, c, centre - reach + best);
    size += all->channel[c].gain[s] * sqrtf(av_dot(wave, wave, WIDTH));
  }
  peak->fit = fit[best];
  peak->likeness = size > 0 ? fit[best] / size : 0;
  if (is_noisy && peak->likeness > min_placing_likeness && best > 0 && best < 2 * reach) {
    peak->position = centre - reach + best + av_vertex(fit[best - 1], fit[best], fit[best + 1]);
  }
}
