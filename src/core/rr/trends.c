#include "trends.h"

#include <math.h>
#include <stdlib.h>

#include "metrics.h"
#include "sampen.h"

/* Plappert 2022, 2.2. */
enum { TEMPLATE_LENGTH = 2 };
static const double TOLERANCE = 0.2;

/* A time further than this from a beat lies in a gap. */
static const double MAX_DISTANCE_S = 10;

/* The window of `size` intervals around `centre`, or NULL. */
static const double *window_at(const double *rr_ms, int32_t n, int32_t centre, int32_t size) {
  const int32_t start = centre - size / 2;
  if (size > n) {
    return NULL;
  }
  const double *window = rr_ms + (start < 0 ? 0 : (start > n - size ? n - size : start));
  return 2 * av_rr_count_valid(window, size) >= size ? window : NULL;
}

static void trends_of(const av_rr_trends *job, int32_t series, void *work) {
  const double *rr_ms = job->rr_ms + (ptrdiff_t)series * job->n;
  const ptrdiff_t stride = (ptrdiff_t)job->n_series * job->n_times;
  int32_t centre = 0;
  double time_s = job->time_s != NULL ? job->time_s[0] : rr_ms[0] / 1000;
  for (int32_t t = 0; t < job->n_times; t++) {
    while (time_s < job->at_s[t] && centre + 1 < job->n) {
      centre++;
      time_s = job->time_s != NULL ? job->time_s[centre] : time_s + rr_ms[centre] / 1000;
    }
    const int32_t n = fabs(time_s - job->at_s[t]) <= MAX_DISTANCE_S ? job->n : 0;
    const double *narrow = window_at(rr_ms, n, centre, job->mean_window);
    const double *wide = window_at(rr_ms, n, centre, job->window);
    double *out = job->out + series + (ptrdiff_t)t * job->n_series;
    out[0] = narrow != NULL ? av_rr_mean(narrow, job->mean_window) : NAN;
    out[stride] = wide != NULL ? av_rr_rmssd(wide, job->window) : NAN;
    out[2 * stride] =
        wide != NULL ? av_sampen_of(wide, job->window, TEMPLATE_LENGTH, TOLERANCE, work) : NAN;
  }
}

static void sampen_of(const av_rr_trends *job, int32_t series, void *work) {
  job->out[series] = av_sampen_of(job->rr_ms + (ptrdiff_t)series * job->n, job->n, TEMPLATE_LENGTH,
                                  TOLERANCE, work);
}

static av_status for_each_series(const av_rr_trends *job, int32_t n_threads,
                                 void (*run)(const av_rr_trends *, int32_t, void *)) {
  int32_t n_failed = 0;
#ifdef _OPENMP
#pragma omp parallel for num_threads(n_threads) schedule(dynamic) reduction(+ : n_failed) if (n_threads > 1)
#else
  (void)n_threads;
#endif
  for (int32_t series = 0; series < job->n_series; series++) {
    void *work = malloc(av_sampen_bytes(job->window, TEMPLATE_LENGTH));
    if (work != NULL) {
      run(job, series, work);
    }
    n_failed += work == NULL;
    free(work);
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}

av_status av_rr_trends_run(const av_rr_trends *job, int32_t n_threads) {
  return for_each_series(job, n_threads, trends_of);
}

av_status av_rr_sampen_columns(const double *rr_ms, int32_t n, int32_t n_series, double *out,
                               int32_t n_threads) {
  av_rr_trends job = {.rr_ms = rr_ms, .n = n, .n_series = n_series, .window = n};
  job.out = out;
  return for_each_series(&job, n_threads, sampen_of);
}
