#include "chunk.h"

#include <stdlib.h>
#include <string.h>

#include "amplitude.h"
#include "condition.h"
#include "decode.h"
#include "morphology.h"
#include "p_waves.h"

static void unpack_lead(const av_packed *packed, const double *values, int32_t lead, int32_t n,
                        double *out) {
  const double baseline = packed->baseline[lead], scale = 1 / packed->gain[lead];
  const double missing = packed->missing[lead];
  size_t frame = (size_t)packed->position[lead];
  for (int32_t i = 0, within = packed->skipped; i < n; i++) {
    const double value = values[frame + (size_t)within];
    out[i] = value == missing ? NAN : (value - baseline) * scale;
    if (++within == packed->per_frame) {
      within = 0;
      frame += (size_t)packed->frame_size;
    }
  }
}

av_status av_condition(const av_source *source, double *out) {
  const av_packed *packed = &source->packed;
  const int32_t n = source->raw.n_samples;
  double *x = malloc(((size_t)n + packed->n_values + 1) * sizeof *x);
  av_status status = !x ? AV_NO_MEMORY : n < 1 ? AV_TRUNCATED : AV_OK;
  if (status == AV_OK && !source->raw.values) {
    status =
        av_decode_samples(packed->bytes, packed->n_bytes, packed->format, packed->n_values, x + n);
  }
  for (int32_t lead = 0; lead < source->raw.n_leads && status == AV_OK; lead++) {
    if (source->raw.values) {
      memcpy(x, av_lead(&source->raw, lead), (size_t)n * sizeof *x);
    } else {
      unpack_lead(packed, x + n, lead, n, x);
    }
    status = av_condition_lead(x, n, source->rate_hz, source->offset,
                               out + (ptrdiff_t)lead * source->n_out, source->n_out);
  }
  free(x);
  return status;
}

/* The caller frees `*values`, whatever the status. */
static av_status conditioned(const av_source *source, double **values, av_leads *ecg) {
  *values = malloc(((size_t)source->n_out * (size_t)source->raw.n_leads + 1) * sizeof **values);
  *ecg = (av_leads){*values, source->n_out, source->raw.n_leads};
  return *values ? av_condition(source, *values) : AV_NO_MEMORY;
}

av_status av_chunk_p_waves(const av_source *source, const double *position, int32_t n_beats,
                           double *likeness) {
  double *values;
  av_leads ecg;
  av_status status = conditioned(source, &values, &ecg);
  if (status == AV_OK) {
    status = av_p_wave_likeness(&ecg, position, n_beats, likeness);
  }
  free(values);
  return status;
}

av_status av_chunk_beats(void *job) {
  av_beats_job *chunk = job;
  double *values;
  av_leads ecg;
  av_status status = conditioned(&chunk->source, &values, &ecg);
  chunk->found.lead_weight =
      malloc((size_t)av_most_beats(ecg.n_samples) * (size_t)ecg.n_leads * sizeof(double));
  if (status == AV_OK) {
    status = chunk->found.lead_weight
                 ? av_detect_qrs(&ecg, chunk->weights, &chunk->found, chunk->candidates)
                 : AV_NO_MEMORY;
  }
  if (status == AV_OK) {
    av_hermite_shapes(&ecg, chunk->found.position, chunk->found.lead_weight, chunk->found.n_beats,
                      chunk->shapes);
    const av_shapes shapes = {chunk->shapes, chunk->found.n_beats, ecg.n_leads};
    for (int32_t b = 0; b < shapes.n_beats; b++) {
      chunk->found.traits[b].distance_to_recent = av_distance_to_recent(&shapes, b);
    }
    status = av_p_wave_likeness(&ecg, chunk->found.position, shapes.n_beats, chunk->p_likeness);
  }
  free(chunk->found.lead_weight);
  free(values);
  return status;
}

av_status av_chunk_fwaves(void *job) {
  const av_fwaves_job *chunk = job;
  double *values;
  av_leads ecg;
  av_status status = conditioned(&chunk->source, &values, &ecg);
  if (status == AV_OK) {
    status = av_cancel_qrst(&ecg, &chunk->beats, chunk->fwaves);
  }
  free(values);
  return status;
}

av_status av_chunk_rate(void *job) {
  const av_rate_job *chunk = job;
  const av_rate *rate = &chunk->rate;
  av_fwave_amplitude(&chunk->fwaves, chunk->beat, chunk->n_beats, rate->n_frames, chunk->amplitude);
  av_status status =
      av_fwave_spectra(&chunk->fwaves, chunk->prior, rate->n_frames, rate->spectra, chunk->weights);
  if (status == AV_OK) {
    status = av_track_frequency(rate->spectra, rate->n_frames, rate->hz);
  }
  if (status == AV_OK) {
    status = av_find_fundamental(rate);
  }
  return status == AV_OK ? av_rate_quality(&chunk->fwaves, chunk->beat, chunk->n_beats, rate)
                         : status;
}

av_status av_run_jobs(av_job run, void *jobs, size_t size, int32_t n, int32_t n_threads) {
  int32_t worst = AV_OK;
  (void)n_threads;
#pragma omp parallel for num_threads(n_threads) schedule(dynamic)                                  \
    reduction(max                                                                                  \
              : worst) if (n_threads > 1 && n > 1)
  for (int32_t i = 0; i < n; i++) {
    const int32_t status = (int32_t)run((char *)jobs + (size_t)i * size);
    worst = status > worst ? status : worst;
  }
  return (av_status)worst;
}
