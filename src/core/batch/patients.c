#include "patients.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../rr/portrait.h"

/* A set's tone and its recording draw from other streams than its atrial input. */
enum { TONE_STREAM = 1, RECORDING_STREAM = 2 };

static av_rng stream_of(const av_patients *request, int32_t set, uint64_t purpose) {
  return av_rng_stream(request->seed + purpose, request->first_stream + (uint64_t)set);
}

static void raw_moments(const double *rr_ms, int32_t n, double *moments) {
  double sum = 0, squares = 0, products = 0;
  for (int32_t i = 0; i < n; i++) {
    sum += rr_ms[i];
    squares += rr_ms[i] * rr_ms[i];
    products += rr_ms[i] * rr_ms[i > 0 ? i - 1 : n - 1];
  }
  moments[0] = sum / n;
  moments[1] = squares / n;
  moments[2] = products / n;
}

static av_status record_set(const av_patients *out, const av_batch *batch, int32_t set) {
  const int32_t n = batch->n_intervals;
  const double *model_ms = batch->series + (ptrdiff_t)set * n;
  double *rr_ms = malloc((size_t)n * sizeof *rr_ms);
  if (rr_ms == NULL) {
    return AV_NO_MEMORY;
  }
  av_rng rng = stream_of(out, set, RECORDING_STREAM);
  av_patient_record(&out->patients[set], &batch->tones[set], &rng, model_ms, n, rr_ms);
  if (out->histograms != NULL) {
    int32_t *counts = out->histograms + (ptrdiff_t)set * AV_HISTOGRAM_SIZE;
    memset(counts, 0, AV_HISTOGRAM_SIZE * sizeof *counts);
    av_poincare_count(rr_ms, n, counts);
  }
  if (out->moments != NULL) {
    raw_moments(rr_ms, n, out->moments + (ptrdiff_t)set * AV_RAW_MOMENTS);
  }
  for (int32_t i = 0; out->series != NULL && i < n; i++) {
    out->series[(ptrdiff_t)set * n + i] = copysign(rr_ms[i], model_ms[i]);
  }
  const av_status status =
      out->portraits != NULL
          ? av_portrait(rr_ms, n, out->portraits + (ptrdiff_t)set * AV_PORTRAIT_SIZE)
          : AV_OK;
  free(rr_ms);
  return status;
}

static av_status record_sets(const av_patients *out, const av_batch *batch, int32_t n_threads) {
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic, 2) num_threads(n_threads) reduction(+ : n_failed) if (n_threads > 1)
#else
  (void)n_threads;
#endif
  for (int32_t set = 0; set < batch->n_sets; set++) {
    n_failed += record_set(out, batch, set) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}

/* The engine's batch for the patients. `numbers` takes their parameters, and then their knots. */
static av_batch batch_of(const av_patients *request, double *numbers, av_atrial *inputs,
                         av_tone *tones) {
  const ptrdiff_t n = request->n;
  double *cn_refractory_ms = numbers + AV_N_PARAMS * n, *knots = cn_refractory_ms + n;
  for (int32_t set = 0; set < n; set++) {
    const av_patient *patient = &request->patients[set];
    for (ptrdiff_t p = 0; p < AV_N_PARAMS; p++) {
      numbers[p * n + set] = patient->params[p];
    }
    cn_refractory_ms[set] = patient->cn_refractory_ms;
    inputs[set] = av_patient_input(patient, &request->shapes);
    av_rng rng = stream_of(request, set, TONE_STREAM);
    tones[set] = av_patient_tone(patient, request->n_intervals, &rng, knots);
    knots += av_patient_tone_size(patient, request->n_intervals);
  }
  return (av_batch){.n_sets = request->n,
                    .n_intervals = request->n_intervals,
                    .params = numbers,
                    .cn_refractory_ms = cn_refractory_ms,
                    .atrial = inputs,
                    .tones = tones,
                    .seed = request->seed,
                    .first_stream = request->first_stream,
                    .stop = request->stop,
                    .metrics = request->metrics,
                    .signed_series = true};
}

av_status av_patients_run(const av_patients *request, av_path path, int32_t n_threads) {
  const size_t n = (size_t)request->n;
  const bool recorded = request->histograms != NULL || request->moments != NULL ||
                        request->portraits != NULL || request->series != NULL;
  const size_t series_size = recorded ? n * (size_t)request->n_intervals : 0;
  size_t size = series_size + n * (AV_N_PARAMS + 1);
  for (size_t set = 0; set < n; set++) {
    size += (size_t)av_patient_tone_size(&request->patients[set], request->n_intervals);
  }
  double *numbers = malloc((size + 1) * sizeof *numbers);
  av_atrial *inputs = malloc((n + 1) * sizeof *inputs);
  av_tone *tones = malloc((n + 1) * sizeof *tones);
  av_status status = AV_NO_MEMORY;
  if (numbers != NULL && inputs != NULL && tones != NULL) {
    av_batch batch = batch_of(request, numbers + series_size, inputs, tones);
    batch.series = recorded ? numbers : NULL;
    status = av_batch_run(&batch, path, n_threads);
    if (status == AV_OK && recorded && (batch.stop == NULL || !batch.stop->is_set)) {
      status = record_sets(request, &batch, n_threads);
    }
  }
  free(numbers);
  free(inputs);
  free(tones);
  return status;
}
