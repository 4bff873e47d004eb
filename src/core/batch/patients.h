/* Batches of patients: each set under a tone of its own, and recorded in its own way. */
#ifndef AV_PATIENTS_H
#define AV_PATIENTS_H

#include "../model/patient.h"
#include "batch.h"

/* The means of RR, of its square, and of its product with the next, which can be pooled. */
enum { AV_RAW_MOMENTS = 3 };

typedef struct {
  const av_patient *patients;
  int32_t n, n_intervals;
  av_atrial_shapes shapes;
  uint64_t seed, first_stream;
  av_stop *stop; /* optional */

  /* Outputs, each optional. The metrics are the model's, and the others those of its recording. */
  double *metrics;     /* n x AV_N_METRICS */
  int32_t *histograms; /* AV_HISTOGRAM_SIZE x n */
  double *moments;     /* AV_RAW_MOMENTS x n */
  double *portraits;   /* AV_PORTRAIT_SIZE x n */
  double *series;      /* n_intervals x n, negative where the slow pathway ended one */
} av_patients;

av_status av_patients_run(const av_patients *request, av_path path, int32_t n_threads);

#endif
