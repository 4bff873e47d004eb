/* The batch engine: many simulations, one in each vector lane, over threads. The result for a set
 * depends only on its parameters, the seed and its stream index. */
#ifndef AV_BATCH_H
#define AV_BATCH_H

#include "../model/atrial.h"
#include "../model/tone.h"
#include "../rr/features.h"
#include "../status.h"
#include "tally.h"

/* GCC on Windows misaligns spilled AVX registers (GCC bug 54412). */
#if defined(__x86_64__) && !defined(_WIN32)
#define AV_WIDE_PATHS 1
#endif

typedef enum { AV_PATH_PORTABLE, AV_PATH_AVX2, AV_PATH_AVX512, AV_PATH_EXACT } av_path;

typedef enum {
  AV_MEAN_RR,
  AV_RMSSD,
  AV_LAG1,
  AV_SLOW_SHARE,
  AV_REFRACTORY_FP,
  AV_REFRACTORY_SP,
  AV_DELAY_FP,
  AV_DELAY_SP,
  AV_N_METRICS
} av_metric;

/* Lets the caller abandon a batch, whose outputs are then unfinished. Only the calling thread asks.
 */
typedef struct {
  bool (*ask)(void *context);
  void *context;
  int32_t is_set;
} av_stop;

/* Rounds of the lanes, or beats of the exact engine, between two questions: some milliseconds. */
enum { AV_STEPS_BETWEEN_STOPS = 8192 };

typedef struct {
  int32_t n_sets, n_intervals;
  const double *params;           /* n_sets x 12, column-major */
  const double *cn_refractory_ms; /* one for each set */
  const av_atrial *atrial;        /* one for each set */
  av_tone tone;
  const av_tone *tones; /* optional: one for each set, in place of `tone` */
  uint64_t seed, first_stream;
  double clock_hz;         /* the histogram sees beats on this sampling clock; 0 for none */
  const av_target *target; /* needed for `errors` */
  av_stop *stop;           /* optional */

  /* Outputs, each optional. A set that runs away gets an infinite error, no counts and NaN. */
  double *errors;      /* n_sets */
  double *mean_rr_ms;  /* n_sets; cheaper than `metrics` */
  int32_t *histograms; /* AV_HISTOGRAM_SIZE x n_sets */
  double *features;    /* AV_N_FEATURES x n_sets */
  double *metrics;     /* n_sets x AV_N_METRICS */
  double *series;      /* n_intervals x n_sets, in ms */
  bool signed_series;  /* whether an interval is negative if the slow pathway ended it */
} av_batch;

/* The widest path that this processor runs. Every narrower one runs too. */
av_path av_widest_path(void);

av_status av_batch_run(const av_batch *batch, av_path path, int32_t n_threads);

/* The rest is what the lane kernels need from batch.c. */

typedef struct {
  int32_t set;
  av_model model;
  const av_tone *tone;
  av_atrial_stream stream;
} av_job;

bool av_batch_should_stop(const av_batch *batch);

/* Claims the next set from the counter that the threads share. False when none is left. */
bool av_batch_claim(const av_batch *batch, int32_t *next_set, av_job *job);
void av_batch_report(const av_batch *batch, int32_t set, const av_tally *tally);

/* Runs one set from its start on the exact engine, and reports it. */
void av_batch_run_exact(const av_batch *batch, int32_t set);

av_status av_lanes_portable(const av_batch *batch, int32_t *next_set);
av_status av_lanes_avx2(const av_batch *batch, int32_t *next_set);
av_status av_lanes_avx512(const av_batch *batch, int32_t *next_set);

#endif
