#include "peaks.h"

#include "filter.h"

/* In cells. */
enum {
  HALF_QRS = 5,
  CLEAR = 7, /* a complex is over this far from its centre */
  SIDE = 24, /* and its noise is judged over this long on each side */
  T_REACH = AV_CELL_HZ * 46 / 100,
  EARLY_T_REACH = AV_CELL_HZ * 32 / 100, /* few beats come this early */
  P_REACH = AV_CELL_HZ * 30 / 100,
  PEER_REACH = 8 * AV_CELL_HZ,
  N_PEERS = 8
};

/* The limits in this file and in evidence.c were set on the recordings that vignette("validation")
 * lists. Heights are 1 for a typical complex. */

/* Lower peaks are no candidates. Slightly higher ones are too unlikely to be worth measuring. */
static const float min_height = 0.12F;
static const double min_swing_height = 0.15, min_wave_height = 0.16;

static int32_t is_peak(const float *at) {
  int32_t result = at[0] > min_height;
  for (int32_t j = 1; j < AV_PEAK_SPACING && result; j++) {
    result = (at[-j] < at[0]) & (at[j] <= at[0]);
  }
  return result;
}

/* The centre of the part above half of the top. */
static double centre_of(const av_channels *all, int32_t cell) {
  enum { REACH = 5 };
  float height[2 * REACH + 1] = {0};
  for (int32_t c = 0; c < all->n_channels; c++) {
    const float gain = all->channel[c].gain[cell / AV_STEP];
    for (int32_t j = 0; j <= 2 * REACH; j++) {
      height[j] += gain * all->channel[c].envelope[cell - REACH + j];
    }
  }
  double moment = 0, mass = 0;
  for (int32_t j = 0; j <= 2 * REACH; j++) {
    const double above = av_max(0, height[j] - 0.5 * height[REACH]);
    moment += (j - REACH) * above;
    mass += above;
  }
  return (cell + (mass > 0 ? moment / mass : 0)) * AV_CELL + (AV_CELL - 1) / 2.0;
}

/* One lead without the peak, or with an artefact, must not decide the geometric mean alone. */
static const double min_lead_height = 0.03, max_lead_height = 1.6;
/* T waves have about 0.4, and being blunter still says no more. */
static const double min_sharpness = 0.3;

static av_peak describe(const av_channels *all, int32_t cell) {
  av_peak peak = {.cell = cell, .position = centre_of(all, cell), .height = all->height[cell]};
  const int32_t s = cell / AV_STEP;
  double sharp_weight = 0, log_height = 0, blunt = 0;
  for (int32_t lead = 0; 2 * lead < all->n_channels; lead++) {
    const av_channel *pair = all->channel + (ptrdiff_t)2 * lead;
    const double lead_weight = av_lead_weight(all, lead, cell),
                 sharp = pair[1].gain[s] * pair[1].envelope[cell];
    if (lead_weight > 0) {
      peak.sharp_height += sharp;
      sharp_weight += pair[1].gain[s] * pair[1].level[s];
      blunt += pair[1].gain[s] * pair[0].envelope[cell];
      const double height = (sharp + pair[0].gain[s] * pair[0].envelope[cell]) / lead_weight;
      log_height += lead_weight * log(av_within(height, min_lead_height, max_lead_height));
    }
  }
  peak.geometric_height = exp(log_height);
  peak.sharpness = av_within(peak.sharp_height / (blunt + 1e-9), min_sharpness, AV_MAX_SHARPNESS);
  peak.sharp_height = sharp_weight > 0 ? peak.sharp_height / sharp_weight : peak.height;
  const int32_t before = cell - CLEAR - SIDE + 1, after = cell + CLEAR;
  peak.noise =
      (av_mean_between_peaks(all->height + (before < 0 ? after : before), SIDE) +
       av_mean_between_peaks(all->height + (after + SIDE > all->n_cells ? before : after), SIDE)) /
      2;
  return peak;
}

