#include "gauss_newton.h"

#include <math.h>
#include <string.h>

enum { SIZE = AV_PLACE_SIZE };

/* The first steps have fewer places than coordinates. This much ridge, in squared coordinates of
 * the latest places, shrinks a slope that they cannot tell. */
static const double SLOPE_RIDGE = 1.2;

/* The damping begins here, and grows by a factor until the step is short enough for straight
 * lines to hold. */
static const double LEAST_DAMPING = 0.01, DAMPING_FACTOR = 2, LONGEST_STEP = 1.4;
enum { MAX_DAMPINGS = 24 };

static inline void add_multiple(double *restrict sum, double factor, const double *restrict x) {
#pragma GCC unroll 14
  for (int i = 0; i < SIZE; i++) {
    sum[i] += factor * x[i];
  }
}

void av_regression_add(av_regression *regression, const av_place place, const double *values,
                       double weight) {
  for (int i = 0; i < SIZE; i++) {
    add_multiple(regression->place_products[i], weight * place[i], place);
  }
  int32_t filled[AV_N_MISSES], n_filled = 0;
  for (int32_t miss = 0; miss < AV_N_MISSES; miss++) { /* a branch here would be a guess */
    filled[n_filled] = miss;
    n_filled += fabs(values[miss]) > 0;
  }
  for (int32_t i = 0; i < n_filled; i++) {
    add_multiple(regression->value_products[filled[i]], weight * values[filled[i]], place);
  }
}

/* Replaces `right` by the inverse of `matrix` times it. The matrix is positive definite, so that
 * Gauss-Jordan elimination needs no pivoting. */
static void solve(av_place matrix[SIZE], av_place right[SIZE]) {
  for (int i = 0; i < SIZE; i++) {
    const double inverse = 1 / matrix[i][i];
    for (int k = 0; k < SIZE; k++) {
      matrix[i][k] *= inverse;
      right[i][k] *= inverse;
    }
    for (int j = 0; j < SIZE; j++) {
      if (j != i) {
        const double factor = -matrix[j][i];
        add_multiple(matrix[j], factor, matrix[i]);
        add_multiple(right[j], factor, right[i]);
      }
    }
  }
}

/* The matrix Q for which the regression puts the sum of squared misses at a place p at p' Q p. */
static void fit_quadratic(const av_regression *regression, double weight, av_place form[SIZE]) {
  av_place products[SIZE] = {{0}}, normal[SIZE];
  for (int32_t miss = 0; miss < AV_N_MISSES; miss++) {
    if (regression->value_products[miss][0] == 0 && regression->targets[miss] == 0) {
      continue;
    }
    av_place sums;
    memcpy(sums, regression->value_products[miss], sizeof sums);
    add_multiple(sums, -regression->targets[miss], regression->place_products[0]);
    for (int i = 0; i < SIZE; i++) {
      add_multiple(products[i], sums[i], sums);
    }
  }
  /* The normal equations apply on both sides. */
  for (int side = 0; side < 2; side++) {
    memcpy(normal, regression->place_products, sizeof normal);
    for (int i = 1; i < SIZE; i++) {
      normal[i][i] += SLOPE_RIDGE * weight;
    }
    solve(normal, products);
    for (int i = 0; i < SIZE; i++) {
      for (int j = 0; j < SIZE; j++) {
        form[i][j] = products[j][i];
      }
    }
    memcpy(products, form, sizeof products);
  }
}

void av_gauss_newton_step(const av_regression *regression, const av_place place,
                          const av_place sides, double weight, av_place step) {
  av_place form[SIZE], gradient = {0};
  fit_quadratic(regression, weight, form);
  bool is_free[SIZE] = {false};
  for (int i = 0; i < SIZE; i++) {
    add_multiple(gradient, place[i], form[i]);
  }
  for (int i = 1; i < SIZE; i++) {
    is_free[i] = sides[i] * gradient[i] >= 0;
  }
  double damping = LEAST_DAMPING;
  for (int attempt = 0; attempt < MAX_DAMPINGS; attempt++) {
    av_place curvature[SIZE], moves[SIZE] = {{0}};
    for (int i = 0; i < SIZE; i++) {
      for (int j = 0; j < SIZE; j++) {
        curvature[i][j] = (is_free[i] && is_free[j] ? form[i][j] : 0) + (i == j ? damping : 0);
      }
      moves[i][0] = is_free[i] ? -gradient[i] : 0;
    }
    solve(curvature, moves);
    double squared_length = 0;
    for (int i = 0; i < SIZE; i++) {
      step[i] = moves[i][0];
      squared_length += step[i] * step[i];
    }
    if (squared_length <= LONGEST_STEP * LONGEST_STEP) {
      return;
    }
    damping = fmax(DAMPING_FACTOR, sqrt(squared_length) / LONGEST_STEP) * damping;
  }
  memset(step, 0, sizeof(av_place));
}
