/* The steps of a tempered population sampler (Del Moral et al. 2006) with differential-evolution
 * moves (ter Braak 2006). */
#ifndef AV_SAMPLER_H
#define AV_SAMPLER_H

#include "../model/model.h"
#include "../stats/random.h"

/* The 12 parameters, the coupling node's refractory period and the atrial rate. */
enum { AV_N_UNKNOWNS = AV_N_PARAMS + 2 };

typedef struct {
  const double *sets; /* size x AV_N_UNKNOWNS, column-major */
  int32_t size;
  const double *lower, *upper;
  bool ordered; /* the prior keeps to av_model_is_ordered() */
} av_particles;

/* Writes one proposal for each particle. The move is reversible under the prior, so only the
 * distance to the data decides whether it is accepted. */
void av_propose(const av_particles *particles, av_rng *rng, double *proposals);

/* The largest step up to `max_step` for which the weights exp(-step * distance) leave an effective
 * sample of `kept_share`. Draws `chosen` (from 0) by those weights. Distances must be finite. */
double av_temper(const double *distances, int32_t size, double max_step, double kept_share,
                 av_rng *rng, int32_t *chosen);

/* The squared distance from `target` to each of `n` consecutive points. */
void av_squared_distances(const double *points, int32_t n, const double *target, int32_t dims,
                          double *distances);

#endif
