#include "morphology.h"

#include <stdlib.h>
#include <string.h>

#include "filter.h"

enum {
  REACH = AV_ECG_HZ * 12 / 100,
  WIDTH = 2 * REACH + 1,
  NOISE_REACH = AV_ECG_HZ * 3 / 10,
  NEIGHBOURS = 60, /* beats on each side among which the prevailing shape is sought */
  N_NEAR = 2 * NEIGHBOURS + 1,
  GROUP = 8 /* beats that share one such search */
};

static const double sigma_s = 0.022, cluster_radius = 0.12;

static void fill_basis(double basis[AV_N_HERMITE][WIDTH]) {
  const double sigma = sigma_s * AV_ECG_HZ;
  for (int32_t j = 0; j < WIDTH; j++) {
    const double t = (j - REACH) / sigma;
    basis[0][j] = exp(-t * t / 2) / sqrt(sigma * sqrt(AV_ECG_PI));
    for (int32_t k = 1; k < AV_N_HERMITE; k++) {
      basis[k][j] =
          sqrt(2.0 / k) * t * basis[k - 1][j] - (k > 1 ? sqrt((k - 1.0) / k) * basis[k - 2][j] : 0);
    }
  }
}

/* From the steps over 20 ms beside the complex, whose median leaves out slow and brief waves. */
static double noise_energy(const double *x, int32_t n, int32_t centre) {
  double steps[2 * NOISE_REACH];
  int32_t count = 0;
  for (int32_t j = REACH * 2 / 3; j < NOISE_REACH; j += 2) {
    steps[count++] = fabs(av_sample(x, n, centre + j + 4) - av_sample(x, n, centre + j));
    steps[count++] = fabs(av_sample(x, n, centre - j - 4) - av_sample(x, n, centre - j));
  }
  const double step = av_select_quantile(steps, count, 0.5);
  return WIDTH * step * step;
}

void av_hermite_shapes(const av_leads *ecg, const double *position, int32_t n_beats, double *out) {
  double basis[AV_N_HERMITE][WIDTH], wave[WIDTH];
  fill_basis(basis);
  const int32_t n = ecg->n_samples;
  for (int32_t b = 0; b < n_beats; b++) {
    const int32_t centre = av_index_within((int32_t)position[b], 0, n - 1);
    for (int32_t lead = 0; lead < ecg->n_leads; lead++, out += AV_SHAPE_SIZE) {
      const double *x = av_lead(ecg, lead);
      double mean = 0;
      for (int32_t j = 0; j < WIDTH; j++) {
        wave[j] = av_sample_at(x, n, position[b] + j - REACH);
        mean += wave[j] / WIDTH;
      }
      for (int32_t k = 0; k < AV_N_HERMITE; k++) {
        out[k] = isnan(x[centre]) ? NAN : 0;
        for (int32_t j = 0; j < WIDTH; j++) {
          out[k] += basis[k][j] * (wave[j] - mean);
        }
      }
      out[AV_N_HERMITE] = isnan(x[centre]) ? NAN : noise_energy(x, n, centre);
    }
  }
}

/* The squared difference after a small shift in time, over the energy of both, less what noise
 * explains. Each lead counts by its ratio of signal to noise. */
static double distance(const double *a, const double *b, int32_t n_leads) {
  double difference = 0, along = 0, slope_energy = 0, energy = 0;
  for (int32_t lead = 0; lead < n_leads; lead++, a += AV_SHAPE_SIZE, b += AV_SHAPE_SIZE) {
    double d2 = 0, ds = 0, s2 = 0, ea = 0, eb = 0;
    for (int32_t k = 0; k < AV_N_HERMITE; k++) {
      static const double root[AV_N_HERMITE + 1] = {0,     0.707, 1,     1.225, 1.414,
                                                    1.581, 1.732, 1.871, 0};
      const double slope =
          (root[k + 1] * (a[k + 1] + b[k + 1]) - (k > 0 ? root[k] * (a[k - 1] + b[k - 1]) : 0)) / 2;
      d2 += (a[k] - b[k]) * (a[k] - b[k]);
      ds += (a[k] - b[k]) * slope;
      s2 += slope * slope;
      ea += a[k] * a[k];
      eb += b[k] * b[k];
    }
    const double noise = a[AV_N_HERMITE] + b[AV_N_HERMITE];
    const double scale = noise + 0.01 * (ea + eb);
    if (scale > 0) {
      difference += (d2 - noise) / scale;
      along += ds / scale;
      slope_energy += s2 / scale;
      energy += (ea + eb) / scale;
    }
  }
  if (!(slope_energy > 0)) {
    return 0;
  }
  const double shift = fmax(-0.5, fmin(0.5, along / slope_energy));
  return fmax(0, difference - shift * (2 * along - shift * slope_energy)) / energy;
}

