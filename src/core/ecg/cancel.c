#include "cancel.h"

#include <stdlib.h>
#include <string.h>

#include "filter.h"

enum {
  BEFORE = AV_ECG_HZ / 10, /* a beat's window runs from -100 to 500 ms */
  WIDTH = AV_ECG_HZ * 6 / 10,
  TAPER = AV_ECG_HZ * 8 / 100,
  QRS_REACH = AV_ECG_HZ * 6 / 100,
  PEER_REACH = 25 * AV_ECG_HZ, /* a template averages the beats within 25 s */
  MIN_PEERS = 3,
  N_TERMS = 4, /* a lead's template, its slope, and the templates of two other leads */
  DECIMATION = AV_ECG_HZ / AV_FWAVE_HZ
};

static const double band_hz[2] = {2.5, 16};

typedef struct {
  const av_leads *ecg;
  const av_beat_list *beats;
  double *position;  /* after alignment */
  double *windows;   /* [beat][lead][WIDTH] */
  double *templates; /* [lead][WIDTH], of the beat at hand */
  double *residual;  /* like the ECG */
} workspace;

/* A window ends where the next one starts. */
static int32_t window_length(const workspace *w, int32_t b) {
  const double *position = w->beats->position;
  return b + 1 == w->beats->n_beats ? WIDTH : (int32_t)fmin(WIDTH, position[b + 1] - position[b]);
}

static double *window_of(const workspace *w, int32_t b, int32_t lead) {
  return w->windows + ((size_t)b * (size_t)w->ecg->n_leads + (size_t)lead) * WIDTH;
}

static void cut_windows(const workspace *w) {
  const int32_t n = w->ecg->n_samples;
  for (int32_t b = 0; b < w->beats->n_beats; b++) {
    for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
      double *window = window_of(w, b, lead);
      for (int32_t j = 0; j < WIDTH; j++) {
        window[j] = av_sample_at(av_lead(w->ecg, lead), n, w->position[b] + j - BEFORE);
      }
    }
  }
}

/* Averages the other beats of the same morphology, as a beat's own f-waves must stay out. Returns
 * whether there are enough of them. */
static int32_t fill_template(const workspace *w, int32_t b, int32_t lead) {
  const av_beat_list *beats = w->beats;
  const double *x = av_lead(w->ecg, lead);
  double *template = w->templates + (ptrdiff_t)lead * WIDTH, count[WIDTH] = {0};
  memset(template, 0, WIDTH * sizeof *template);
  int32_t peer = b;
  while (peer > 0 && beats->position[b] - beats->position[peer - 1] < PEER_REACH) {
    peer--;
  }
  for (; peer < beats->n_beats && beats->position[peer] - beats->position[b] < PEER_REACH; peer++) {
    const int32_t centre =
        av_index_within((int32_t)beats->position[peer], 0, w->ecg->n_samples - 1);
    if (peer == b || beats->morphology[peer] != beats->morphology[b] || isnan(x[centre])) {
      continue;
    }
    const double *window = window_of(w, peer, lead);
    for (int32_t j = 0, length = window_length(w, peer); j < length; j++) {
      template[j] += window[j];
      count[j]++;
    }
  }
  const double level = (template[0] + template[1] + template[2]) / (3 * fmax(1, count[0]));
  for (int32_t j = 0; j < WIDTH; j++) {
    const double fade = fmin(1, fmin((j + 1) / 4.0, (double)(WIDTH - j) / TAPER));
    template[j] = count[j] < MIN_PEERS ? 0 : fade *(template[j] / count[j] - level);
  }
  return count[0] >= MIN_PEERS;
}

static double slope_of(const double *template, int32_t j) {
  return (av_sample(template, WIDTH, j + 1) - av_sample(template, WIDTH, j - 1)) / 2;
}

/* The shift in samples, common to all leads, that brings a complex onto its template. */
static double misalignment(const workspace *w, int32_t b) {
  double along = 0, energy = 0;
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    fill_template(w, b, lead);
    const double *template = w->templates + (ptrdiff_t)lead * WIDTH,
                 *window = window_of(w, b, lead);
    for (int32_t j = BEFORE - QRS_REACH; j <= BEFORE + QRS_REACH; j++) {
      along += slope_of(template, j) * (template[j] - window[j]);
      energy += slope_of(template, j) * slope_of(template, j);
    }
  }
  return energy > 0 ? fmax(-2, fmin(2, along / energy)) : 0;
}

static double dot(const double *a, const double *b, int32_t n) {
  double sum = 0;
  for (int32_t j = 0; j < n; j++) {
    sum += a[j] * b[j];
  }
  return sum;
}

/* Corrects a lead's template for scale, shift and rotation of the heart's axis. The fit compares
 * first differences, in which the QRS complex outweighs f-waves and wander, and is a ridge
 * regression, so a term that is no larger than the f-waves cannot absorb them. */
