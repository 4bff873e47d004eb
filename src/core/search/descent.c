#include "descent.h"

#include <stdlib.h>
#include <string.h>

#include "gauss_newton.h"

/* Probes come in opposite pairs, with this sd in each field's scale. At every step the earlier
 * ones keep this share of their weight. */
enum { N_PROBES = 12 };
static const double PROBE_SD = 0.35, MEMORY = 0.88;

/* So many descents are simulated together, which fills the engine's lanes twice. */
enum { MOST_TOGETHER = 8 };

/* Each step's simulations take a few seeds (patients.c), and the probes' places another. */
enum { SEEDS_PER_STEP = 4, PROBE_SEED = 3 };

/* A drift seldom goes further than this many of its standard deviations. */
static const double DRIFT_REACH = 2.5;

/* The curves in `params` are the fast and the slow pathway's refractory period, and their delay. */
enum { CURVE = 3, FAST_PERIOD = 0, FAST_DELAY = 6, SLOW_DELAY = 9 };

typedef union {
  av_patient patient;
  double fields[AV_PATIENT_FIELDS];
} candidate;

typedef struct {
  int32_t window;
  candidate start, now;
  double weights[AV_GRID_BINS], n_pairs;
  av_regression regression;
} descent_state;

/* What one thread needs for its descents. */
typedef struct {
  const av_descent *descent;
  av_path path;
  int32_t n, n_moved, moved[AV_MAX_MOVED]; /* the fields that move */
  descent_state states[MOST_TOGETHER];
  av_patient *tried;
  int32_t *histograms;
  double *moments;
} workspace;

static av_model model_of(const av_patient *patient) {
  return av_model_from(patient->params, 1, 0, 0);
}

/* Echoes make a simulation ten to thirty times slower, and sets without them fit real recordings
 * as well. This shortens the delays until two cannot outlast a refractory period, at any tone. */
static void prevent_echoes(av_patient *patient) {
  const av_model model = model_of(patient);
  const av_curve *r = model.refractory, *d = model.delay;
  const double tone = exp(DRIFT_REACH * patient->drift * (1 + patient->drift_power)) *
                      (2 + patient->breathing) / (2 - patient->breathing);
  const double round_trip_ms =
      2 * tone * fmax(d[0].min_ms + d[0].delta_ms, d[1].min_ms + d[1].delta_ms);
  const double factor = fmin(fmin(r[0].min_ms, r[1].min_ms) / round_trip_ms, 1);
  for (int i = 0; i < 2; i++) { /* not the time constants */
    patient->params[FAST_DELAY + i] *= factor;
    patient->params[SLOW_DELAY + i] *= factor;
  }
}

static bool is_ordered(const av_patient *patient) {
  const av_model model = model_of(patient);
  return av_model_is_ordered(&model);
}

static void clamp_fields(const workspace *work, candidate *x) {
  for (int32_t i = 0; i < work->n_moved; i++) {
    const int32_t field = work->moved[i];
    x->fields[field] =
        fmin(fmax(x->fields[field], work->descent->lower[field]), work->descent->upper[field]);
  }
}

/* Within the limits. What breaks the two-pathway rule takes the fast pathway of its `parent`, and
 * failing that both. */
static candidate allowed(const workspace *work, candidate x, const av_patient *parent) {
  clamp_fields(work, &x);
  prevent_echoes(&x.patient);
  clamp_fields(work, &x);
  double *params = x.patient.params;
  if (!is_ordered(&x.patient)) {
    memcpy(params + FAST_PERIOD, parent->params + FAST_PERIOD, CURVE * sizeof *params);
    memcpy(params + FAST_DELAY, parent->params + FAST_DELAY, CURVE * sizeof *params);
  }
  if (!is_ordered(&x.patient)) {
    memcpy(params, parent->params, sizeof parent->params);
  }
  return x;
}

static candidate moved_by(const workspace *work, candidate x, const av_place step, double factor) {
  const av_patient parent = x.patient;
  for (int32_t i = 0; i < work->n_moved; i++) {
    x.fields[work->moved[i]] += factor * step[1 + i] * work->descent->scales[work->moved[i]];
  }
  return allowed(work, x, &parent);
}