static void cluster_into(const av_shapes *shapes, double *centres, int32_t *count,
                         int32_t *cluster) {
  const size_t size = (size_t)shapes->n_leads * AV_SHAPE_SIZE;
  int32_t n_clusters = 0;
  memset(count, 0, AV_MAX_CLUSTERS * sizeof *count);
  for (int32_t b = 0; b < shapes->n_beats; b++) {
    const double *shape = shapes->values + b * size;
    int32_t best = 0;
    double least = INFINITY;
    for (int32_t c = 0; c < n_clusters; c++) {
      const double d = distance(shape, centres + c * size, shapes->n_leads);
      if (d < least) {
        least = d;
        best = c;
      }
    }
    if (least > cluster_radius && n_clusters < AV_MAX_CLUSTERS) {
      best = n_clusters++;
    }
    cluster[b] = best;
    count[best]++;
    for (size_t k = 0; k < size; k++) {
      double *centre = centres + best * size + k;
      if (count[best] == 1 || isnan(*centre)) {
        *centre = shape[k];
      } else if (!isnan(shape[k])) {
        *centre += (shape[k] - *centre) / count[best];
      }
    }
  }
}

av_status av_cluster_shapes(const av_shapes *shapes, int32_t *cluster) {
  double *centres =
      calloc((size_t)shapes->n_leads * AV_SHAPE_SIZE, AV_MAX_CLUSTERS * sizeof(double));
  int32_t count[AV_MAX_CLUSTERS];
  if (!centres) {
    return AV_NO_MEMORY;
  }
  cluster_into(shapes, centres, count, cluster);
  free(centres);
  return AV_OK;
}

/* The mean order of a shape's energy, which is higher for a narrow complex. */
static double sharpness(const double *shape, int32_t n_leads) {
  double moment = 0, energy = 0;
  for (int32_t i = 0; i < n_leads * AV_SHAPE_SIZE; i++) {
    if (i % AV_SHAPE_SIZE < AV_N_HERMITE && !isnan(shape[i])) {
      moment += (i % AV_SHAPE_SIZE) * shape[i] * shape[i];
      energy += shape[i] * shape[i];
    }
  }
  return energy > 0 ? moment / energy : 0;
}

/* The largest cluster, or in bigeminy the narrower of the large ones. */
static int32_t prevailing(const double *centres, const int32_t *count, int32_t n_leads) {
  int32_t largest = 0;
  for (int32_t c = 1; c < AV_MAX_CLUSTERS; c++) {
    largest = count[c] > count[largest] ? c : largest;
  }
  int32_t best = largest;
  double sharpest =
      1.2 * sharpness(centres + (ptrdiff_t)largest * n_leads * AV_SHAPE_SIZE, n_leads);
  for (int32_t c = 0; c < AV_MAX_CLUSTERS; c++) {
    const double sharp = sharpness(centres + (ptrdiff_t)c * n_leads * AV_SHAPE_SIZE, n_leads);
    if (2 * count[c] >= count[largest] && sharp > sharpest) {
      sharpest = sharp;
      best = c;
    }
  }
  return best;
}

av_status av_shape_deviance(const av_shapes *shapes, double *deviance) {
  const size_t size = (size_t)shapes->n_leads * AV_SHAPE_SIZE;
  double *centres = calloc(size * AV_MAX_CLUSTERS, sizeof *centres);
  if (!centres) {
    return AV_NO_MEMORY;
  }
  const int32_t n = shapes->n_beats, n_near = n < N_NEAR ? n : N_NEAR;
  int32_t count[AV_MAX_CLUSTERS], cluster[N_NEAR];
  for (int32_t from = 0; from < n; from += GROUP) {
    const int32_t first = av_index_within(from + GROUP / 2 - NEIGHBOURS, 0, n - n_near);
    const av_shapes near = {shapes->values + first * size, n_near, shapes->n_leads};
    cluster_into(&near, centres, count, cluster);
    const double *usual = centres + prevailing(centres, count, shapes->n_leads) * size;
    for (int32_t b = from; b < from + GROUP && b < n; b++) {
      deviance[b] = distance(shapes->values + b * size, usual, shapes->n_leads);
    }
  }
  free(centres);
  return AV_OK;
}
