#include "pawn.h"

#include <math.h>
#include <stddef.h>

static double ks_distance(const double *a, const double *b, int32_t n) {
  double largest = 0;
  for (int32_t i = 0; i < n; i++) {
    const double gap = fabs(a[i] - b[i]);
    largest = gap > largest ? gap : largest;
  }
  return largest;
}

void av_ks_distances(const double *a, int32_t n_a, const double *b, int32_t n_b, int32_t n_points,
                     double *distances) {
  for (ptrdiff_t i = 0; i < n_a; i++) {
    for (ptrdiff_t j = 0; j < n_b; j++) {
      distances[i + j * n_a] = ks_distance(a + i * n_points, b + j * n_points, n_points);
    }
  }
}
