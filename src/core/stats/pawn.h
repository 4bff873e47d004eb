/* Kolmogorov-Smirnov distances for PAWN (Plappert 2022, eq. 8). */
#ifndef AV_PAWN_H
#define AV_PAWN_H

#include <stdint.h>

/* `a` and `b` hold distribution functions in columns, on the same `n_points`. Writes the n_a x n_b
 * matrix of distances. */
void av_ks_distances(const double *a, int32_t n_a, const double *b, int32_t n_b, int32_t n_points,
                     double *distances);

#endif
