#include "p_waves.h"

#include <stdlib.h>

#include "filter.h"

/* Waves are read at every second sample, which is enough below 35 Hz. */
enum {
  STRIDE = 2,
  P_POINTS = 21,
  QRS_POINTS = 13,
  ROOM = 24, /* for either, in whole lanes */
  NEIGHBOURS = 8,
  MIN_PEERS = 3,
  PEER_REACH = 15 * AV_ECG_HZ,
  /* The stretch ends this far before the centre of a narrow complex, and of the widest. */
  MIN_LEAD_IN = AV_ECG_HZ * 8 / 100,
  MAX_LEAD_IN = AV_ECG_HZ * 16 / 100,
  ONSET_MARGIN = AV_ECG_HZ * 4 / 100
};

/* A complex has begun once the leads change at this share of their steepest slope. */
static const double onset_slope = 0.15;
/* Conducted beats correlate better than this, and ventricular beats with them seldom do. */
static const double same_shape = 0.7;

typedef struct {
  float before[ROOM], qrs[ROOM];
} waves;

/* How many samples before `centre` the stretch must end, to hold nothing of the QRS complex. */
static double lead_in(const av_leads *ecg, int32_t centre) {
  enum { SPAN = MAX_LEAD_IN - ONSET_MARGIN };
  double slope[SPAN + 1] = {0}, steepest = 0;
  for (int32_t lag = 0; lag <= SPAN; lag++) {
    for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
      const double *x = av_lead(ecg, lead);
      slope[lag] += fabs(av_sample(x, ecg->n_samples, centre - lag + 1) -
                         av_sample(x, ecg->n_samples, centre - lag - 1));
    }
    steepest = av_max(steepest, slope[lag]);
  }
  int32_t lag = SPAN;
  while (lag > 0 && slope[lag] < onset_slope * steepest) {
    lag--;
  }
  return av_max(lag + ONSET_MARGIN, MIN_LEAD_IN);
}

/* `n_points` from `first` on, without their level and slope, at unit length. */
static void cut_wave(const double *x, int32_t n, int32_t first, int32_t n_points, float *wave) {
  double values[ROOM], level = 0, slope = 0, spread = 0, energy = 0;
  const double middle = (n_points - 1) / 2.0;
  for (int32_t j = 0; j < n_points; j++) {
    values[j] = av_sample(x, n, first + STRIDE * j);
    level += values[j] / n_points;
    slope += (j - middle) * values[j];
    spread += (j - middle) * (j - middle);
  }
  for (int32_t j = 0; j < n_points; j++) {
    values[j] -= level + (j - middle) * slope / spread;
    energy += values[j] * values[j];
  }
  const double scale = energy > 0 && isfinite(energy) ? 1 / sqrt(energy) : 0;
  for (int32_t j = 0; j < n_points && scale > 0; j++) {
    wave[j] = (float)(scale * values[j]);
  }
}

static int32_t is_same_shape(const waves *a, const waves *b, int32_t n_leads) {
  double along = 0, most = 0;
  for (int32_t lead = 0; lead < n_leads; lead++) {
    along += av_dot(a[lead].qrs, b[lead].qrs, ROOM);
    most += av_dot(a[lead].qrs, a[lead].qrs, ROOM);
  }
  /* Each lead with signal adds 1 to `most`. One noisy lead of two must not part them. */
  return along > same_shape * most - (most > 1.5 ? 0.5 : 0);
}

/* Lists the nearby beats with the shape of beat `b`, and returns their number. */
static int32_t find_peers(const waves *all, int32_t n_leads, const double *position,
                          int32_t n_beats, int32_t b, const waves **peers) {
  int32_t n_peers = 0;
  for (int32_t p = b < NEIGHBOURS ? 0 : b - NEIGHBOURS; p <= b + NEIGHBOURS && p < n_beats; p++) {
    const waves *other = all + (ptrdiff_t)p * n_leads;
    if (p != b && fabs(position[p] - position[b]) < PEER_REACH &&
        is_same_shape(all + (ptrdiff_t)b * n_leads, other, n_leads)) {
      peers[n_peers++] = other;
    }
  }
  return n_peers;
}

static double likeness_to(const waves *own, const waves *const *peers, int32_t n_peers,
                          int32_t n_leads) {
  double sum = 0, total = 0;
  for (int32_t lead = 0; lead < n_leads && n_peers >= MIN_PEERS; lead++) {
    float usual[ROOM] = {0};
    for (int32_t p = 0; p < n_peers; p++) {
      for (int32_t j = 0; j < ROOM; j++) {
        usual[j] += peers[p][lead].before[j];
      }
    }
    const double weight = av_dot(usual, usual, ROOM);
    sum += weight * av_dot(own[lead].before, usual, ROOM) / n_peers;
    total += weight;
  }
  return total > 0 ? sum / total : 0;
}

/* Each beat takes a middling lead-in of its neighbours, so that their stretches line up. It is
 * below the median, as that of wide ectopic beats is longer. */
static const double lead_in_quantile = 0.4;

static void cut_waves(const av_leads *ecg, const double *position, int32_t n_beats,
                      double *lead_ins, waves *all) {
  for (int32_t b = 0; b < n_beats; b++) {
    lead_ins[b] = lead_in(ecg, (int32_t)(position[b] + 0.5));
  }
  for (int32_t b = 0; b < n_beats; b++) {
    double near[2 * NEIGHBOURS + 1];
    int32_t n_near = 0;
    for (int32_t p = b < NEIGHBOURS ? 0 : b - NEIGHBOURS; p <= b + NEIGHBOURS && p < n_beats; p++) {
      near[n_near++] = lead_ins[p];
    }
    const int32_t centre = (int32_t)(position[b] + 0.5);
    const int32_t last = centre - (int32_t)av_select_quantile(near, n_near, lead_in_quantile);
    for (int32_t lead = 0; lead < ecg->n_leads; lead++, all++) {
      const double *x = av_lead(ecg, lead);
      cut_wave(x, ecg->n_samples, last - STRIDE * (P_POINTS - 1), P_POINTS, all->before);
      cut_wave(x, ecg->n_samples, centre - STRIDE * (QRS_POINTS / 2), QRS_POINTS, all->qrs);
    }
  }
}

av_status av_p_wave_likeness(const av_leads *ecg, const double *position, int32_t n_beats,
                             double *likeness) {
  waves *all = calloc((size_t)n_beats * (size_t)ecg->n_leads + 1, sizeof *all);
  if (!all) {
    return AV_NO_MEMORY;
  }
  cut_waves(ecg, position, n_beats, likeness, all);
  for (int32_t b = 0; b < n_beats; b++) {
    const waves *peers[2 * NEIGHBOURS];
    const int32_t n_peers = find_peers(all, ecg->n_leads, position, n_beats, b, peers);
    likeness[b] = likeness_to(all + (ptrdiff_t)b * ecg->n_leads, peers, n_peers, ecg->n_leads);
  }
  free(all);
  return AV_OK;
}