static void place_of(const workspace *work, const descent_state *state, candidate x,
                     av_place place) {
  memset(place, 0, sizeof(av_place));
  place[0] = 1;
  for (int32_t i = 0; i < work->n_moved; i++) {
    const int32_t field = work->moved[i];
    place[1 + i] = (x.fields[field] - state->start.fields[field]) / work->descent->scales[field];
  }
}

/* The misses are weighted as in the Poincare error, and so that chance gives a sum of about 1. */
static void set_targets(const av_rhythms *windows, descent_state *state) {
  av_target target;
  av_target_from(&target, windows->histograms + (ptrdiff_t)state->window * AV_HISTOGRAM_SIZE,
                 false);
  double chance = 1;
  for (int32_t bin = 0; bin < AV_GRID_BINS; bin++) {
    chance += target.counts[bin] * target.weights[bin];
  }
  state->n_pairs = target.n_pairs;
  for (int32_t bin = 0; bin < AV_GRID_BINS; bin++) {
    state->weights[bin] = sqrt(target.weights[bin] / chance);
    state->regression.targets[bin] = state->weights[bin] * target.counts[bin];
  }
}

/* Writes what simulation `row` has in place of the targets. False if its echoes ran away. */
static bool values_of(const workspace *work, const descent_state *state, int32_t row,
                      double values[AV_N_MISSES]) {
  const double *moments = work->moments + (ptrdiff_t)row * AV_RAW_MOMENTS;
  const int32_t *counts = work->histograms + (ptrdiff_t)row * AV_HISTOGRAM_SIZE;
  const double scale = state->n_pairs / (work->descent->starts.n_intervals - 1);
  for (int32_t bin = 0; bin < AV_GRID_BINS - 1; bin++) { /* a whole number of vectors */
    values[bin] = scale * state->weights[bin] * counts[bin];
  }
  values[AV_GRID_BINS - 1] = scale * state->weights[AV_GRID_BINS - 1] * counts[AV_GRID_BINS - 1];
  const double squared_mean = moments[0] * moments[0];
  const av_misses misses = av_misses_of(&work->descent->windows, state->window, moments[0],
                                        (moments[2] - squared_mean) / (moments[1] - squared_mean));
  values[AV_GRID_BINS] = sqrt(work->descent->match_rate) * misses.rate;
  values[AV_GRID_BINS + 1] = sqrt(work->descent->match_rate) * misses.lag1;
  return !isnan(moments[0]);
}

/* Simulates the `n_each` patients of every descent in `tried`, on streams that are its own. */
static av_status simulate(workspace *work, int32_t step, int32_t n_each) {
  av_patients request = work->descent->starts;
  request.patients = work->tried;
  request.n = work->n * n_each;
  request.seed += (uint64_t)step * SEEDS_PER_STEP;
  request.first_stream =
      (request.first_stream + (uint64_t)work->states[0].window) * (uint64_t)n_each;
  request.histograms = work->histograms;
  request.moments = work->moments;
  return av_patients_run(&request, work->path, 1);
}

static av_status choose_starts(workspace *work, int32_t n_each) {
  const av_patient *starts =
      work->descent->starts.patients + (ptrdiff_t)work->states[0].window * n_each;
  for (int32_t row = 0; row < work->n * n_each; row++) {
    work->tried[row] = allowed(work, (candidate){starts[row]}, &starts[row]).patient;
  }
  const av_status status = n_each > 1 ? simulate(work, 0, n_each) : AV_OK;
  for (int32_t i = 0; i < work->n && status == AV_OK; i++) {
    descent_state *state = &work->states[i];
    int32_t best = i * n_each;
    double least = INFINITY, values[AV_N_MISSES];
    for (int32_t row = best; n_each > 1 && row < (i + 1) * n_each; row++) {
      double sum = values_of(work, state, row, values) ? 0 : INFINITY;
      for (int32_t miss = 0; miss < AV_N_MISSES; miss++) {
        const double gap = values[miss] - state->regression.targets[miss];
        sum += gap * gap;
      }
      best = sum < least ? row : best;
      least = fmin(sum, least);
    }
    state->now.patient = state->start.patient = work->tried[best];
  }
  return status;
}

