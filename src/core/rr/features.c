#include "features.h"

#include <math.h>

/* Added to every share, so that a few false beats in an empty bin count for little. */
static const double SHARE_FLOOR = 0.002;
static const double PI = 3.14159265358979323846;

/* Each wave at each bin's middle rank, centred on the histogram's own mean. */
static void rank_waves(const double *shares, double waves[AV_AXIS_BINS][AV_WAVES]) {
  double below = 0;
  double means[AV_WAVES] = {0};
  for (int32_t bin = 0; bin < AV_AXIS_BINS; bin++) {
    const double first = cos(PI * (below + shares[bin] / 2));
    double previous = 1;
    double current = first;
    for (int32_t k = 0; k < AV_WAVES; k++) {
      waves[bin][k] = current;
      means[k] += shares[bin] * current;
      const double next = 2 * first * current - previous;
      previous = current;
      current = next;
    }
    below += shares[bin];
  }
  for (int32_t bin = 0; bin < AV_AXIS_BINS; bin++) {
    for (int32_t k = 0; k < AV_WAVES; k++) {
      waves[bin][k] -= means[k];
    }
  }
}

static void dependence(const int32_t *counts, const double *shares, double n_inside,
                       double *products) {
  double waves[AV_AXIS_BINS][AV_WAVES];
  rank_waves(shares, waves);
  for (int32_t i = 0; i < AV_WAVES * AV_WAVES; i++) {
    products[i] = 0;
  }
  for (int32_t later = 0; later < AV_AXIS_BINS; later++) {
    if (shares[later] == 0) {
      continue;
    }
    double sums[AV_WAVES] = {0};
    for (int32_t earlier = 0; earlier < AV_AXIS_BINS; earlier++) {
      const double count = counts[earlier + AV_AXIS_BINS * later];
      for (int32_t k = 0; k < AV_WAVES; k++) {
        sums[k] += count * waves[earlier][k];
      }
    }
    for (int32_t j = 0; j < AV_WAVES; j++) {
      const double weight = 2 * waves[later][j] / n_inside;
      for (int32_t k = 0; k < AV_WAVES; k++) {
        products[k + AV_WAVES * j] += sums[k] * weight;
      }
    }
  }
}

void av_histogram_features(const int32_t *counts, double *features) {
  double shares[AV_AXIS_BINS] = {0};
  double n_inside = 0;
  for (int32_t later = 0; later < AV_AXIS_BINS; later++) {
    int32_t n_later = 0;
    for (int32_t earlier = 0; earlier < AV_AXIS_BINS; earlier++) {
      const int32_t count = counts[earlier + AV_AXIS_BINS * later];
      shares[earlier] += count;
      n_later += count;
    }
    shares[later] += n_later;
    n_inside += n_later;
  }
  const double n_pairs = fmax(n_inside + counts[AV_GRID_BINS], 1);
  n_inside = fmax(n_inside, 1);
  for (int32_t bin = 0; bin < AV_AXIS_BINS; bin++) {
    features[bin] = 2 * sqrt(shares[bin] / (2 * n_pairs) + SHARE_FLOOR);
    shares[bin] /= 2 * n_inside;
  }
  features[AV_AXIS_BINS] = sqrt(2 * (counts[AV_GRID_BINS] / n_pairs + SHARE_FLOOR));
  dependence(counts, shares, n_inside, features + AV_SHARE_FEATURES);
}
