/* Pools the features of neighbouring windows, but only of those whose heart rhythm is alike, so
 * that noise goes and a sudden change stays. */
#ifndef AV_POOL_H
#define AV_POOL_H

#include <stdint.h>

typedef struct {
  int32_t n, n_features, n_dims;
  const double *features;            /* n_features x n */
  const double *places;              /* n_dims x n: what is alike lies close, in standard errors */
  const double *time_s, *duration_s; /* of each window: its middle, in rising order, and length */
  double reach_s;                    /* where a neighbour's weight has fallen to zero */

  double *pooled;    /* n_features x n */
  double *n_windows; /* how many windows without a shared beat each result is worth */
} av_pooling;

void av_pool(const av_pooling *pooling);

#endif
