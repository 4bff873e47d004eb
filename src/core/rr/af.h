/* Finds atrial fibrillation in RR intervals: a small network weighs the features around each
 * interval, and the likeliest path through that evidence gives the episodes. */
#ifndef AV_AF_H
#define AV_AF_H

#include <stdint.h>

#include "af_features.h"

enum { AV_AF_N_HIDDEN = 48 };

/* One layer of rectified units. */
typedef struct {
  const double *input;  /* AV_AF_N_HIDDEN weights for each feature in turn, and then the biases */
  const double *output; /* a weight for each unit, and then the bias */
} av_af_network;

/* The log odds of AF for each of `n` intervals, from the result of av_af_features(). */
void av_af_evidence(const av_af_network *network, const double *features, int32_t n,
                    double *evidence);

/* Marks AF with 1, so that the sum of the marked evidence is largest, less `change_cost` for each
 * change of rhythm (Viterbi's algorithm). */
void av_af_path(const double *evidence, int32_t n, double change_cost, int *af);

#endif
