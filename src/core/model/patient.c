#include "patient.h"

#include <math.h>

/* Half the shortest time constant of a drift. */
static const double KNOT_SPACING_S = 10;

static const double LATE_DELAY_TAU_MS = 150;

/* Impulses concealed within one interval. */
enum { MOST_CONCEALED = 8 };

/* Noise must not turn the order of two beats. */
static const double SHORTEST_RECORDED_MS = 100;

/* Mean 0, sd 1 and nearly normal: the sum of four uniform 16-bit numbers. */
static inline double bell_noise(av_rng *rng) {
  const uint64_t bits = av_rng_bits(rng);
  const uint64_t pairs = (bits & 0xffff0000ffff) + (bits >> 16 & 0xffff0000ffff);
  return ((double)(uint32_t)(pairs + (pairs >> 32)) - 131070) * (1.7320508 / 65536);
}

av_atrial av_patient_input(const av_patient *patient, const av_atrial_shapes *shapes) {
  const double afr_hz = patient->afr_hz, spread = patient->atrial_spread;
  const bool is_pearson = patient->pearson_input == 1;
  if (!is_pearson && !(spread < 1)) {
    return (av_atrial){.rate_hz = afr_hz / (1 - shapes->dead_time_ms / 1000 * afr_hz),
                       .dead_time_ms = shapes->dead_time_ms};
  }
  const ptrdiff_t table =
      is_pearson ? AV_GAMMA_TABLES : (ptrdiff_t)fmax(nearbyint(AV_GAMMA_TABLES * spread), 1) - 1;
  return (av_atrial){.quantiles = shapes->quantiles + table * 2 * AV_TAIL_SIZE,
                     .mean_ms = {.constant = 1000 / afr_hz},
                     .sd_ms = {.constant = spread * (1000 / afr_hz - shapes->dead_time_ms)}};
}

/* The tone runs on the model's time, to which concealed impulses do not add. */
static int32_t count_knots(const av_patient *patient, int32_t n_intervals) {
  const double first = patient->concealment;
  const double lengthening =
      1 + patient->concealment_cost * first * (1 + first * patient->concealment_repeat);
  const double duration_s = n_intervals * patient->mean_rr_ms / lengthening / 1000;
  return patient->drift > 0 ? (int32_t)(duration_s / KNOT_SPACING_S) + 3 : 0;
}

int32_t av_patient_tone_size(const av_patient *patient, int32_t n_intervals) {
  return 3 * count_knots(patient, n_intervals);
}

static inline double skewed(double level, double skew) {
  return fabs(skew) < 1e-6 ? level : (exp(skew * level) - 1) / skew;
}

av_tone av_patient_tone(const av_patient *patient, int32_t n_intervals, av_rng *rng,
                        double *knots) {
  const int32_t n = count_knots(patient, n_intervals);
  double *time_ms = knots, *refractory = time_ms + n, *delay = refractory + n;
  const double memory = n > 0 ? exp(-KNOT_SPACING_S / patient->drift_time_s) : 0;
  const double kick = sqrt(1 - memory * memory);
  double level = bell_noise(rng), sum = 0, sum_squares = 0;
  for (int32_t i = 0; i < n; i++) {
    level = memory * level + kick * bell_noise(rng);
    refractory[i] = skewed(level, patient->drift_skew);
    sum += refractory[i];
    sum_squares += refractory[i] * refractory[i];
  }
  const double mean = n > 0 ? sum / n : 0;
  const double scale = n > 0 ? patient->drift / sqrt(sum_squares / n - mean * mean + 1e-12) : 0;
  for (int32_t i = 0; i < n; i++) {
    const double log_tone = scale * (refractory[i] - mean);
    time_ms[i] = 1000 * KNOT_SPACING_S * i;
    refractory[i] = exp(log_tone);
    delay[i] = patient->drift_power == 1 ? refractory[i] : exp(patient->drift_power * log_tone);
  }
  return (av_tone){{1, n, time_ms, refractory},
                   {1, n, time_ms, delay},
                   patient->breathing,
                   patient->breath_hz,
                   patient->breath_spares_coupling == 0};
}

/* exp(-x) for x >= 0 within 0.004, in a fraction of the time. */
static inline double fading(double x) {
  const double root = 1 + x * (0.5 + x * (0.125 + x * 0.03));
  return 1 / (root * root);
}

/* Concealed conduction: an impulse that would have made a beat dies within the node, and leaves it
 * busy for a part of a cycle. The 21 model nodes conceal impulses too, but never by chance. Real
 * histograms need this for peaks that are closer together than the first one is to zero. */
