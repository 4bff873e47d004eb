#include "channels.h"

#include <stdlib.h>

#include "filter.h"

enum {
  NOISE_REACH = 24, /* cells */
  PEAK_REACH = 3,   /* steps */
  FADE_REACH = 6,
  FALSE_PEAK_REACH = 7,
  LEVEL_REACH_S = 5,
  MEMORY_REACH_S = 14,
  LEVEL_BEATS = 11,
  MIN_LEVEL_BEATS = 3,
  STEP_ARRAYS = 7 /* those of av_channel */
};

static const double lowest_hz = 5, split_hz = 11;
/* Noise below this share of the complexes gives a channel no more weight. */
static const double negligible_noise = 0.08;
/* Blunt waves of the atria and of movement are more like complexes than sharp ones are. */
static const double blunt_weight = 0.7;
/* In levels. An artefact in one lead, however tall, counts only by that lead's weight. */
static const float max_height = 1.2F;

float av_mean_between_peaks(const float *x, int32_t n) {
  float limit = INFINITY;
  for (int32_t round = 0; round < 3; round++) {
    float sum[4] = {0};
    for (int32_t i = 0; i < n; i += 4) {
      for (int32_t j = 0; j < 4; j++) {
        sum[j] += x[i + j] < limit ? x[i + j] : limit;
      }
    }
    limit = (sum[0] + sum[2] + (sum[1] + sum[3])) / (float)n;
  }
  return limit;
}

static void fill_envelope(const av_channels *all, const av_channel *channel) {
  float e1 = 0, e2 = 0, e3 = 0, e4 = 0;
  for (int32_t cell = -2; cell < all->n_cells; cell++) {
    const float *x = channel->wave + (ptrdiff_t)(cell + 2) * AV_CELL;
    const float e0 = x[0] * x[0] + x[1] * x[1] + (x[2] * x[2] + x[3] * x[3]);
    channel->envelope[cell] = cell < 0 ? 0 : sqrtf(e0 + e1 + e2 + e3 + e4);
    e4 = e3;
    e3 = e2;
    e2 = e1;
    e1 = e0;
  }
}

static float highest_of(const float *x, int32_t n, int32_t from, int32_t to) {
  float most = 0;
  for (int32_t i = from < 0 ? 0 : from, last = to < n ? to : n - 1; i <= last; i++) {
    most = x[i] > most ? x[i] : most;
  }
  return most;
}

static void measure_steps(const av_channels *all, const double *lead, const av_channel *channel) {
  float *highest = all->scratch;
  for (int32_t s = 0; s < all->n_steps; s++) {
    highest[s] = highest_of(channel->envelope, all->n_cells, s * AV_STEP, (s + 1) * AV_STEP - 1);
  }
  for (int32_t s = 0; s < all->n_steps; s++) {
    const int32_t middle = s * AV_STEP + AV_STEP / 2, last = all->n_samples - 1;
    const int32_t first = av_index_within(middle - NOISE_REACH, 0, all->n_cells - 2 * NOISE_REACH);
    const int32_t is_lost = isnan(lead[(ptrdiff_t)s * AV_STEP * AV_CELL]) &&
                            isnan(lead[av_index_within((s + 1) * AV_STEP * AV_CELL - 1, 0, last)]);
    channel->noise[s] =
        is_lost ? NAN : av_mean_between_peaks(channel->envelope + first, 2 * NOISE_REACH);
    channel->peak[s] = highest_of(highest, all->n_steps, s - PEAK_REACH, s + PEAK_REACH);
    const float before = highest_of(highest, all->n_steps, s - FADE_REACH, s + 1);
    const float after = highest_of(highest, all->n_steps, s - 1, s + FADE_REACH);
    /* At the ends of the signal, one side is too short to hold a beat. */
    const int32_t is_end = s < FADE_REACH || s + FADE_REACH >= all->n_steps;
    channel->shown[s] = (before < after) != is_end ? before : after;
  }
}

static double quantile_of_peaks(const av_channels *all, const av_channel *channel, int32_t s,
                                int32_t reach, int32_t stride, double share) {
  double peaks[2 * MEMORY_REACH_S + 1];
  int32_t count = 0;
  for (int32_t t = s - reach * AV_STEP_HZ; t <= s + reach * AV_STEP_HZ; t += stride * AV_STEP_HZ) {
    if (t >= 0 && t < all->n_steps && !isnan(channel->noise[t])) {
      peaks[count++] = channel->peak[t];
    }
  }
  return count > 0 ? av_select_quantile(peaks, count, share) : 0;
}