/* The range of a lead between two cells, slow waves included. */
static double lead_swing(const av_leads *ecg, int32_t lead, int32_t from, int32_t to) {
  double low = INFINITY, high = -INFINITY;
  for (int32_t i = from * AV_CELL; i <= to * AV_CELL; i += 2) {
    const double value = av_sample(av_lead(ecg, lead), ecg->n_samples, i);
    low = av_min(low, value);
    high = av_max(high, value);
  }
  return high - low;
}

/* The swing where the T wave of a beat at `cell` would be, over that of the beat. */
static double t_swing_at(const av_leads *ecg, const av_channels *all, int32_t cell) {
  double beat = 1e-30, t_swing = 0;
  const int32_t s = av_index_within(cell / AV_STEP, 0, all->n_steps - 1);
  for (int32_t lead = 0; lead < ecg->n_leads; lead++) {
    const double gain = all->channel[2 * lead + 1].gain[s];
    beat += gain * lead_swing(ecg, lead, cell - HALF_QRS, cell + HALF_QRS);
    t_swing += gain * lead_swing(ecg, lead, cell + CLEAR, cell + EARLY_T_REACH + 1);
  }
  return t_swing / beat;
}

/* A peak that is blunter than this may be a smooth ventricular beat. */
static const double max_smooth_sharpness = 0.7;
/* It is compared with a neighbour that is surely a beat, by this sharp height. */
static const double min_model_height = 0.6;
/* An artefact in one lead counts for no more than this share of the neighbour's swing. */
static const double max_lead_swing = 1.2;

/* Sets `swing` against the sharpest peak within 1.5 s, and `t_swing`. */
static void measure_swings(const av_leads *ecg, const av_channels *all, av_peak *peaks, int32_t n,
                           int32_t i) {
  const int32_t cell = peaks[i].cell;
  int32_t model = i;
  for (int32_t way = -1; way <= 1; way += 2) {
    for (int32_t p = i + way; p >= 0 && p < n && way * (peaks[p].cell - cell) < 3 * AV_CELL_HZ / 2;
         p += way) {
      model = peaks[p].sharp_height > peaks[model].sharp_height ? p : model;
    }
  }
  if (peaks[model].sharp_height < min_model_height) {
    return;
  }
  double sum = 0;
  for (int32_t lead = 0, at = peaks[model].cell; lead < ecg->n_leads; lead++) {
    const double share = lead_swing(ecg, lead, cell - HALF_QRS, cell + HALF_QRS) /
                         (lead_swing(ecg, lead, at - HALF_QRS, at + HALF_QRS) + 1e-30);
    sum += av_lead_weight(all, lead, cell) * sqrt(av_min(share, max_lead_swing));
  }
  peaks[i].swing = sum * sum;
  peaks[i].t_swing = t_swing_at(ecg, all, cell);
}

/* A peer is a beat like the parent: it has this share of its sharp height, and is this many times
 * as sharp as the peak in question. */
static const double peer_of_parent = 0.7, peer_over_peak = 1.3;
/* Low quantiles over the peers, as most of them must have the wave. */
static const double wave_quantile = 0.35, t_swing_quantile = 0.3;
/* The peers' wave begins to count at this share of the peak's height, and counts fully a ramp
 * higher. A T wave of its own takes that back, from a ramp below the limit on. Peers whose swing
 * there is under `min_t_swing` have none. */
static const double min_wave_share = 0.35, wave_ramp = 0.4;
static const double max_t_swing = 0.22, t_swing_ramp = 0.1, min_t_swing = 0.1;

/* Whether the beats around `parent` have a wave as high as `peak` at the same distance. In bigeminy
 * they have too, but that wave comes late and has a T wave of its own. */