static void conceal_impulses(const av_patient *patient, const av_trend *tone, av_rng *rng,
                             double *rr_ms, int32_t n) {
  double total_ms = 0;
  for (int32_t i = 0; i < n; i++) {
    total_ms += rr_ms[i];
  }
  const double usual_odds = patient->concealment / (1 - patient->concealment);
  const double usual_cost_ms = patient->concealment_cost * total_ms / n;
  double first_chance = patient->concealment, cost_ms = usual_cost_ms, time_ms = 0;
  for (int32_t i = 0, knot = 0; i < n; i++) {
    for (; knot < tone->n_knots && tone->time_ms[knot] <= time_ms; knot++) {
      const double odds = usual_odds * pow(tone->value[knot], patient->concealment_power);
      first_chance = odds / (1 + odds);
      cost_ms = usual_cost_ms * tone->value[knot];
    }
    time_ms += rr_ms[i];
    /* One draw decides how many in a row: `all_chance` is that of all of them so far. */
    const double draw = av_rng_uniform(rng);
    double chance = first_chance, all_chance = first_chance;
    for (int32_t count = 0; count < MOST_CONCEALED && draw < all_chance; count++) {
      const double root = 1 + patient->concealment_spread / 2 * bell_noise(rng);
      rr_ms[i] += cost_ms * root * root;
      chance *= patient->concealment_repeat;
      all_chance *= chance;
    }
  }
}

/* The last sample before `time_ms`, or that time itself without a clock. */
static inline double sampled(double time_ms, double samples_per_ms, double sample_ms) {
  return samples_per_ms > 0 ? (double)(int64_t)(time_ms * samples_per_ms) * sample_ms : time_ms;
}

static void time_beats(const av_patient *patient, av_rng *rng, double *recorded_ms, int32_t n) {
  const double cn_refractory_ms = patient->cn_refractory_ms;
  const double samples_per_ms = patient->clock_hz / 1000;
  const double sample_ms = samples_per_ms > 0 ? 1 / samples_per_ms : 0;
  double model_time_ms = 0, last_ms = 0;
  for (int32_t i = 0; i < n; i++) {
    const double rr_ms = recorded_ms[i];
    const double rest_ms = rr_ms > cn_refractory_ms ? rr_ms - cn_refractory_ms : 0;
    model_time_ms += rr_ms;
    const double noisy_ms = model_time_ms + patient->timing_noise_ms * bell_noise(rng) +
                            patient->late_delay_ms * fading(rest_ms * (1 / LATE_DELAY_TAU_MS));
    const double earliest_ms = last_ms + SHORTEST_RECORDED_MS;
    double time_ms = sampled(noisy_ms, samples_per_ms, sample_ms);
    /* As a branch that is seldom taken, this does not make each beat wait for the last. */
    if (__builtin_expect(noisy_ms < earliest_ms && rr_ms > SHORTEST_RECORDED_MS, 0)) {
      time_ms = sampled(earliest_ms, samples_per_ms, sample_ms);
    }
    recorded_ms[i] = time_ms - last_ms;
    last_ms = time_ms;
  }
}

/* Each takes the place of two intervals, so that their number stays. */
static void add_false_beats(double share, av_rng *rng, double *rr_ms, int32_t n) {
  for (int32_t left = (int32_t)(share * n + av_rng_uniform(rng)); left > 0; left--) {
    double *pair = rr_ms + av_rng_below(rng, n - 1);
    if (av_rng_uniform(rng) < 0.5) {
      pair[0] += pair[1];
      pair[1] = NAN;
    } else {
      pair[1] = pair[0] * (0.2 + 0.6 * av_rng_uniform(rng));
      pair[0] -= pair[1];
    }
  }
}

static void add_gaps(double share, int32_t run, av_rng *rng, double *rr_ms, int32_t n) {
  for (int32_t left = (int32_t)(share * n / run); left > 0; left--) {
    const int32_t first = av_rng_below(rng, n);
    for (int32_t i = first; i < first + run && i < n; i++) {
      rr_ms[i] = NAN;
    }
  }
}

void av_patient_record(const av_patient *patient, const av_tone *tone, av_rng *rng,
                       const double *model_ms, int32_t n, double *recorded_ms) {
  if (isnan(model_ms[0])) { /* its echoes ran away */
    for (int32_t i = 0; i < n; i++) {
      recorded_ms[i] = NAN;
    }
    return;
  }
  for (int32_t i = 0; i < n; i++) {
    recorded_ms[i] = fabs(model_ms[i]);
  }
  if (patient->concealment > 0) {
    conceal_impulses(patient, &tone->refractory, rng, recorded_ms, n);
  }
  time_beats(patient, rng, recorded_ms, n);
  if (patient->false_share > 0 && n > 1) {
    add_false_beats(patient->false_share, rng, recorded_ms, n);
  }
  if (patient->lost_share > 0) {
    add_gaps(patient->lost_share, (int32_t)patient->lost_run, rng, recorded_ms, n);
  }
}
