#include "morphology.h"

#include <stdlib.h>
#include <string.h>

#include "filter.h"

enum {
  REACH = AV_ECG_HZ * 12 / 100,
  WIDTH = 2 * REACH + 1,
  PADDED = (WIDTH + AV_LANES - 1) / AV_LANES * AV_LANES,
  NOISE_REACH = AV_ECG_HZ * 3 / 10,
  NEIGHBOURS = 60, /* beats on each side among which the prevailing shape is sought */
  N_NEAR = 2 * NEIGHBOURS + 1,
  GROUP = 16 /* beats that share one such search */
};

/* The width of the functions suits narrow and wide complexes. A beat that is further than the
 * radius from every cluster founds a new one. */
static const double sigma_s = 0.022, cluster_radius = 0.12;

/* The functions are freed of level and slope, so that a moving baseline changes no coefficient. */
static void fill_basis(float basis[AV_N_HERMITE][PADDED]) {
  const double sigma = sigma_s * AV_ECG_HZ;
  double exact[AV_N_HERMITE][WIDTH];
  for (int32_t k = 0; k < AV_N_HERMITE; k++) {
    double level = 0, slope = 0, spread = 0;
    for (int32_t j = 0; j < WIDTH; j++) {
      const double t = (j - REACH) / sigma;
      exact[k][j] = k == 0 ? exp(-t * t / 2) / sqrt(sigma * sqrt(AV_ECG_PI))
                           : sqrt(2.0 / k) * t * exact[k - 1][j] -
                                 (k > 1 ? sqrt((k - 1.0) / k) * exact[k - 2][j] : 0);
      level += exact[k][j] / WIDTH;
      slope += (j - REACH) * exact[k][j];
      spread += (j - REACH) * (j - REACH);
    }
    for (int32_t j = 0; j < WIDTH; j++) {
      basis[k][j] = (float)(exact[k][j] - level - (j - REACH) * slope / spread);
    }
  }
}

/* From the steps over 20 ms beside the complex, whose median leaves out slow and brief waves. */
static double noise_energy(const double *x, int32_t n, int32_t centre) {
  double steps[2 * NOISE_REACH];
  int32_t count = 0;
  for (int32_t j = REACH * 2 / 3; j < NOISE_REACH; j += 3) {
    steps[count++] = fabs(av_sample(x, n, centre + j + 4) - av_sample(x, n, centre + j));
    steps[count++] = fabs(av_sample(x, n, centre - j - 4) - av_sample(x, n, centre - j));
  }
  const double step = av_select_quantile(steps, count, 0.5);
  return WIDTH * step * step;
}

void av_hermite_shapes(const av_leads *ecg, const double *position, const double *lead_weight,
                       int32_t n_beats, double *out) {
  float basis[AV_N_HERMITE][PADDED] = {{0}}, wave[PADDED];
  fill_basis(basis);
  const int32_t n = ecg->n_samples;
  for (int32_t b = 0; b < n_beats; b++) {
    const int32_t centre = av_index_within((int32_t)position[b], 0, n - 1);
    for (int32_t lead = 0; lead < ecg->n_leads; lead++, out += AV_SHAPE_SIZE, lead_weight++) {
      const double *x = av_lead(ecg, lead);
      double exact[PADDED];
      av_interpolate(x, n, position[b] - REACH, PADDED, exact);
      for (int32_t j = 0; j < PADDED; j++) {
        wave[j] = (float)exact[j];
      }
      for (int32_t k = 0; k < AV_N_HERMITE; k++) {
        out[k] = av_dot(basis[k], wave, PADDED);
      }
      out[AV_NOISE] = noise_energy(x, n, centre);
      out[AV_LEAD_WEIGHT] = *lead_weight;
      for (int32_t k = 0; k < AV_SHAPE_SIZE && isnan(x[centre]); k++) {
        out[k] = NAN;
      }
    }
  }
}

/* Even without noise, complexes vary by this share of their energy, so no lead decides alone. */
static const double own_variation = 0.13;
/* The share of the noise that is taken off a difference, the scale of the energy of a shape's
 * slope, and the largest shift, in widths of the functions. */
static const double noise_share = 0.4, slope_scale = 0.4, max_shift = 0.5;

/* The squared difference after a small shift in time, over the energy of both, less what noise
 * explains. Each lead counts by its weight, and by its ratio of signal to noise. */
static double distance(const double *a, const double *b, int32_t n_leads) {
  /* The root of k / 2. */
  static const double root[AV_N_HERMITE] = {0, 0.707, 1, 1.225, 1.414, 1.581, 1.732, 1.871};
  double difference = 0, along = 0, slope_energy = 0, energy = 0;
  for (int32_t lead = 0; lead < n_leads; lead++, a += AV_SHAPE_SIZE, b += AV_SHAPE_SIZE) {
    double ab = a[0] * b[0], ea = a[0] * a[0], eb = b[0] * b[0], ds = 0, order = 0;
    for (int32_t k = 1; k < AV_N_HERMITE; k++) {
      ab += a[k] * b[k];
      ea += a[k] * a[k];
      eb += b[k] * b[k];
      /* A function's derivative is a mix of the two beside it. */
      ds += root[k] * (a[k - 1] * b[k] - a[k] * b[k - 1]);
      order += k * (a[k] * a[k] + b[k] * b[k]);
    }
    const double noise = a[AV_NOISE] + b[AV_NOISE];
    const double weight =
        sqrt(a[AV_LEAD_WEIGHT] * b[AV_LEAD_WEIGHT]) / (noise + own_variation * (ea + eb));
    if (weight > 0 && isfinite(weight)) {
      difference += weight * (ea + eb - 2 * ab - noise_share * noise);
      along += weight * ds;
      slope_energy += weight * slope_scale * (order + (ea + eb) / 2);
      energy += weight * (ea + eb);
    }
  }
  if (!(slope_energy > 0)) {
    return 0;
  }
  const double shift = av_within(along / slope_energy, -max_shift, max_shift);
  return av_max(0, difference - shift * (2 * along - shift * slope_energy)) / energy;
}

