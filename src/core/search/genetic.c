#include "genetic.h"

#include <math.h>

/* The papers name these operators but give their settings only in supplements. The values are the
 * package's own, and distances are in units of each parameter's range. */
enum { TOURNAMENT_SIZE = 3, MAX_TRIES = 20 };
static const double CROSSOVER_CHANCE = 0.8;
static const double CREEP_SD = 0.07;
static const double KIN_DISTANCE = 0.5;    /* of the diversity: closer pairs do not mate */
static const double AMPLE_DIVERSITY = 0.2; /* below it, mutation grows in proportion */
static const double MAX_MUTATION_RATE = 0.5;

static inline double gene(const av_population *population, int32_t member, int p) {
  return population->params[member + (ptrdiff_t)p * population->size];
}

static inline double in_ranges(const av_population *population, int p, double difference) {
  const double range = population->upper[p] - population->lower[p];
  return range > 0 ? difference / range : 0;
}

static double distance(const av_population *population, int32_t a, int32_t b) {
  double sum = 0;
  for (int p = 0; p < AV_N_PARAMS; p++) {
    const double gap = in_ranges(population, p, gene(population, a, p) - gene(population, b, p));
    sum += gap * gap;
  }
  return sqrt(sum / AV_N_PARAMS);
}

/* The mean distance between members, over one pair for each. */
static double diversity_of(const av_population *population) {
  double sum = 0;
  for (int32_t i = 0; i < population->size; i++) {
    sum += distance(population, i, (i + population->size / 2) % population->size);
  }
  return sum / population->size;
}

static int32_t tournament(const av_population *population, av_rng *rng) {
  int32_t winner = population->size;
  for (int i = 0; i < TOURNAMENT_SIZE; i++) {
    const int32_t entrant = av_rng_below(rng, population->size);
    winner = entrant < winner ? entrant : winner;
  }
  return winner;
}

static int32_t choose_mate(const av_population *population, av_rng *rng, int32_t parent,
                           double diversity) {
  int32_t mate = tournament(population, rng);
  for (int i = 1; i < MAX_TRIES && distance(population, parent, mate) < KIN_DISTANCE * diversity;
       i++) {
    mate = tournament(population, rng);
  }
  return mate;
}

static void cross(const av_population *population, av_rng *rng, int32_t parent, int32_t mate,
                  double *child) {
  const int32_t cut_a = av_rng_below(rng, AV_N_PARAMS + 1);
  const int32_t cut_b = av_rng_below(rng, AV_N_PARAMS + 1);
  const bool crosses = av_rng_uniform(rng) < CROSSOVER_CHANCE;
  for (int p = 0; p < AV_N_PARAMS; p++) {
    const bool between_cuts = (p >= cut_a) != (p >= cut_b);
    child[p] = gene(population, crosses && between_cuts ? mate : parent, p);
  }
}

/* Genes that the data do not fix would wander to arbitrary values; the pull lets them settle near
 * the middle of their range. Steps past a bound are reflected, so that none pile up on it. */
static void creep(const av_population *population, av_rng *rng, double rate, double *child) {
  for (int p = 0; p < AV_N_PARAMS; p++) {
    if (av_rng_uniform(rng) >= rate) {
      continue;
    }
    const double lower = population->lower[p];
    const double upper = population->upper[p];
    const double pull =
        population->max_pull * av_rng_uniform(rng) * ((lower + upper) / 2 - child[p]);
    const double moved = child[p] + pull + CREEP_SD * (upper - lower) * av_rng_normal(rng);
    const double above_lower = lower + fabs(moved - lower);
    child[p] = fmax(lower, upper - fabs(upper - above_lower));
  }
}

static void make_child(const av_population *population, av_rng *rng, double diversity,
                       double *child) {
  const double boost = diversity > 0 ? fmax(1, AMPLE_DIVERSITY / diversity) : INFINITY;
  const double rate = fmin(MAX_MUTATION_RATE, population->mutation_rate * boost);
  const int32_t parent = tournament(population, rng);
  const int32_t mate = choose_mate(population, rng, parent, diversity);
  for (int i = 0; i < MAX_TRIES; i++) {
    cross(population, rng, parent, mate, child);
    creep(population, rng, rate, child);
    const av_model model = av_model_from(child, 1, 0, 0);
    if (!population->ordered || av_model_is_ordered(&model)) {
      return;
    }
  }
  cross(population, rng, parent, parent, child);
}

void av_breed(const av_population *population, av_rng *rng, int32_t n_children, double *children) {
  const double diversity = diversity_of(population);
  for (int32_t i = 0; i < n_children; i++) {
    double child[AV_N_PARAMS];
    make_child(population, rng, diversity, child);
    for (int p = 0; p < AV_N_PARAMS; p++) {
      children[i + (ptrdiff_t)p * n_children] = child[p];
    }
  }
}