/* The level follows the nearest seconds, but in a pause it must not sink to the noise. */
static void level_by_peaks(const av_channels *all, const av_channel *channel) {
  /* Low against artefacts in the nearest seconds, and high against pauses in the longer stretch. */
  const double near_quantile = 0.4, lasting_quantile = 0.65, min_share_of_lasting = 0.45;
  double level = 0, lasting = 0;
  for (int32_t s = 0; s < all->n_steps; s++) {
    if (s % (5 * AV_STEP_HZ) == 0) {
      lasting =
          quantile_of_peaks(all, channel, s + 2 * AV_STEP_HZ, MEMORY_REACH_S, 2, lasting_quantile);
    }
    if (s % AV_STEP_HZ == 0) {
      level = quantile_of_peaks(all, channel, s + AV_STEP_HZ / 2, LEVEL_REACH_S, 1, near_quantile);
    }
    channel->level[s] = (float)av_max(level, min_share_of_lasting * lasting);
  }
}

static float *take(float **next, int32_t n, int32_t pad) {
  float *start = *next + pad;
  *next = start + n + pad;
  return start;
}

static void split_lead(const double *x, int32_t n, double *work, const av_channel *pair) {
  /* Fading from the last value, over about 250 ms, keeps a step out of the filters. */
  const double fade = 0.98;
  float *blunt = pair[0].wave, *sharp = pair[1].wave;
  for (int32_t i = 0; i < n; i++) {
    work[i] = !isnan(x[i]) ? x[i] : i > 0 ? fade * work[i - 1] + 1e-60 : 0;
  }
  av_high_pass(work, n, lowest_hz);
#pragma omp simd
  for (int32_t i = 0; i < n; i++) {
    sharp[i] = (float)work[i];
  }
  av_low_pass(work, n, split_hz);
  for (int32_t i = 0; i < n; i++) {
    blunt[i] = isnan(x[i]) ? 0 : (float)work[i];
    sharp[i] = isnan(x[i]) ? 0 : sharp[i] - blunt[i];
  }
}

av_status av_channels_open(const av_leads *ecg, av_channels *all) {
  const int32_t n = ecg->n_samples, n_cells = (n + AV_CELL - 1) / AV_CELL;
  const int32_t n_steps = (n_cells + AV_STEP - 1) / AV_STEP, n_channels = 2 * ecg->n_leads;
  const size_t cells = (size_t)n_cells + 2 * (size_t)AV_CELL_PAD;
  const size_t size = (size_t)n + 2 * (size_t)AV_WAVE_PAD + cells + STEP_ARRAYS * (size_t)n_steps;
  float *next = calloc(size * (size_t)n_channels + cells + (size_t)n_steps, sizeof *next);
  *all = (av_channels){calloc((size_t)n_channels, sizeof(av_channel)),
                       n_channels,
                       n,
                       n_cells,
                       n_steps,
                       NULL,
                       NULL,
                       next};
  double *work = malloc((size_t)n * sizeof *work);
  if (!next || !all->channel || !work) {
    free(work);
    return AV_NO_MEMORY;
  }
  all->height = take(&next, n_cells, AV_CELL_PAD);
  all->scratch = take(&next, n_steps, 0);
  for (av_channel *channel = all->channel; channel < all->channel + n_channels; channel++) {
    channel->wave = take(&next, n, AV_WAVE_PAD);
    channel->envelope = take(&next, n_cells, AV_CELL_PAD);
    channel->noise = take(&next, n_steps, 0);
    channel->peak = take(&next, n_steps, 0);
    channel->false_peaks = take(&next, n_steps, 0);
    channel->shown = take(&next, n_steps, 0);
    channel->level = take(&next, n_steps, 0);
    channel->unlikeness = take(&next, n_steps, 0);
    channel->gain = take(&next, n_steps, 0);
  }
  for (int32_t c = 0; c < n_channels; c++) {
    if (c % 2 == 0) {
      split_lead(av_lead(ecg, c / 2), n, work, all->channel + c);
    }
    fill_envelope(all, all->channel + c);
    measure_steps(all, av_lead(ecg, c / 2), all->channel + c);
    level_by_peaks(all, all->channel + c);
  }
  free(work);
  return AV_OK;
}

void av_channels_close(av_channels *all) {
  free(all->channel);
  free(all->memory);
}

/* A low quantile, as ectopic beats and artefacts are more often taller than the rest. */
static const double level_quantile = 0.3;

