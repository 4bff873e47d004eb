#include "af.h"

#include <stddef.h>

static double log_odds(const av_af_network *network, const double *features) {
  double units[AV_AF_N_HIDDEN];
  for (int h = 0; h < AV_AF_N_HIDDEN; h++) {
    units[h] = network->input[AV_AF_N_FEATURES * AV_AF_N_HIDDEN + h];
  }
  for (int f = 0; f < AV_AF_N_FEATURES; f++) {
    for (int h = 0; h < AV_AF_N_HIDDEN; h++) {
      units[h] += features[f] * network->input[f * AV_AF_N_HIDDEN + h];
    }
  }
  double sum = network->output[AV_AF_N_HIDDEN];
  for (int h = 0; h < AV_AF_N_HIDDEN; h++) {
    sum += (units[h] > 0 ? units[h] : 0) * network->output[h];
  }
  return sum;
}

void av_af_evidence(const av_af_network *network, const double *features, int32_t n,
                    double *evidence) {
  for (ptrdiff_t i = 0; i < n; i++) {
    evidence[i] = log_odds(network, features + i * AV_AF_N_FEATURES);
  }
}

/* With two states it is enough to follow the lead of the best path that ends in AF over the best
 * that does not. A lead beyond the cost of a change settles the interval, whatever follows. */
void av_af_path(const double *evidence, int32_t n, double change_cost, int *af) {
  enum { AS_NEXT = -1 };
  double lead = 0;
  for (int32_t i = 0; i < n; i++) {
    lead += evidence[i];
    if (lead > change_cost || lead < -change_cost) {
      af[i] = lead > 0;
      lead = lead > 0 ? change_cost : -change_cost;
    } else {
      af[i] = AS_NEXT;
    }
  }
  int next = lead > 0;
  for (int32_t i = n - 1; i >= 0; i--) {
    af[i] = next = af[i] == AS_NEXT ? next : af[i];
  }
}
