#include "cancel.h"

#include <stdlib.h>
#include <string.h>

#include "filter.h"

enum {
  BEFORE = AV_ECG_HZ / 10, /* a beat's window runs from -100 to 500 ms */
  WIDTH = AV_ECG_HZ * 6 / 10,
  TAPER = AV_ECG_HZ * 8 / 100,
  QRS_REACH = AV_ECG_HZ * 6 / 100,
  AFTER = BEFORE + QRS_REACH,
  PEER_REACH = 25 * AV_ECG_HZ, /* a template averages the beats within 25 s */
  MIN_PEERS = 3,
  N_TERMS = 4,         /* a lead's template, its slope, and the templates of two other leads */
  N_SUMS = 32,         /* morphologies whose sums are kept up */
  ALIGNED = AFTER + 2, /* the part of a window that aligns it */
  PAD = 4,
  PADDED = WIDTH + 2 * PAD,
  DECIMATION = AV_ECG_HZ / AV_FWAVE_HZ
};

/* Atrial rates of 3 to 12 Hz pass. R/ecg-afr.R agrees. */
static const double band_hz[2] = {2.5, 16};
/* The detector places a beat to within this many samples. */
static const double max_shift = 2;
/* The ridge is this many times the power of the steps after the complex, which are those of the
 * f-waves. A share of each term's own energy keeps like terms apart where there are none. */
static const double ridge_per_power = 1500, ridge_share = 1e-4;

/* The sum over the beats of one morphology from `from` to before `to`. It slides along. */
typedef struct {
  double morphology;
  int32_t from, to;
  double *values, *counts; /* [lead][WIDTH] */
} peer_sum;

typedef struct {
  const av_leads *ecg;
  const av_beat_list *beats;
  double *position;  /* after alignment */
  double *windows;   /* [beat][lead][WIDTH] */
  double *templates; /* [lead][WIDTH], of the beat at hand */
  double *residual;  /* like the ECG */
  uint8_t *spoilt;   /* [beat][lead]: whether an artefact keeps the window out of templates */
  int32_t width;     /* how much of each window is in use */
  int32_t n_sums;
  peer_sum sums[N_SUMS];
  double fade[WIDTH], turning[WIDTH];
} workspace;

/* A window ends where the next one starts. */
static int32_t window_length(const workspace *w, int32_t b) {
  const double *position = w->beats->position;
  return b + 1 == w->beats->n_beats ? WIDTH : (int32_t)av_min(WIDTH, position[b + 1] - position[b]);
}

static double *window_of(const workspace *w, int32_t b, int32_t lead) {
  return w->windows + ((size_t)b * (size_t)w->ecg->n_leads + (size_t)lead) * WIDTH;
}

static void cut_windows(workspace *w, int32_t width) {
  w->width = width;
  w->n_sums = 0;
  for (int32_t b = 0; b < w->beats->n_beats; b++) {
    for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
      av_interpolate(av_lead(w->ecg, lead), w->ecg->n_samples, w->position[b] - BEFORE, width,
                     window_of(w, b, lead));
    }
  }
}

/* How much of a beat's window in one lead goes into templates. */
static int32_t shared_length(const workspace *w, int32_t b, int32_t lead) {
  const int32_t centre = av_index_within((int32_t)w->beats->position[b], 0, w->ecg->n_samples - 1);
  if (isnan(av_lead(w->ecg, lead)[centre]) || w->spoilt[(ptrdiff_t)b * w->ecg->n_leads + lead]) {
    return 0;
  }
  return av_index_within(window_length(w, b), 0, w->width);
}

static double window_energy(const workspace *w, int32_t b, int32_t lead) {
  const double *window = window_of(w, b, lead);
  const int32_t length = window_length(w, b);
  double sum = 0, squares = 0, count = 0;
  for (int32_t j = 0; j < length; j += 2) {
    sum += window[j];
    squares += window[j] * window[j];
    count++;
  }
  return count > 0 ? squares - sum * sum / count : 0;
}

/* One jolt of an electrode would leave its trace in every beat whose template it entered. So a
 * window is left out if it swings twice as far as three in four nearby ones of its morphology.
 * `energy` is room for a value a beat. */
static void mark_spoilt(workspace *w, int32_t lead, double *energy) {
  enum { REACH = 6, REACH_SAMPLES = 8 * AV_ECG_HZ };
  const av_beat_list *beats = w->beats;
  for (int32_t b = 0; b < beats->n_beats; b++) {
    energy[b] = window_energy(w, b, lead);
  }
  for (int32_t b = 0; b < beats->n_beats; b++) {
    int32_t n_peers = 0, n_smaller = 0;
    for (int32_t p = b < REACH ? 0 : b - REACH; p <= b + REACH && p < beats->n_beats; p++) {
      if (p != b && beats->morphology[p] == beats->morphology[b] &&
          fabs(beats->position[p] - beats->position[b]) < REACH_SAMPLES) {
        n_peers++;
        n_smaller += energy[b] > 4 * energy[p];
      }
    }
    w->spoilt[(ptrdiff_t)b * w->ecg->n_leads + lead] =
        n_peers >= MIN_PEERS && 4 * n_smaller >= 3 * n_peers;
  }
}