static void place_probes(workspace *work, int32_t step) {
  const av_patients *starts = &work->descent->starts;
  av_patient *probe = work->tried;
  for (const descent_state *state = work->states; state < work->states + work->n; state++) {
    av_rng rng = av_rng_stream(starts->seed + (uint64_t)step * SEEDS_PER_STEP + PROBE_SEED,
                               starts->first_stream + (uint64_t)state->window);
    for (int32_t pair = 0; pair < N_PROBES / 2; pair++) {
      av_place direction = {0};
      for (int32_t i = 0; i < work->n_moved; i++) {
        direction[1 + i] = av_rng_bits(&rng) >> 63 ? 1 : -1;
      }
      *probe++ = moved_by(work, state->now, direction, PROBE_SD).patient;
      *probe++ = moved_by(work, state->now, direction, -PROBE_SD).patient;
    }
  }
}

/* Learns from the probes that begin at `first_row`, which have this `weight`, and moves. */
static void take_step(const workspace *work, descent_state *state, int32_t first_row,
                      double weight) {
  av_place place, sides = {0}, step;
  for (int32_t row = first_row; row < first_row + N_PROBES; row++) {
    double values[AV_N_MISSES];
    if (values_of(work, state, row, values)) {
      place_of(work, state, (candidate){work->tried[row]}, place);
      av_regression_add(&state->regression, place, values, weight);
    }
  }
  for (int32_t i = 0; i < work->n_moved; i++) {
    const int32_t field = work->moved[i];
    const double value = state->now.fields[field];
    sides[1 + i] = (value >= work->descent->upper[field]) - (value <= work->descent->lower[field]);
  }
  place_of(work, state, state->now, place);
  av_gauss_newton_step(&state->regression, place, sides, weight, step);
  state->now = moved_by(work, state->now, step, 1);
}

static av_status run_descents(workspace *work, int32_t first, int32_t n_starts, av_patient *found) {
  const av_descent *descent = work->descent;
  for (int32_t field = 0; field < AV_PATIENT_FIELDS && work->n_moved < AV_MAX_MOVED; field++) {
    if (descent->scales[field] > 0) {
      work->moved[work->n_moved++] = field;
    }
  }
  for (int32_t i = 0; i < work->n; i++) {
    work->states[i].window = first + i;
    set_targets(&descent->windows, &work->states[i]);
  }
  av_status status = choose_starts(work, n_starts);
  double weight = 1;
  for (int32_t step = 1; step <= descent->n_steps && status == AV_OK; step++) {
    place_probes(work, step);
    status = simulate(work, step, N_PROBES);
    for (int32_t i = 0; i < work->n && status == AV_OK; i++) {
      take_step(work, &work->states[i], i * N_PROBES, weight);
    }
    weight /= MEMORY;
  }
  for (int32_t i = 0; i < work->n; i++) {
    found[first + i] = work->states[i].now.patient;
  }
  return status;
}

static av_status descend_together(const av_descent *descent, int32_t first, int32_t n, av_path path,
                                  av_patient *found) {
  const int32_t n_starts = descent->starts.n / descent->windows.n;
  const size_t n_rows = (size_t)n * (size_t)(n_starts > N_PROBES ? n_starts : N_PROBES);
  workspace *work = calloc(1, sizeof *work);
  if (work == NULL) {
    return AV_NO_MEMORY;
  }
  work->descent = descent;
  work->path = path;
  work->n = n;
  work->tried = malloc(n_rows * sizeof *work->tried);
  work->histograms = malloc(n_rows * AV_HISTOGRAM_SIZE * sizeof *work->histograms);
  work->moments = malloc(n_rows * AV_RAW_MOMENTS * sizeof *work->moments);
  const av_status status = work->tried != NULL && work->histograms != NULL && work->moments != NULL
                               ? run_descents(work, first, n_starts, found)
                               : AV_NO_MEMORY;
  free(work->tried);
  free(work->histograms);
  free(work->moments);
  free(work);
  return status;
}

av_status av_descend(const av_descent *descent, av_patient *found, av_path path,
                     int32_t n_threads) {
  /* Every thread gets equally many turns. */
  const int32_t n = descent->windows.n, per_thread = (n + n_threads - 1) / n_threads;
  const int32_t n_turns = (per_thread + MOST_TOGETHER - 1) / MOST_TOGETHER;
  const int32_t together = n > 0 ? (per_thread + n_turns - 1) / n_turns : 1;
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) num_threads(n_threads) reduction(+ : n_failed) if (n > together)
#endif
  for (int32_t first = 0; first < n; first += together) {
    const int32_t n_here = n - first < together ? n - first : together;
    n_failed += descend_together(descent, first, n_here, path, found) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}
