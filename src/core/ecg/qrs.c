#include "qrs.h"

#include <stdlib.h>

#include "matched.h"

typedef struct {
  const double *weights;
  av_channels channels;
  av_peak *peaks;
  int32_t n_peaks;
  int32_t *chosen, *cell;
  float *templates;
  double *between;
} search;

static av_status choose(search *s, int32_t n_guide, av_qrs *found) {
  const av_status status =
      av_choose_beats(s->peaks, s->n_peaks, found->position, n_guide, s->chosen, &found->n_beats);
  for (int32_t b = 0; status == AV_OK && b < found->n_beats; b++) {
    found->position[b] = s->peaks[s->chosen[b]].position;
    s->cell[b] = s->peaks[s->chosen[b]].cell;
  }
  return status;
}

/* Smooth ventricular beats would drag the levels down. Overwrites `chosen`. */
static void set_levels(search *s, int32_t n_beats) {
  int32_t count = 0;
  for (int32_t b = 0; b < n_beats; b++) {
    if (av_plain_evidence(s->peaks + s->chosen[b]) > 0) {
      s->chosen[count++] = s->cell[b];
    }
  }
  av_level_by_beats(&s->channels, s->chosen, count);
}

/* The plainest beats teach the second search what a beat is like, and which channels to trust. */
static av_status find_beats(const av_leads *ecg, search *s, av_qrs *found) {
  av_channels *channels = &s->channels;
  av_weigh_channels(channels);
  s->n_peaks = av_find_peaks(ecg, channels, s->peaks);
  for (int32_t i = 0; i < s->n_peaks; i++) {
    s->peaks[i].evidence = av_first_evidence(s->peaks + i);
  }
  av_status status = choose(s, 0, found);
  if (status == AV_OK) {
    status = av_fill_templates(channels, found->position, found->n_beats, s->templates);
  }
  if (status != AV_OK) {
    return status;
  }
  set_levels(s, found->n_beats);
  av_measure_false_peaks(channels, s->cell, found->n_beats);
  av_weigh_channels(channels);
  s->n_peaks = av_find_peaks(ecg, channels, s->peaks);
  av_measure_other_peaks(channels, s->cell, found->n_beats, s->between, s->peaks, s->n_peaks);
  for (int32_t i = 0; i < s->n_peaks; i++) {
    av_match_peak(channels, s->templates, s->peaks + i);
    s->peaks[i].evidence = av_evidence(s->peaks + i, s->weights);
  }
  /* Each choice gives the next a better idea of the rhythm. */
  status = choose(s, found->n_beats, found);
  return status == AV_OK ? choose(s, found->n_beats, found) : status;
}

/* The usual slope of the leads around `cell`, over their steepest. */
static double baseline_motion(const av_leads *ecg, const av_channels *all, int32_t cell) {
  enum { SPAN = 48, LAG = AV_ECG_HZ / 25 };
  float slope[SPAN] = {0}, steepest = 0;
  const int32_t first =
      av_index_within((cell - SPAN / 2) * AV_CELL, 0, ecg->n_samples - SPAN * AV_CELL - LAG);
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    const double *x = av_lead(ecg, lead) + first;
    const double gain = all->channel[2 * lead + 1].gain[cell / AV_STEP];
    for (int32_t j = 0; j < SPAN; j++, x += AV_CELL) {
      slope[j] += (float)av_max(gain * fabs(x[LAG] - x[0]), 0);
    }
  }
  for (int32_t j = 0; j < SPAN; j++) {
    steepest = slope[j] > steepest ? slope[j] : steepest;
  }
  return steepest > 0 ? av_mean_between_peaks(slope, SPAN) / steepest : 0;
}

static av_traits traits_of(const av_leads *ecg, const search *s, int32_t b) {
  const av_peak *peak = s->peaks + s->chosen[b];
  const int32_t from = b > 0 ? s->cell[b - 1] : 0;
  double sum = 0;
  for (int32_t cell = from; cell <= peak->cell; cell++) {
    sum += s->channels.height[cell];
  }
  return (av_traits){peak->likeness,
                     peak->fit,
                     peak->sharp_height,
                     peak->sharpness,
                     av_min(1, peak->noise / peak->height),
                     sum / (peak->cell - from + 1),
                     baseline_motion(ecg, &s->channels, peak->cell),
                     1};
}

static void mark_readable(const av_leads *ecg, uint8_t *readable) {
  for (int32_t i = 0; i < ecg->n_samples; i++) {
    int32_t lead = 0;
    while (lead < ecg->n_leads && isnan(av_lead(ecg, lead)[i])) {
      lead++;
    }
    readable[i] = lead < ecg->n_leads;
  }
}

static void list_candidates(const search *s, av_candidate *candidates) {
  for (int32_t i = 0; i < s->n_peaks; i++) {
    const av_peak *peak = s->peaks + i;
    candidates[i] = (av_candidate){peak->position, peak->height, av_smooth_evidence(peak), {0}};
    av_evidence_terms(peak, candidates[i].terms);
  }
}

av_status av_detect_qrs(const av_leads *ecg, const double *weights, av_qrs *found,
                        av_candidate *candidates) {
  search s = {.weights = weights};
  av_status status = av_channels_open(ecg, &s.channels);
  const size_t most = (size_t)av_most_peaks(ecg->n_samples);
  s.peaks = malloc(most * sizeof *s.peaks);
  s.chosen = malloc(2 * most * sizeof *s.chosen);
  s.between = malloc(most * sizeof *s.between);
  s.templates = malloc(av_templates_size(&s.channels) * sizeof *s.templates);
  found->n_beats = 0;
  if (status == AV_OK && s.peaks && s.chosen && s.between && s.templates) {
    s.cell = s.chosen + most;
    status = find_beats(ecg, &s, found);
    for (int32_t b = 0; status == AV_OK && b < found->n_beats; b++) {
      found->traits[b] = traits_of(ecg, &s, b);
      for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
        found->lead_weight[(ptrdiff_t)b * ecg->n_leads + lead] =
            av_lead_weight(&s.channels, lead, s.cell[b]);
      }
    }
    mark_readable(ecg, found->readable);
    if (candidates && status == AV_OK) {
      list_candidates(&s, candidates);
    }
  } else {
    status = AV_NO_MEMORY;
  }
  av_channels_close(&s.channels);
  free(s.peaks);
  free(s.chosen);
  free(s.between);
  free(s.templates);
  return status;
}