static void fit_template(const workspace *w, int32_t b, int32_t lead, double *fitted) {
  const int32_t n_leads = w->ecg->n_leads, n = window_length(w, b) - 1;
  const int32_t n_terms = n_leads < 3 ? n_leads + 1 : N_TERMS;
  const int32_t source[N_TERMS] = {lead, lead, (lead + 1) % n_leads,
                                   (lead + n_leads - 1) % n_leads};
  const double *own = w->templates + (ptrdiff_t)lead * WIDTH, *window = window_of(w, b, lead);
  double terms[N_TERMS][WIDTH], steps[N_TERMS][WIDTH], error[WIDTH];
  memcpy(fitted, own, WIDTH * sizeof *fitted);
  if (n < 2 * BEFORE) {
    return;
  }
  for (int32_t j = 0; j < n; j++) {
    error[j] = window[j + 1] - window[j] - (own[j + 1] - own[j]);
  }
  const int32_t after = BEFORE + QRS_REACH;
  const double ridge = 1500 * dot(error + after, error + after, n - after) / (n - after) + 1e-40;
  double normal[N_TERMS][N_TERMS + 1];
  for (int32_t t = 0; t < n_terms; t++) {
    for (int32_t j = 0; j < WIDTH; j++) {
      terms[t][j] = t == 1 ? 4 * slope_of(own, j) : w->templates[source[t] * WIDTH + j];
    }
    for (int32_t j = 0; j < n; j++) {
      steps[t][j] = terms[t][j + 1] - terms[t][j];
    }
    for (int32_t u = 0; u <= t; u++) {
      normal[t][u] = normal[u][t] = dot(steps[t], steps[u], n);
    }
    normal[t][t] = normal[t][t] * (1 + 1e-6) + ridge;
    normal[t][n_terms] = dot(steps[t], error, n);
  }
  for (int32_t t = 0; t < n_terms; t++) {
    for (int32_t u = 0; u < n_terms; u++) {
      const double factor = u == t ? 0 : normal[u][t] / normal[t][t];
      for (int32_t v = t; v <= n_terms; v++) {
        normal[u][v] -= factor * normal[t][v];
      }
    }
  }
  for (int32_t t = 0; t < n_terms; t++) {
    for (int32_t j = 0; j < WIDTH; j++) {
      /* Breathing turns the QRS complex; the T wave does not follow it closely. */
      const double share = fmax(0, fmin(1, (double)(after + TAPER - j) / TAPER));
      fitted[j] += share * normal[t][n_terms] / normal[t][t] * terms[t][j];
    }
  }
}

static void draw_line(double *x, int32_t from, int32_t to, double share) {
  for (int32_t i = from + 1; i < to; i++) {
    x[i] += share * (x[from] + (x[to] - x[from]) * (i - from) / (to - from) - x[i]);
  }
}

static double step_power(const double *x, int32_t from, int32_t to) {
  double sum = 0;
  for (int32_t i = from; i < to; i++) {
    sum += (x[i + 1] - x[i]) * (x[i + 1] - x[i]);
  }
  return to > from ? sum / (to - from) : 0;
}

static void cancel_beat(const workspace *w, int32_t b) {
  const int32_t n = w->ecg->n_samples, centre = (int32_t)floor(w->position[b] + 0.5);
  const int32_t first = av_index_within(centre - BEFORE, 0, n - 1);
  const int32_t last = av_index_within(centre - BEFORE + window_length(w, b), 0, n - 1);
  int32_t has_template = 0;
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    has_template |= fill_template(w, b, lead);
  }
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    double *x = w->residual + (size_t)lead * (size_t)n, fitted[WIDTH];
    if (!has_template) {
      draw_line(x, first, last, 1);
      continue;
    }
    fit_template(w, b, lead, fitted);
    for (int32_t i = first; i < last; i++) {
      x[i] -= av_sample_at(fitted, WIDTH, i - w->position[b] + BEFORE);
    }
    /* What is left of the complex fades into a line, as far as it exceeds what follows it. */
    const int32_t from = av_index_within(centre - QRS_REACH, 0, n - 1);
    const int32_t to = av_index_within(centre + QRS_REACH, 0, n - 1);
    const double inside = step_power(x, from, to), allowed = 2 * step_power(x, to, last - 1);
    draw_line(x, from, to, inside > allowed ? 1 - allowed / inside : 0);
  }
}

av_status av_cancel_qrst(const av_leads *ecg, const av_beat_list *beats, double *out) {
  const int32_t n = ecg->n_samples;
  const size_t n_beats = (size_t)beats->n_beats, size = (size_t)ecg->n_leads * WIDTH;
  const size_t n_values = (size_t)n * (size_t)ecg->n_leads;
  double *memory = malloc((n_beats + (n_beats + 1) * size + n_values) * sizeof *memory);
  if (!memory) {
    return AV_NO_MEMORY;
  }
  const workspace w = {ecg,
                       beats,
                       memory,
                       memory + n_beats,
                       memory + n_beats * (size + 1),
                       memory + n_beats * (size + 1) + size};
  for (size_t i = 0; i < n_values; i++) {
    w.residual[i] = isnan(ecg->values[i]) ? 0 : ecg->values[i];
  }
  for (size_t b = 0; b < n_beats; b++) {
    w.position[b] = beats->position[b];
  }
  cut_windows(&w);
  for (int32_t b = 0; b < beats->n_beats; b++) {
    w.position[b] += misalignment(&w, b);
  }
  cut_windows(&w);
  for (int32_t b = 0; b < beats->n_beats; b++) {
    cancel_beat(&w, b);
  }
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    double *x = w.residual + (size_t)lead * (size_t)n;
    av_high_pass(x, n, band_hz[0]);
    av_low_pass(x, n, band_hz[1]);
    for (int32_t i = 0; i < n; i += DECIMATION) {
      *out++ = isnan(av_lead(ecg, lead)[i]) ? NAN : x[i];
    }
  }
  free(memory);
  return AV_OK;
}
