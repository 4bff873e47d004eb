/* QRS shapes as Hermite coefficients (after Lagerholm 2000), and their clusters. */
#ifndef AV_ECG_MORPHOLOGY_H
#define AV_ECG_MORPHOLOGY_H

#include "signal.h"

/* For each lead a shape holds AV_N_HERMITE coefficients, the energy that noise adds to them, and
 * the lead's weight. All are NaN where the lead has no signal. */
enum {
  AV_N_HERMITE = 8,
  AV_NOISE = 8,
  AV_LEAD_WEIGHT = 9,
  AV_SHAPE_SIZE = 10,
  AV_MAX_CLUSTERS = 24
};

typedef struct {
  const double *values; /* beat after beat, and within a beat lead after lead */
  int32_t n_beats;
  int32_t n_leads;
} av_shapes;

void av_hermite_shapes(const av_leads *ecg, const double *position, const double *lead_weight,
                       int32_t n_beats, double *out);

/* How unlike beat `b` is to the nearest of the three before it, with no allowance for noise. */
double av_distance_to_recent(const av_shapes *shapes, int32_t b);

/* Gives each beat a cluster from 0. A beat founds a new one if it is unlike all so far. */
av_status av_cluster_shapes(const av_shapes *shapes, int32_t *cluster);

/* How unlike the prevailing shape around it each beat is: 0 for the same, 1 for unrelated.
 * `lateness` is the log of the interval before each beat over that after it. */
av_status av_shape_deviance(const av_shapes *shapes, const double *lateness, int32_t n_threads,
                            double *deviance);

#endif
