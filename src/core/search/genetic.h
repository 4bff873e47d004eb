/* One generation of the genetic algorithm of Karlsson 2021 (2.5) and 2022 (2.4). */
#ifndef AV_GENETIC_H
#define AV_GENETIC_H

#include "../model/model.h"
#include "../stats/random.h"

typedef struct {
  const double *params; /* size x 12, column-major, fittest first */
  int32_t size;
  const double *lower, *upper;
  bool ordered;         /* children keep to av_model_is_ordered() */
  double mutation_rate; /* chance for each gene while the population is diverse */
  double max_pull;      /* a mutation moves a gene up to this share of the way to mid-range */
} av_population;

/* Writes an n_children x 12 matrix. */
void av_breed(const av_population *population, av_rng *rng, int32_t n_children, double *children);

#endif
