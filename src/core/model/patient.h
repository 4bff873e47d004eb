/* The model as a patient presents it: under a drifting tone and breathing, with impulses that are
 * concealed at random, and seen through an imperfect recording. With Poisson input, and the traits
 * from `drift` on at zero, it is the published model. */
#ifndef AV_PATIENT_H
#define AV_PATIENT_H

#include "../stats/random.h"
#include "atrial.h"
#include "model.h"
#include "tone.h"

/* Every field is a double, so that a patient is also a column of AV_PATIENT_FIELDS numbers. */
typedef struct {
  double params[AV_N_PARAMS];
  double cn_refractory_ms, afr_hz;
  double atrial_spread; /* the sd of atrial intervals over that of Poisson input at their rate */
  double pearson_input; /* 1 for Pearson IV intervals, and 0 for gamma ones */
  double drift;         /* the sd of log A_R over the recording */
  double drift_time_s;  /* its time constant */
  double drift_power;   /* A_D is A_R to this power */
  double drift_skew;    /* over 0 for brief rises of A_R, under 0 for brief falls */
  double breathing, breath_hz;
  double breath_spares_coupling; /* 0 or 1 */
  double concealment;            /* the chance that an impulse dies on its way to become a beat */
  double concealment_cost;       /* the time that this adds, over the model's mean interval */
  double concealment_spread;     /* the relative sd of that time */
  double concealment_repeat;   /* each concealed impulse multiplies the next one's chance by this */
  double concealment_power;    /* the odds of concealment follow A_R to this power */
  double late_delay_ms;        /* a delay after the coupling node, which fades with its rest */
  double timing_noise_ms;      /* the sd of the error in a beat's time */
  double false_share;          /* of beats that are missed, or are no beats */
  double lost_share, lost_run; /* of intervals that are invalid, and how many in a row */
  double clock_hz;             /* the recorder's sampling rate; 0 for none */
  double mean_rr_ms;           /* about that of the recording, which tells how long it lasts */
} av_patient;

enum { AV_PATIENT_FIELDS = sizeof(av_patient) / sizeof(double) };

/* Atrial intervals are a dead time plus a gamma variable. `quantiles` has a table as in atrial.h
 * for each spread of 0.1, 0.2, ... 1, and then that of Pearson IV if any patient needs it. */
enum { AV_GAMMA_TABLES = 10 };

typedef struct {
  const float *quantiles;
  double dead_time_ms;
} av_atrial_shapes;

av_atrial av_patient_input(const av_patient *patient, const av_atrial_shapes *shapes);

/* How many doubles av_patient_tone() needs for its knots. */
int32_t av_patient_tone_size(const av_patient *patient, int32_t n_intervals);

/* log A_R is an Ornstein-Uhlenbeck process, skewed, moved and scaled to have mean 0 and sd `drift`
 * over the recording. The parameters are thereby those of the recording's own mean tone. */
av_tone av_patient_tone(const av_patient *patient, int32_t n_intervals, av_rng *rng, double *knots);

/* Turns `n` of the model's intervals, of either sign, into the recorded ones: NaN where invalid.
 * `tone` is the one from av_patient_tone() that they were simulated under. */
void av_patient_record(const av_patient *patient, const av_tone *tone, av_rng *rng,
                       const double *model_ms, int32_t n, double *recorded_ms);

#endif
