/* Moves a patient's parameters and traits until its Poincare histogram matches a window's.
 *
 * The model is chaotic, so a simulation has no derivative, and its noise is as large as the gains
 * that are sought. Each step therefore simulates a few short probes around the patient, and
 * regresses their misses in every bin on their places (gauss_newton.h). That learns far more from
 * a beat than a search which only ranks its simulations. */
#ifndef AV_DESCENT_H
#define AV_DESCENT_H

#include "../batch/patients.h"
#include "ranking.h"

typedef struct {
  av_rhythms windows;
  /* Equally many patients for each window, in turn. Its descent begins at the best of them. Their
   * `n_intervals` is the length of every simulation. */
  av_patients starts;
  /* For each field of a patient: its limits, and a change that moves the histogram about as much
   * as chance does. A field of scale 0 stays as it is, and only the first AV_MAX_MOVED may move. */
  const double *lower, *upper, *scales;
  double match_rate; /* as in av_ranking */
  int32_t n_steps;
} av_descent;

/* Writes a patient for each window, within the limits and the two-pathway rule. */
av_status av_descend(const av_descent *descent, av_patient *found, av_path path, int32_t n_threads);

#endif
