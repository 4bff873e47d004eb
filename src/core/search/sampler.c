#include "sampler.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

/* Most steps leave the prior's support and are undone, so each proposal takes several. */
enum { STEPS = 6, BISECTIONS = 24 };
static const double MAX_STEP_SCALE = 0.9;
static const double JITTER = 0.004; /* of the range; lets copies of one particle part */

static bool in_prior(const av_particles *particles, const double *set) {
  for (int32_t j = 0; j < AV_N_UNKNOWNS; j++) {
    if (set[j] < particles->lower[j] || set[j] > particles->upper[j]) {
      return false;
    }
  }
  if (!particles->ordered) {
    return true;
  }
  const av_model model = av_model_from(set, 1, 0, 0);
  return av_model_is_ordered(&model);
}

/* Adds a share of the difference between two particles, in every unknown or in a few. */
static void step(const av_particles *particles, av_rng *rng, double *set) {
  const int32_t from = av_rng_below(rng, particles->size);
  const int32_t to = av_rng_below(rng, particles->size);
  const bool all = av_rng_uniform(rng) < 0.6;
  const double scale = MAX_STEP_SCALE * av_rng_uniform(rng) * (all ? 0.6 : 1);
  double moved[AV_N_UNKNOWNS];
  for (int32_t j = 0; j < AV_N_UNKNOWNS; j++) {
    const double *column = particles->sets + (ptrdiff_t)j * particles->size;
    moved[j] = set[j];
    if (all || av_rng_uniform(rng) < 0.15) {
      const double range = particles->upper[j] - particles->lower[j];
      moved[j] +=
          scale * (column[to] - column[from]) + JITTER * range * (2 * av_rng_uniform(rng) - 1);
    }
  }
  if (in_prior(particles, moved)) {
    memcpy(set, moved, sizeof moved);
  }
}

void av_propose(const av_particles *particles, av_rng *rng, double *proposals) {
  const ptrdiff_t size = particles->size;
  for (ptrdiff_t i = 0; i < size; i++) {
    double set[AV_N_UNKNOWNS];
    for (int32_t j = 0; j < AV_N_UNKNOWNS; j++) {
      set[j] = particles->sets[i + j * size];
    }
    for (int32_t k = 0; k < STEPS; k++) {
      step(particles, rng, set);
    }
    for (int32_t j = 0; j < AV_N_UNKNOWNS; j++) {
      proposals[i + j * size] = set[j];
    }
  }
}

typedef struct {
  double total, effective_size;
} weight_sums;

static weight_sums weigh(const double *distances, int32_t size, double least, double rise) {
  double total = 0;
  double squares = 0;
  for (int32_t i = 0; i < size; i++) {
    const double weight = exp(-rise * (distances[i] - least));
    total += weight;
    squares += weight * weight;
  }
  return (weight_sums){total, total * total / squares};
}

double av_temper(const double *distances, int32_t size, double max_step, double kept_share,
                 av_rng *rng, int32_t *chosen) {
  double least = INFINITY;
  for (int32_t i = 0; i < size; i++) {
    least = fmin(least, distances[i]);
  }
  double rise = max_step;
  if (weigh(distances, size, least, rise).effective_size < kept_share * size) {
    double too_far = max_step;
    rise = 0;
    for (int32_t k = 0; k < BISECTIONS; k++) {
      const double middle = (rise + too_far) / 2;
      if (weigh(distances, size, least, middle).effective_size < kept_share * size) {
        too_far = middle;
      } else {
        rise = middle;
      }
    }
  }
  /* Systematic resampling: equally spaced points along the summed weights. */
  const double spacing = weigh(distances, size, least, rise).total / size;
  const double offset = av_rng_uniform(rng);
  double reached = 0;
  int32_t n_passed = 0;
  for (int32_t i = 0; i < size; i++) {
    while (n_passed == 0 || (reached < (i + offset) * spacing && n_passed < size)) {
      reached += exp(-rise * (distances[n_passed++] - least));
    }
    chosen[i] = n_passed - 1;
  }
  return rise;
}

void av_squared_distances(const double *points, int32_t n, const double *target, int32_t dims,
                          double *distances) {
  for (ptrdiff_t i = 0; i < n; i++) {
    double sum = 0;
    for (int32_t j = 0; j < dims; j++) {
      const double miss = points[i * dims + j] - target[j];
      sum += miss * miss;
    }
    distances[i] = sum;
  }
}
