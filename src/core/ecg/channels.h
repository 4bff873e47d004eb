/* The view of an ECG in which beats are sought. Each lead gives two channels: its blunt waves,
 * where muscle noise is weak and wide complexes are strong, and its sharp ones, where T waves and
 * movement are weak. A channel counts by how far its complexes stand above its noise at that
 * moment. */
#ifndef AV_ECG_CHANNELS_H
#define AV_ECG_CHANNELS_H

#include "signal.h"

enum {
  AV_CELL = 4, /* samples to a value of an envelope */
  AV_CELL_HZ = AV_ECG_HZ / AV_CELL,
  AV_STEP = 10, /* cells to a value of noise, level and weight */
  AV_STEP_HZ = AV_CELL_HZ / AV_STEP,
  AV_WAVE_PAD = 64, /* a wave may be read this far outside the signal, where it is 0 */
  AV_CELL_PAD = 64  /* and so may an envelope */
};

typedef struct {
  float *wave;        /* for each sample */
  float *envelope;    /* for each cell: the root of the energy within 50 ms */
  float *noise;       /* for each step: the envelope between complexes; NaN without signal */
  float *peak;        /* the envelope's highest value within 0.7 s */
  float *shown;       /* the lower of its highest values just before and just after */
  float *false_peaks; /* the root of the summed squares of its peaks between beats, within 1.5 s */
  float *level;       /* that of the typical complex */
  float *unlikeness;  /* from 0 to 1: how unlike each other the complexes are */
  float *gain;        /* its share of the weight, over its level */
} av_channel;

typedef struct {
  av_channel *channel; /* blunt and sharp, lead after lead */
  int32_t n_channels, n_samples, n_cells, n_steps;
  float *height;  /* for each cell: the weighted mean envelope, which is 1 for a typical complex */
  float *scratch; /* for each step */
  float *memory;
} av_channels;

/* Fills all but `false_peaks`, `unlikeness`, `gain` and `height`, with levels from the highest
 * peaks. Close it whatever the status. */
av_status av_channels_open(const av_leads *ecg, av_channels *channels);
void av_channels_close(av_channels *channels);

/* Takes the levels from the beats in these cells instead. */
void av_level_by_beats(av_channels *channels, const int32_t *cell, int32_t n_beats);

/* Fills `false_peaks`, given the beats. */
void av_measure_false_peaks(av_channels *channels, const int32_t *cell, int32_t n_beats);

/* Fills `gain` and `height`. */
void av_weigh_channels(av_channels *channels);

/* A lead's share of the weight in a cell. */
static inline double av_lead_weight(const av_channels *channels, int32_t lead, int32_t cell) {
  const av_channel *pair = channels->channel + (ptrdiff_t)2 * lead;
  const int32_t s = cell / AV_STEP;
  return pair[0].gain[s] * pair[0].level[s] + pair[1].gain[s] * pair[1].level[s];
}

/* The mean of `n` values, a multiple of 4, with peaks cut down. */
float av_mean_between_peaks(const float *x, int32_t n);

#endif