double av_distance_to_recent(const av_shapes *shapes, int32_t b) {
  const ptrdiff_t size = (ptrdiff_t)shapes->n_leads * AV_SHAPE_SIZE;
  double least = 1;
  for (int32_t lag = 1; lag <= 3 && lag <= b; lag++) {
    double sum = 0;
    for (const double *a = shapes->values + b * size; a < shapes->values + (b + 1) * size;
         a += AV_SHAPE_SIZE) {
      const double *other = a - lag * size;
      double difference = 0, energy = 0;
      for (int32_t k = 0; k < AV_N_HERMITE; k++) {
        difference += (a[k] - other[k]) * (a[k] - other[k]);
        energy += a[k] * a[k] + other[k] * other[k];
      }
      sum += energy > 0 ? a[AV_LEAD_WEIGHT] * difference / energy : 0;
    }
    least = av_min(sum, least);
  }
  return least;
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
static double mean_order(const double *shape, int32_t n_leads) {
  double sum = 0, total = 0;
  for (int32_t lead = 0; lead < n_leads; lead++, shape += AV_SHAPE_SIZE) {
    double moment = 0, energy = 0;
    for (int32_t k = 0; k < AV_N_HERMITE; k++) {
      moment += (k + 0.5) * shape[k] * shape[k];
      energy += shape[k] * shape[k];
    }
    if (energy > 0) {
      sum += shape[AV_LEAD_WEIGHT] * moment / energy;
      total += shape[AV_LEAD_WEIGHT];
    }
  }
  return total > 0 ? sum / total : 0.5;
}

/* Of the large clusters, conducted beats are likely the commonest, narrowest and least premature.
 */
static int32_t prevailing(const av_shapes *near, const double *centres, const int32_t *count,
                          const int32_t *cluster, const double *lateness) {
  /* A small cluster's mean lateness is drawn towards 0, and one with under an eighth of the beats
   * prevails only if all are as small. */
  enum { PRIOR_BEATS = 4, SMALL_PART = 8, SMALL_COST = 10 };
  const double narrow_weight = 1.5, late_weight = 1.5, max_lateness = 0.5;
  double late[AV_MAX_CLUSTERS] = {0}, most = -INFINITY;
  for (int32_t b = 0; b < near->n_beats; b++) {
    late[cluster[b]] += av_within(lateness[b], -max_lateness, max_lateness);
  }
  int32_t best = 0;
  for (int32_t c = 0; c < AV_MAX_CLUSTERS && count[c] > 0; c++) {
    const double sharp =
        mean_order(centres + (ptrdiff_t)c * near->n_leads * AV_SHAPE_SIZE, near->n_leads);
    const double score = log(count[c]) + narrow_weight * log(sharp) +
                         late_weight * late[c] / (count[c] + PRIOR_BEATS) -
                         SMALL_COST * (SMALL_PART * count[c] < near->n_beats);
    best = score > most ? c : best;
    most = av_max(score, most);
  }
  return best;
}

static av_status group_deviance(const av_shapes *shapes, const double *lateness, int32_t from,
                                double *deviance) {
  const size_t size = (size_t)shapes->n_leads * AV_SHAPE_SIZE;
  double *centres = calloc(size * AV_MAX_CLUSTERS, sizeof *centres);
  if (!centres) {
    return AV_NO_MEMORY;
  }
  const int32_t n = shapes->n_beats, n_near = n < N_NEAR ? n : N_NEAR;
  const int32_t first = av_index_within(from + GROUP / 2 - NEIGHBOURS, 0, n - n_near);
  const av_shapes near = {shapes->values + first * size, n_near, shapes->n_leads};
  int32_t count[AV_MAX_CLUSTERS], cluster[N_NEAR];
  cluster_into(&near, centres, count, cluster);
  const double *usual =
      centres + prevailing(&near, centres, count, cluster, lateness + first) * size;
  for (int32_t b = from; b < from + GROUP && b < n; b++) {
    deviance[b] = distance(shapes->values + b * size, usual, shapes->n_leads);
  }
  free(centres);
  return AV_OK;
}

av_status av_shape_deviance(const av_shapes *shapes, const double *lateness, int32_t n_threads,
                            double *deviance) {
  int32_t n_failed = 0;
  (void)n_threads;
#pragma omp parallel for num_threads(n_threads) reduction(+ : n_failed) if (n_threads > 1 && shapes->n_beats > 1000)
  for (int32_t from = 0; from < shapes->n_beats; from += GROUP) {
    n_failed += group_deviance(shapes, lateness, from, deviance) != AV_OK;
  }
  return n_failed > 0 ? AV_NO_MEMORY : AV_OK;
}