static double shared_wave(const av_leads *ecg, const av_channels *all, const av_peak *peaks,
                          int32_t n, int32_t parent, const av_peak *peak) {
  const int32_t delay = peak->cell - peaks[parent].cell;
  double heights[N_PEERS], t_swings[N_PEERS];
  int32_t count = 0;
  for (int32_t way = -1; way <= 1; way += 2) {
    const int32_t enough = way < 0 ? N_PEERS / 2 : N_PEERS;
    for (int32_t p = parent + way; p >= 0 && p < n && count < enough &&
                                   way * (peaks[p].cell - peaks[parent].cell) < PEER_REACH;
         p += way) {
      if (peaks[p].sharp_height > peer_of_parent * av_min(1, peaks[parent].sharp_height) &&
          peaks[p].sharp_height > peer_over_peak * peak->sharp_height) {
        const int32_t cell = peaks[p].cell + delay;
        heights[count] = all->height[cell];
        t_swings[count++] = delay < EARLY_T_REACH ? 0 : t_swing_at(ecg, all, cell);
      }
    }
  }
  if (count < 2) {
    return 0;
  }
  const double usual = av_select_quantile(heights, count, wave_quantile) / peak->height;
  const double usual_t_swing = av_select_quantile(t_swings, count, t_swing_quantile);
  const double t_swing =
      usual_t_swing > min_t_swing ? av_min(usual_t_swing, t_swing_at(ecg, all, peak->cell)) : 0;
  return av_within((usual - min_wave_share) / wave_ramp, 0, 1) *
         av_within((max_t_swing - t_swing) / t_swing_ramp, 0, 1);
}

/* The ratio of two sharp heights is bounded by these, so that an artefact hides no beat. */
static const double max_parent_height = 1.5, height_floor = 0.01;
/* A peak may be a T or P wave once its parent is this many times as sharp, fully a ramp higher. */
static const double min_parent_ratio = 1.4, parent_ramp = 0.6;

/* Sets `sharper_nearby` and `t_or_p_wave` from each parent: the sharpest peak whose T wave this may
 * be, and whose P wave. */
static void relate_to_parents(const av_leads *ecg, const av_channels *all, av_peak *peaks,
                              int32_t n, int32_t i) {
  av_peak *peak = peaks + i;
  for (int32_t way = -1; way <= 1; way += 2) {
    int32_t parent = i;
    for (int32_t p = i + way; p >= 0 && p < n; p += way) {
      const int32_t apart = way * (peaks[p].cell - peak->cell);
      if (apart > (way < 0 ? T_REACH : P_REACH)) {
        break;
      }
      parent = peaks[p].sharp_height > peaks[parent].sharp_height ? p : parent;
    }
    if (parent == i) {
      continue;
    }
    const double ratio =
        av_min(max_parent_height, peaks[parent].sharp_height) / (peak->sharp_height + height_floor);
    const double nearness = av_within(
        (T_REACH - (peak->cell - peaks[parent].cell)) / (double)(T_REACH - EARLY_T_REACH), 0, 1);
    if (ratio > 1) {
      peak->sharper_nearby += nearness * log(ratio);
    }
    if (ratio > min_parent_ratio && peak->height > min_wave_height) {
      peak->t_or_p_wave =
          av_max(peak->t_or_p_wave, av_min(1, (ratio - min_parent_ratio) / parent_ramp) *
                                        shared_wave(ecg, all, peaks, n, parent, peak));
    }
  }
}

static int32_t has_signal(const av_leads *ecg, int32_t cell) {
  const int32_t i = cell * AV_CELL;
  for (int32_t lead = 0; lead < ecg->n_leads && i >= 0 && i < ecg->n_samples; lead++) {
    if (!isnan(av_lead(ecg, lead)[i])) {
      return 1;
    }
  }
  return 0;
}

/* The same wave varies by less than this factor from beat to beat. */
static const double max_variation = 1.3;

static int32_t is_near(double a, double b) {
  return a < max_variation * b && b < max_variation * a;
}

/* At the edge of the signal, the beat of a T or P wave may be out of sight. So a peak there takes
 * the `sharper_nearby` and `t_or_p_wave` of the nearby peaks that look like it. */