static void add_peer(const workspace *w, const peer_sum *sum, int32_t b, double sign) {
  for (int32_t lead = 0; lead < w->ecg->n_leads && w->beats->morphology[b] == sum->morphology;
       lead++) {
    const double *window = window_of(w, b, lead);
    double *values = sum->values + (ptrdiff_t)lead * WIDTH,
           *counts = sum->counts + (ptrdiff_t)lead * WIDTH;
    const int32_t length = shared_length(w, b, lead);
#pragma omp simd
    for (int32_t j = 0; j < length; j++) {
      values[j] += sign * window[j];
      counts[j] += sign;
    }
  }
}

static const peer_sum *sum_around(workspace *w, int32_t b) {
  const double *position = w->beats->position, morphology = w->beats->morphology[b];
  int32_t slot = 0;
  while (slot < w->n_sums && slot < N_SUMS - 1 && w->sums[slot].morphology != morphology) {
    slot++;
  }
  peer_sum *sum = w->sums + slot;
  if (slot == w->n_sums || sum->morphology != morphology || sum->to <= b) {
    w->n_sums += slot == w->n_sums;
    memset(sum->values, 0, 2 * (size_t)w->ecg->n_leads * WIDTH * sizeof *sum->values);
    sum->morphology = morphology;
    for (sum->from = b; sum->from > 0 && position[b] - position[sum->from - 1] < PEER_REACH;) {
      sum->from--;
    }
    sum->to = sum->from;
  }
  while (position[b] - position[sum->from] >= PEER_REACH) {
    add_peer(w, sum, sum->from++, -1);
  }
  while (sum->to < w->beats->n_beats && position[sum->to] - position[b] < PEER_REACH) {
    add_peer(w, sum, sum->to++, 1);
  }
  return sum;
}

/* Averages the other beats of the same morphology, as a beat's own f-waves must stay out. Returns
 * whether any lead has enough of them. */
static int32_t fill_templates(workspace *w, int32_t b) {
  const peer_sum *sum = sum_around(w, b);
  int32_t any = 0;
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    const double *values = sum->values + (ptrdiff_t)lead * WIDTH,
                 *counts = sum->counts + (ptrdiff_t)lead * WIDTH, *own = window_of(w, b, lead);
    double *template = w->templates + (ptrdiff_t)lead * WIDTH;
    const int32_t length = shared_length(w, b, lead);
    int32_t known = w->width;
    while (known > 0 && counts[known - 1] - (known <= length) < MIN_PEERS) {
      known--;
    }
    const int32_t shared = length < known ? length : known;
#pragma omp simd
    for (int32_t j = 0; j < shared; j++) {
      template[j] = (values[j] - own[j]) / (counts[j] - 1);
    }
    for (int32_t j = shared; j < w->width; j++) {
      template[j] = j < known ? values[j] / counts[j] : 0;
    }
    const double level = (template[0] + template[1] + template[2]) / 3;
#pragma omp simd
    for (int32_t j = 0; j < known; j++) {
      template[j] = w->fade[j] * (template[j] - level);
    }
    any |= known > 0;
  }
  return any;
}

/* The shift in samples, common to all leads, that brings a complex onto its template. */
static double misalignment(workspace *w, int32_t b) {
  fill_templates(w, b);
  double along = 0, energy = 0;
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    const double *template = w->templates + (ptrdiff_t)lead * WIDTH,
                 *window = window_of(w, b, lead);
    for (int32_t j = BEFORE - QRS_REACH; j <= BEFORE + QRS_REACH; j++) {
      const double slope = (template[j + 1] - template[j - 1]) / 2;
      along += slope * (template[j] - window[j]);
      energy += slope * slope;
    }
  }
  return energy > 0 ? fmax(-max_shift, fmin(max_shift, along / energy)) : 0;
}

/* The steps between the `n` + 1 values of `x`, and zeros after them. */
static void fill_steps(const double *x, int32_t n, float *steps) {
  memset(steps, 0, WIDTH * sizeof *steps);
#pragma omp simd
  for (int32_t j = 0; j < n; j++) {
    steps[j] = (float)(x[j + 1] - x[j]);
  }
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
  memcpy(fitted, own, WIDTH * sizeof *fitted);
  if (n < 2 * BEFORE) {
    return;
  }
  double misfit[WIDTH], slope[WIDTH] = {2 * own[1]};
  for (int32_t j = 0; j < WIDTH; j++) {
    misfit[j] = window[j] - own[j];
  }
  for (int32_t j = 1; j < WIDTH - 1; j++) {
    slope[j] = 2 * (own[j + 1] - own[j - 1]);
  }
  float steps[N_TERMS][WIDTH], error[WIDTH];
  fill_steps(misfit, n, error);
  const double ridge =
      ridge_per_power * av_dot(error + AFTER, error + AFTER, WIDTH - AFTER) / (n - AFTER) + 1e-40;
  const double *terms[N_TERMS];
  double normal[N_TERMS][N_TERMS + 1];
  for (int32_t t = 0; t < n_terms; t++) {
    terms[t] = t == 1 ? slope : w->templates + (ptrdiff_t)source[t] * WIDTH;
    fill_steps(terms[t], n, steps[t]);
    for (int32_t u = 0; u <= t; u++) {
      normal[t][u] = normal[u][t] = av_dot(steps[t], steps[u], WIDTH);
    }
    normal[t][t] = normal[t][t] * (1 + ridge_share) + ridge;
    normal[t][n_terms] = av_dot(steps[t], error, WIDTH);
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
    const double size = normal[t][n_terms] / normal[t][t], *term = terms[t];
#pragma omp simd
    for (int32_t j = 0; j < AFTER + TAPER; j++) {
      fitted[j] += w->turning[j] * size * term[j];
    }
  }
}

