/* The portrait of a stretch of RR intervals: the features that the trained posterior reads. It is
 * made of log intervals and ranks, so that stretching the recording moves only the levels and the
 * atrial periods. After any change here, run tools/train. */
#ifndef AV_PORTRAIT_H
#define AV_PORTRAIT_H

#include <stdint.h>

#include "../status.h"

/* The first features, which others than the network use too. */
enum {
  AV_LOG_COUNT, /* of valid intervals, and no more than AV_MOST_EVIDENCE */
  AV_LOG_MEAN,  /* the mean, the log sd and the skewness of log RR */
  AV_LOG_SPREAD,
  AV_LOG_SKEW,
  AV_LOG_SHORTEST, /* its first centile */
  AV_RANK_LAG1     /* about the rank correlation of successive intervals, without the drift */
};

enum { AV_PORTRAIT_SIZE = 195 };

/* More beats narrow no interval, because what the model leaves out then outweighs chance. */
enum { AV_MOST_EVIDENCE = 3000 };

/* NaN marks an invalid interval, which no pair spans. Under 20 valid ones give NaN. */
av_status av_portrait(const double *rr_ms, int32_t n, double *portrait);

/* A column for each stretch of `rr_ms` from `first` to `last`, which count from 1. */
av_status av_portraits(const double *rr_ms, const double *first, const double *last, int32_t n,
                       double *portraits, int32_t n_threads);

#endif
