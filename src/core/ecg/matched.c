#include "matched.h"

#include <stdlib.h>

#include "filter.h"

enum {
  REACH = AV_ECG_HZ * 6 / 100,
  WIDTH = 2 * REACH + 1,
  STEP = AV_ECG_HZ / 4,  /* noise is judged this often */
  BLOCK = 5 * AV_ECG_HZ, /* and a template serves this long */
  PEER_REACH = 12 * AV_ECG_HZ,
  MAX_PEERS = (2 * PEER_REACH + BLOCK) / (AV_QRS_SPACING / 8),
  MIN_PEERS = 8,
  SPACING = AV_ECG_HZ / 4
};

static const double sharp_hz = 9;
/* Both are shares of the template's size. */
static const double noisy_above = 0.25, min_score = 0.45;

typedef struct {
  double wave[WIDTH], energy, weight;
} lead_template;

/* The median of the beats around a block. Its energy is 0 if too few of them are like it, as a
 * filter matched to noise would find its like in more noise. */
static void fill_template(const double *x, int32_t n, const av_qrs *found, int32_t block_start,
                          lead_template *template) {
  int32_t peers[MAX_PEERS], count = 0;
  for (int32_t b = 0; b < found->n_beats && count < MAX_PEERS; b++) {
    if (fabs(found->position[b] - block_start - BLOCK / 2.0) < PEER_REACH + BLOCK / 2.0) {
      peers[count++] = (int32_t)floor(found->position[b] + 0.5);
    }
  }
  *template = (lead_template){{0}, 0, 0};
  for (int32_t j = 0; j < WIDTH && count >= MIN_PEERS; j++) {
    double values[MAX_PEERS];
    for (int32_t p = 0; p < count; p++) {
      values[p] = av_sample(x, n, peers[p] + j - REACH);
    }
    template->wave[j] = av_select_quantile(values, count, 0.5);
    template->energy += template->wave[j] * template->wave[j];
  }
  int32_t n_alike = 0;
  for (int32_t p = 0; p < count; p++) {
    double misfit = 0;
    for (int32_t j = 0; j < WIDTH; j++) {
      const double error = av_sample(x, n, peers[p] + j - REACH) - template->wave[j];
      misfit += error * error;
    }
    n_alike += misfit < 0.4 * template->energy;
  }
  if (3 * n_alike < count) {
    template->energy = 0;
  }
}

/* Weighs each lead by its noise in the second around `centre`. Returns whether all are noisy. */
static int32_t weigh_leads(const av_leads *sharp, int32_t centre, lead_template *templates) {
  double best = 0;
  for (int32_t lead = 0; lead < sharp->n_leads; lead++) {
    const double *x = av_lead(sharp, lead);
    lead_template *template = &templates[lead];
    template->weight = 0;
    if (!(template->energy > 1e-40) || centre >= sharp->n_samples || isnan(x[centre])) {
      continue;
    }
    double sizes[AV_ECG_HZ / 4];
    for (int32_t j = 0; j < AV_ECG_HZ / 4; j++) {
      sizes[j] = fabs(av_sample(x, sharp->n_samples, centre - AV_ECG_HZ / 2 + 4 * j));
    }
    const double noise = av_select_quantile(sizes, AV_ECG_HZ / 4, 0.5);
    template->weight = 1 / (WIDTH * noise * noise / template->energy + 0.003);
    best = fmax(best, template->weight);
  }
  return best > 0 && best < 1 / (noisy_above * noisy_above);
}

/* The size at which the template fits, times the share of the energy that it then explains. */
static double match(const av_leads *sharp, const lead_template *templates, int32_t i) {
  double along = 0, energy = 0, total = 0;
  for (int32_t lead = 0; lead < sharp->n_leads; lead++) {
    const lead_template *template = &templates[lead];
    for (int32_t j = 0; j<WIDTH &&template->weight> 0; j++) {
      const double value = av_sample(av_lead(sharp, lead), sharp->n_samples, i + j - REACH);
      along += template->weight / template->energy * value * template->wave[j];
      energy += template->weight / template->energy * value * value;
    }
    total += template->weight;
  }
  return along > 0 ? fmin(along / total, 1.2) * along * along / (energy * total) : 0;
}

/* Within one step, sets `position` at the peaks of the matched filter and clears it elsewhere. */
static void redetect(const av_leads *sharp, const lead_template *templates, int32_t first,
                     double *position) {
  double score[STEP + 2 * SPACING];
  for (int32_t j = 0; j < STEP + 2 * SPACING; j++) {
    score[j] = match(sharp, templates, first + j - SPACING);
  }
  for (int32_t j = 0; j < STEP && first + j < sharp->n_samples; j++) {
    const double *at = score + SPACING + j;
    int32_t is_peak = *at > min_score;
    for (int32_t k = 1; k <= SPACING && is_peak; k++) {
      is_peak = at[-k] < *at && at[k] <= *at;
    }
    position[first + j] = is_peak ? first + j + av_vertex(at[-1], *at, at[1]) : NAN;
  }
}

av_status av_match_in_noise(const av_leads *ecg, av_qrs *found) {
  const int32_t n = ecg->n_samples;
  /* `position` holds, for each sample, the exact place of a beat there or NaN. */
  double *position = malloc((size_t)n * (size_t)(ecg->n_leads + 1) * sizeof *position);
  lead_template *templates = malloc((size_t)ecg->n_leads * sizeof *templates);
  if (!position || !templates) {
    free(position);
    free(templates);
    return AV_NO_MEMORY;
  }
  const av_leads sharp = {position + n, n, ecg->n_leads};
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    double *x = position + (size_t)(lead + 1) * (size_t)n;
    for (int32_t i = 0; i < n; i++) {
      x[i] = av_sample(av_lead(ecg, lead), n, i);
    }
    av_high_pass(x, n, sharp_hz);
    for (int32_t i = 0; i < n; i++) {
      x[i] = isnan(av_lead(ecg, lead)[i]) ? NAN : x[i];
    }
  }
  for (int32_t i = 0; i < n; i++) {
    position[i] = NAN;
  }
  for (int32_t b = 0; b < found->n_beats; b++) {
    position[av_index_within((int32_t)found->position[b], 0, n - 1)] = found->position[b];
  }
  for (int32_t first = 0; first < n; first += STEP) {
    for (int32_t lead = 0; first % BLOCK == 0 && lead < ecg->n_leads; lead++) {
      fill_template(av_lead(&sharp, lead), n, found, first, &templates[lead]);
    }
    if (found->readable[first] && weigh_leads(&sharp, first + STEP / 2, templates)) {
      redetect(&sharp, templates, first, position);
    }
  }
  found->n_beats = 0;
  for (int32_t i = 0, free_from = 0; i < n; i++) {
    if (!isnan(position[i]) && i >= free_from) {
      found->position[found->n_beats++] = position[i];
      free_from = i + AV_QRS_SPACING;
    }
  }
  free(position);
  free(templates);
  return AV_OK;
}