static void draw_line(double *x, int32_t from, int32_t to, double share) {
  const double start = x[from], slope = to > from ? (x[to] - start) / (to - from) : 0;
  for (int32_t i = from + 1; i < to; i++) {
    x[i] += share * (start + slope * (i - from) - x[i]);
  }
}

static double step_power(const double *x, int32_t from, int32_t to) {
  double sum = 0;
  for (int32_t i = from; i < to; i++) {
    sum += (x[i + 1] - x[i]) * (x[i + 1] - x[i]);
  }
  return to > from ? sum / (to - from) : 0;
}

static void cancel_beat(workspace *w, int32_t b) {
  const int32_t n = w->ecg->n_samples, centre = (int32_t)floor(w->position[b] + 0.5);
  const int32_t first = av_index_within(centre - BEFORE, 0, n - 1);
  const int32_t last = av_index_within(centre - BEFORE + window_length(w, b), 0, n - 1);
  const int32_t has_template = fill_templates(w, b);
  for (int32_t lead = 0; lead < w->ecg->n_leads; lead++) {
    double *x = w->residual + (size_t)lead * (size_t)n, fitted[PADDED] = {0}, moved[WIDTH];
    if (!has_template) {
      draw_line(x, first, last, 1);
      continue;
    }
    fit_template(w, b, lead, fitted + PAD);
    av_interpolate(fitted, PADDED, first - w->position[b] + BEFORE + PAD, WIDTH, moved);
#pragma omp simd
    for (int32_t i = first; i < last; i++) {
      x[i] -= moved[i - first];
    }
    /* What is left of the complex fades into a line, as far as it exceeds what follows it. */
    const int32_t from = av_index_within(centre - QRS_REACH, 0, n - 1);
    const int32_t to = av_index_within(centre + QRS_REACH, 0, n - 1);
    const double inside = step_power(x, from, to), allowed = 2 * step_power(x, to, last - 1);
    if (inside > allowed) {
      draw_line(x, from, to, 1 - allowed / inside);
    }
  }
}

av_status av_cancel_qrst(const av_leads *ecg, const av_beat_list *beats, double *out) {
  const int32_t n = ecg->n_samples;
  const size_t n_beats = (size_t)beats->n_beats, size = (size_t)ecg->n_leads * WIDTH;
  const size_t n_values = (size_t)n * (size_t)ecg->n_leads;
  double *memory =
      malloc((2 * n_beats + (n_beats + 1 + 2 * (size_t)N_SUMS) * size + n_values) * sizeof *memory);
  uint8_t *spoilt = calloc(n_beats * (size_t)ecg->n_leads + 1, sizeof *spoilt);
  if (!memory || !spoilt) {
    free(memory);
    free(spoilt);
    return AV_NO_MEMORY;
  }
  workspace w = {.ecg = ecg, .beats = beats, .position = memory, .spoilt = spoilt};
  double *energy = memory + n_beats;
  w.windows = energy + n_beats;
  w.templates = w.windows + n_beats * size;
  w.residual = w.templates + size;
  for (size_t slot = 0; slot < N_SUMS; slot++) {
    w.sums[slot].values = w.residual + n_values + 2 * slot * size;
    w.sums[slot].counts = w.sums[slot].values + size;
  }
  for (int32_t j = 0; j < WIDTH; j++) {
    w.fade[j] = av_min(1, av_min((j + 1) / 4.0, (double)(WIDTH - j) / TAPER));
    /* Breathing turns the QRS complex; the T wave does not follow it closely. */
    w.turning[j] = av_within((double)(AFTER + TAPER - j) / TAPER, 0, 1);
  }
  for (size_t i = 0; i < n_values; i++) {
    w.residual[i] = isnan(ecg->values[i]) ? 0 : ecg->values[i];
  }
  for (size_t b = 0; b < n_beats; b++) {
    w.position[b] = beats->position[b];
  }
  cut_windows(&w, ALIGNED);
  for (int32_t b = 0; b < beats->n_beats; b++) {
    w.position[b] += misalignment(&w, b);
  }
  cut_windows(&w, WIDTH);
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    mark_spoilt(&w, lead, energy);
  }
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
  free(spoilt);
  return AV_OK;
}
