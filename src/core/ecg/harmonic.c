#include <stdlib.h>

#include "frequency.h"

enum {
  REACH = AV_FWAVE_HZ / 4, /* windows of 0.5 s */
  WINDOW = 2 * REACH + 1,
  SPAN = AV_BLOCK + 2 * REACH,
  HILBERT_REACH = 25,
  N_TRIALS = 31 /* 0.1 Hz apart */
};

static const double trial_step_hz = 0.1;
/* The residual counts as at least this share of the signal, so that a lead's weight is bounded. */
static const double residual_floor = 1e-3;

typedef struct {
  double re, im;
} phasor;

/* One lead in one block. */
typedef struct {
  phasor signal[SPAN];
  double explained[N_TRIALS][AV_BLOCK]; /* the energy that the model takes from each window */
  phasor model[N_TRIALS][AV_BLOCK];     /* its value in the middle of the window */
} block_fit;

static phasor times(phasor a, phasor b) {
  return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static double norm(phasor a) {
  return a.re * a.re + a.im * a.im;
}

static void fill_analytic(const double *x, int32_t n, int32_t first, phasor *z) {
  for (int32_t i = 0; i < SPAN; i++) {
    z[i] = (phasor){av_sample(x, n, first + i), 0};
  }
  for (int32_t j = 1; j <= HILBERT_REACH; j += 2) {
    const double tap = (1 + cos(AV_ECG_PI * j / (HILBERT_REACH + 2))) / (AV_ECG_PI * j);
    for (int32_t i = 0; i < SPAN; i++) {
      z[i].im += tap * (av_sample(x, n, first + i - j) - av_sample(x, n, first + i + j));
    }
  }
}

/* Each window's inner product with a sinusoid whose phase is 0 in the window's middle. */
static void project(const phasor *z, double omega, phasor *out) {
  const phasor turn = {cos(omega), -sin(omega)};
  phasor carrier[SPAN], sum[SPAN + 1] = {{0, 0}};
  for (int32_t i = 0; i < SPAN; i++) {
    carrier[i] = i == 0 ? (phasor){1, 0} : times(carrier[i - 1], turn);
    const phasor term = times(z[i], carrier[i]);
    sum[i + 1] = (phasor){sum[i].re + term.re, sum[i].im + term.im};
  }
  for (int32_t i = 0; i < AV_BLOCK; i++) {
    out[i] = times((phasor){sum[i + WINDOW].re - sum[i].re, sum[i + WINDOW].im - sum[i].im},
                   (phasor){carrier[i + REACH].re, -carrier[i + REACH].im});
  }
}

/* Least squares for the complex amplitudes of both harmonics, at each trial frequency. */
static void fit_trials(block_fit *fit, double lowest_hz) {
  for (int32_t t = 0; t < N_TRIALS; t++) {
    const double omega = 2 * AV_ECG_PI * (lowest_hz + t * trial_step_hz) / AV_FWAVE_HZ;
    const double overlap = sin(WINDOW * omega / 2) / sin(omega / 2);
    const double scale = 1 / (WINDOW * WINDOW - overlap * overlap), gain = 1 / (WINDOW + overlap);
    phasor one[AV_BLOCK], two[AV_BLOCK];
    project(fit->signal, omega, one);
    project(fit->signal, 2 * omega, two);
    for (int32_t i = 0; i < AV_BLOCK; i++) {
      const double cross = one[i].re * two[i].re + one[i].im * two[i].im;
      fit->explained[t][i] = scale * (WINDOW * (norm(one[i]) + norm(two[i])) - 2 * overlap * cross);
      fit->model[t][i] = (phasor){gain * (one[i].re + two[i].re), gain * (one[i].im + two[i].im)};
    }
  }
}

static int32_t best_trial(const double *explained, int32_t i) {
  int32_t best = 0;
  for (int32_t t = 1; t < N_TRIALS; t++) {
    best = explained[t * AV_BLOCK + i] > explained[best * AV_BLOCK + i] ? t : best;
  }
  return best;
}

/* Adds a lead's evidence to `pooled`, and returns its quality, 1 - sd(residual) / sd(signal). */
static double pool_lead(const block_fit *fit, int32_t length, double prior, double *pooled) {
  const double *explained = (const double *)fit->explained;
  double signal = 0, residual = 0;
  for (int32_t i = 0; i < length; i++) {
    const phasor z = fit->signal[i + REACH], model = fit->model[best_trial(explained, i)][i];
    signal += norm(z);
    residual += norm((phasor){z.re - model.re, z.im - model.im});
  }
  if (!(signal > 1e-40) || residual >= signal) {
    return 0;
  }
  const double quality = 1 - sqrt(residual / signal);
  const double weight = prior * quality * quality / (residual + residual_floor * signal);
  for (int32_t i = 0; i < N_TRIALS * AV_BLOCK; i++) {
    pooled[i] += weight * explained[i];
  }
  return quality;
}

av_status av_harmonic_frequency(const av_leads *fwaves, const double *prior, const double *block_hz,
                                double *hz, double *quality) {
  block_fit *fit = malloc(sizeof *fit);
  double *pooled = malloc(sizeof *pooled * N_TRIALS * AV_BLOCK);
  const av_status status = fit && pooled ? AV_OK : AV_NO_MEMORY;
  const int32_t n = fwaves->n_samples;
  for (int32_t block = 0; status == AV_OK && block * AV_BLOCK < n; block++) {
    const int32_t first = block * AV_BLOCK, length = av_index_within(n - first, 0, AV_BLOCK);
    const double lowest_hz = block_hz[block] - (N_TRIALS - 1) / 2.0 * trial_step_hz;
    for (int32_t i = 0; i < N_TRIALS * AV_BLOCK; i++) {
      pooled[i] = 0;
    }
    quality[block] = 0;
    for (int32_t lead = 0; lead < fwaves->n_leads; lead++) {
      fill_analytic(av_lead(fwaves, lead), n, first - REACH, fit->signal);
      fit_trials(fit, lowest_hz);
      quality[block] = fmax(quality[block], pool_lead(fit, length, prior[lead], pooled));
    }
    for (int32_t i = 0; i < length; i++) {
      const int32_t t = best_trial(pooled, i);
      const double *at = pooled + (ptrdiff_t)t * AV_BLOCK + i;
      const double shift =
          t > 0 && t < N_TRIALS - 1 ? av_vertex(at[-AV_BLOCK], *at, at[AV_BLOCK]) : 0;
      hz[first + i] = lowest_hz + (t + shift) * trial_step_hz;
    }
  }
  free(fit);
  free(pooled);
  return status;
}