static void relate_by_lookalikes(av_peak *peaks, int32_t n, int32_t i) {
  av_peak *peak = peaks + i;
  double sharper[2 * N_PEERS], waves[2 * N_PEERS];
  int32_t count = 0;
  for (int32_t way = -1; way <= 1; way += 2) {
    const int32_t enough = count + N_PEERS;
    for (int32_t p = i + way;
         p >= 0 && p < n && count < enough && way * (peaks[p].cell - peak->cell) < PEER_REACH;
         p += way) {
      if (is_near(peaks[p].height, peak->height) && is_near(peaks[p].sharpness, peak->sharpness)) {
        sharper[count] = peaks[p].sharper_nearby;
        waves[count++] = peaks[p].t_or_p_wave;
      }
    }
  }
  if (count >= 2) {
    peak->sharper_nearby = av_max(peak->sharper_nearby, av_select_quantile(sharper, count, 0.5));
    peak->t_or_p_wave = av_max(peak->t_or_p_wave, av_select_quantile(waves, count, 0.5));
  }
}

/* A blunt wave that the edge of the signal cuts through looks like no other, and may be anything.
 * The cut itself makes a low, sharp peak, but only within a few cells. */
static int32_t is_cut_wave(const av_leads *ecg, const av_peak *peak) {
  enum { CUT_REACH = 2 };
  const double blunt_sharpness = 0.6, blunt_height = 0.5, max_cut_height = 0.7;
  const int32_t is_blunt = peak->sharpness < blunt_sharpness && peak->sharp_height < blunt_height;
  const int32_t reach = is_blunt ? CLEAR : CUT_REACH;
  return peak->sharp_height < max_cut_height &&
         !(has_signal(ecg, peak->cell - reach) && has_signal(ecg, peak->cell + reach));
}

int32_t av_find_peaks(const av_leads *ecg, const av_channels *all, av_peak *peaks) {
  int32_t n = 0;
  for (int32_t cell = 0; cell < all->n_cells; cell++) {
    if (is_peak(all->height + cell)) {
      peaks[n] = describe(all, cell);
      n += !is_cut_wave(ecg, peaks + n);
    }
  }
  for (int32_t i = 0; i < n; i++) {
    relate_to_parents(ecg, all, peaks, n, i);
    if (peaks[i].sharpness < max_smooth_sharpness && peaks[i].height > min_swing_height) {
      measure_swings(ecg, all, peaks, n, i);
    }
  }
  for (int32_t i = 0; i < n; i++) {
    if (!has_signal(ecg, peaks[i].cell - T_REACH) || !has_signal(ecg, peaks[i].cell + P_REACH)) {
      relate_by_lookalikes(peaks, n, i);
    }
  }
  return n;
}

void av_measure_other_peaks(const av_channels *all, const int32_t *cell, int32_t n_beats,
                            double *between, av_peak *peaks, int32_t n_peaks) {
  enum { REACH = 5 }; /* beats */
  /* High, but clear of one interval that holds a missed beat. */
  const double quantile = 0.8;
  for (int32_t b = 1; b < n_beats; b++) {
    between[b] = 0;
    for (int32_t i = cell[b - 1] + CLEAR + 1; i < cell[b] - CLEAR; i++) {
      between[b] = av_max(between[b], all->height[i]);
    }
  }
  double other_peaks = 0;
  for (int32_t i = 0, next = 0; i < n_peaks; i++) {
    const int32_t known = next;
    while (next < n_beats && cell[next] <= peaks[i].cell) {
      next++;
    }
    if (next != known) {
      double heights[2 * REACH + 1];
      int32_t count = 0;
      for (int32_t b = next - REACH; b <= next + REACH; b++) {
        if (b > 0 && b < n_beats && b != next) {
          heights[count++] = between[b];
        }
      }
      other_peaks = count > 0 ? av_select_quantile(heights, count, quantile) : 0;
    }
    peaks[i].other_peaks = other_peaks;
  }
}
