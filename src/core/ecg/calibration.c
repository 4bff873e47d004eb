#include "calibration.h"

enum {
  RISE = AV_ECG_HZ / 50,      /* an edge is over within 20 ms of its middle, */
  FLAT = AV_ECG_HZ * 3 / 100, /* and the lead is then level for 30 ms */
  REACH = RISE + FLAT,
  MARGIN = AV_ECG_HZ / 10,
  SWITCH = AV_ECG_HZ * 3 / 10,
  MAX_WIDTH = AV_ECG_HZ * 12 / 10,
  MAX_PERIOD = AV_ECG_HZ * 5 / 2
};

/* As shares of the edge: how far the lead may stray beside it, and its top between two edges. */
static const double max_ripple = 0.12, max_bulge = 0.12;
/* A recorder's edge is steep: over this share of it lies in its middle 20 ms. */
static const double min_steep_share = 0.7;
/* As shares of a pulse: how far its fall may be from its rise, and the next pulse from it. */
static const double max_fall_error = 0.25, max_gain_error = 0.1;
/* The steps of a coarse converter are rectangular too, but under this share of the swing nearby. */
static const double min_share_of_swing = 0.25;

/* The height of a clean step at `i`, or 0. */
static double edge_at(const double *x, int32_t i) {
  const double step = x[i + RISE] - x[i - RISE], allowed = max_ripple * fabs(step);
  const double strays = fabs(x[i + REACH] - x[i + RISE]) + fabs(x[i - REACH] - x[i - RISE]);
  /* One test, which nearly always fails, is quicker than several that often pass. */
  if (!((strays < 2 * allowed) & (fabs(x[i + 2] - x[i - 2]) > min_steep_share * fabs(step)))) {
    return 0;
  }
  for (int32_t j = RISE + 1; j <= REACH; j++) {
    if (fabs(x[i + j] - x[i + RISE]) > allowed || fabs(x[i - j] - x[i - RISE]) > allowed) {
      return 0;
    }
  }
  return step;
}

/* The top may droop, as it does behind an amplifier's high-pass filter. */
static int32_t is_straight(const double *x, int32_t from, int32_t to, double allowed) {
  for (int32_t i = from; i < to; i++) {
    if (fabs(x[from] + (x[to] - x[from]) * (i - from) / (to - from) - x[i]) > allowed) {
      return 0;
    }
  }
  return 1;
}

/* A complex that the amplifier has clipped is rectangular too, but a T wave follows it. */
static int32_t is_followed_by_rest(const double *x, int32_t n, int32_t fall, double height) {
  const int32_t last = av_index_within(fall + AV_ECG_HZ / 4, 0, n - 1);
  int32_t to = fall + REACH;
  while (to < last && (to + 2 * REACH >= n || edge_at(x, to + RISE) == 0)) {
    to++;
  }
  return is_straight(x, fall + REACH, to, 0.5 * max_bulge * height);
}

static double swing(const double *x, int32_t from, int32_t to) {
  double low = INFINITY, high = -INFINITY;
  for (int32_t i = from; i <= to; i++) {
    low = x[i] < low ? x[i] : low;
    high = x[i] > high ? x[i] : high;
  }
  return high - low;
}

int32_t av_blank_calibration(double *x, int32_t n) {
  int32_t rise = -MAX_WIDTH, from = 0, to = -MAX_PERIOD, any = 0;
  double risen = 0, gain = 0;
  for (int32_t i = REACH; i < n + 2 * MAX_PERIOD; i += 2) {
    /* A train is blanked once it is over, so that the search never meets NaN. */
    if (to > 0 && i - to > MAX_PERIOD + MAX_WIDTH) {
      /* The switch from a train to the patient makes a step of its own. */
      to += to - from > MAX_PERIOD ? SWITCH : 0;
      for (int32_t j = from < 0 ? 0 : from; j <= to && j < n; j++) {
        x[j] = NAN;
      }
      to = -MAX_PERIOD;
      any = 1;
    }
    const double step = i < n - REACH ? edge_at(x, i) : 0, height = fabs(step);
    if (step == 0) {
      continue;
    }
    const int32_t first = av_index_within(rise - AV_ECG_HZ, 0, n - 1);
    if (i - rise < MAX_WIDTH && fabs(step + risen) < max_fall_error * height &&
        is_straight(x, rise + RISE + 1, i - RISE - 1, max_bulge * height) &&
        is_followed_by_rest(x, n, i, height) &&
        height > min_share_of_swing * swing(x, first, av_index_within(i + AV_ECG_HZ, 0, n - 1))) {
      from = to > 0 ? from : rise - MARGIN;
      to = i + MARGIN;
      gain = height;
    } else if (to > 0 && i - to < MAX_WIDTH && fabs(height - gain) < max_gain_error * gain) {
      /* The ECG may cut into the last pulse of a train. */
      to = i + MARGIN;
    }
    rise = i;
    risen = step;
    i += 2 * RISE - 2;
  }
  return any;
}
