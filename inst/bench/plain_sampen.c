/* Sample entropy with m = 2 as a plain double loop over pairs. Called through .C(). */
#include <math.h>

void plain_sampen(const double *x, const int *n, const double *tolerance, double *entropy) {
  double n_short = 0, n_long = 0;
  for (int i = 0; i < *n - 2; i++) {
    for (int j = i + 1; j < *n - 2; j++) {
      if (fabs(x[i] - x[j]) < *tolerance && fabs(x[i + 1] - x[j + 1]) < *tolerance) {
        n_short++;
        n_long += fabs(x[i + 2] - x[j + 2]) < *tolerance;
      }
    }
  }
  *entropy = log(n_short / n_long);
}