void av_level_by_beats(av_channels *all, const int32_t *cell, int32_t n_beats) {
  for (int32_t s = 0, next = 0; s < all->n_steps; s += AV_STEP_HZ) {
    const int32_t middle = s * AV_STEP + AV_CELL_HZ / 2;
    while (next < n_beats && cell[next] < middle) {
      next++;
    }
    int32_t from = next, to = next;
    while (to - from < LEVEL_BEATS) {
      const int32_t before = from > 0 ? middle - cell[from - 1] : INT32_MAX;
      const int32_t after = to < n_beats ? cell[to] - middle : INT32_MAX;
      if ((before < after ? before : after) > MEMORY_REACH_S * AV_CELL_HZ) {
        break;
      }
      from -= before < after;
      to += before >= after;
    }
    for (int32_t c = 0; c < all->n_channels && to - from >= MIN_LEVEL_BEATS; c++) {
      const av_channel *channel = all->channel + c;
      double heights[LEVEL_BEATS];
      int32_t count = 0;
      for (int32_t b = from; b < to; b++) {
        heights[count] = channel->envelope[cell[b]];
        count += heights[count] > 0;
      }
      const float level =
          count >= MIN_LEVEL_BEATS ? (float)av_select_quantile(heights, count, level_quantile) : 0;
      for (int32_t t = s; t < s + AV_STEP_HZ && t < all->n_steps && level > 0; t++) {
        channel->level[t] = level;
      }
    }
  }
}

void av_measure_false_peaks(av_channels *all, const int32_t *cell, int32_t n_beats) {
  enum { BEFORE = 6, AFTER = 8 }; /* the cells of a complex */
  for (int32_t c = 0; c < all->n_channels; c++) {
    const av_channel *channel = all->channel + c;
    float *highest = all->scratch;
    for (int32_t s = 0; s < all->n_steps; s++) {
      highest[s] = 0;
    }
    for (int32_t b = 0; b <= n_beats; b++) {
      const int32_t end = b < n_beats ? cell[b] - BEFORE : all->n_cells;
      for (int32_t i = b > 0 ? cell[b - 1] + AFTER : 0; i < end; i++) {
        float *most = highest + i / AV_STEP;
        *most = channel->envelope[i] > *most ? channel->envelope[i] : *most;
      }
    }
    for (int32_t s = 0; s < all->n_steps; s++) {
      float sum = 0;
      const int32_t last = av_index_within(s + FALSE_PEAK_REACH, 0, all->n_steps - 1);
      for (int32_t t = s < FALSE_PEAK_REACH ? 0 : s - FALSE_PEAK_REACH; t <= last; t++) {
        sum += highest[t] * highest[t];
      }
      channel->false_peaks[s] = sqrtf(sum);
    }
  }
}

/* What each fault counts for beside noise. Peaks are a fault from `tall_from` levels on. */
static const double unlike_as_noise = 0.5, false_peaks_as_noise = 0.15, tall_as_noise = 0.04,
                    tall_from = 1.5;
/* A faded lead keeps a little weight, and one near its full height has all. */
static const double min_shown = 0.05, shown_gain = 1.1;

/* The inverse of the squares of all that speaks against a channel, each as a share of its level. */
static double weight_of(const av_channels *all, int32_t c, int32_t s) {
  const av_channel *channel = all->channel + c, *other = all->channel + (c ^ 1);
  const double level = channel->level[s];
  if (!(level > 1e-15) || isnan(channel->noise[s])) {
    return 0;
  }
  const double noise = channel->noise[s] / level,
               unlikeness = unlike_as_noise * channel->unlikeness[s];
  /* A lead that fades has little noise, but must not outvote those that still show beats. */
  const double seen =
      av_max(other->shown[s] / (other->level[s] + 1e-30), channel->shown[s] / level);
  const double shown = av_min(1, min_shown + shown_gain * seen);
  const double false_peaks = false_peaks_as_noise * channel->false_peaks[s] / level,
               tall = tall_as_noise * av_max(0, channel->peak[s] / level - tall_from);
  return shown * shown /
         (false_peaks * false_peaks + tall * tall + noise * noise + unlikeness * unlikeness +
          negligible_noise * negligible_noise);
}

void av_weigh_channels(av_channels *all) {
  for (int32_t s = 0; s < all->n_steps; s++) {
    double total = 0;
    for (int32_t c = 0; c < all->n_channels; c++) {
      total += all->channel[c].gain[s] = (float)(weight_of(all, c, s) * (c % 2 ? 1 : blunt_weight));
    }
    float height[AV_STEP] = {0};
    for (int32_t c = 0; c < all->n_channels; c++) {
      const av_channel *channel = all->channel + c;
      if (channel->gain[s] > 0) {
        const float gain = channel->gain[s] = (float)(channel->gain[s] / total / channel->level[s]);
        const float most = max_height * channel->level[s],
                    *envelope = channel->envelope + (ptrdiff_t)s * AV_STEP;
        for (int32_t j = 0; j < AV_STEP; j++) {
          height[j] += gain * (envelope[j] < most ? envelope[j] : most);
        }
      }
    }
    for (int32_t j = 0; j < AV_STEP; j++) {
      all->height[s * AV_STEP + j] = height[j];
    }
  }
}
