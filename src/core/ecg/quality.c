#include "quality.h"

#include <stdlib.h>

#include "filter.h"

enum {
  QUALITY_REACH = 5, /* frames */
  SERIES_REACH = 15,
  BEAT_REACH = 10 * AV_FWAVE_HZ,
  MIN_INTERVALS = 4,
  MAX_INTERVALS = 128
};

static const double tracked_hz[2] = {3, 12};
/* Flutter is no faster than this. */
static const double max_flutter_hz = 5.8;

/* The mean power of the bins from `low` to `high` Hz, and their number. */
static double band_level(const double *power, double low, double high, int32_t *count) {
  const int32_t first = (int32_t)av_max(0, ceil(low / AV_BIN_HZ - AV_FIRST_BIN + 1e-9));
  const int32_t last =
      (int32_t)av_min(AV_N_BINS - 1, floor(high / AV_BIN_HZ - AV_FIRST_BIN + 1e-9));
  double sum = 0;
  for (int32_t k = first; k <= last; k++) {
    sum += power[k];
  }
  *count = last < first ? 0 : last - first + 1;
  return *count > 0 ? sum / *count : 0;
}

/* The mean power within `width` of a line of a spectrum, and from `gap` to `flank` on each side. */
typedef struct {
  double on, below, above;
  int32_t n_bins;
} line;

static line line_at(const double *power, double hz, double width, double gap, double flank) {
  line result;
  result.below = band_level(power, hz - flank, hz - gap, &result.n_bins);
  result.above = band_level(power, hz + gap, hz + flank, &result.n_bins);
  result.on = band_level(power, hz - width, hz + width, &result.n_bins);
  return result;
}

/* The power near `hz` beyond the level of the higher flank. Taking the higher one keeps the slope
 * of coloured noise from counting as a peak. */
static double excess(const double *power, double hz) {
  const double width_hz = 0.75; /* the rate varies by this much within a frame */
  const line peak = line_at(power, hz, width_hz, width_hz, 3 * width_hz);
  return peak.n_bins * (peak.on - av_max(peak.below, peak.above));
}

/* The tracked rate itself, the lines that it has as a second harmonic, and as a third. */
enum { N_LINES = 5 };
static const double line_ratio[N_LINES] = {1, 1 / 2.0, 3 / 2.0, 1 / 3.0, 2 / 3.0};

/* Flutter's lines are narrow. In Hz from a line: its width, and where its flanks begin and end. */
static const double line_width_hz = 0.15, line_gap_hz = 0.25, line_flank_hz = 0.85;
/* Frames are pooled if their rates agree to this share. A fundamental may seem this far too low. */
static const double same_rate = 0.1, slow_margin_hz = 0.3;

/* How many times its flanks a line is, or 0 if it is negligible beside the tracked one. */
static double prominence(line side, line tracked) {
  const double negligible = 0.02;
  return side.on > negligible * tracked.on ? side.on / (av_max(side.below, side.above) + 1e-12) : 0;
}

/* One clear line at the fundamental is enough, or a fainter one with the next of its series. */
static int32_t is_series(double fundamental, double other, int32_t n_frames) {
  /* Noise alone reaches a prominence of `chance`. The others are multiples of that. */
  const double chance = 1 + 4 / sqrt(n_frames), clear = 1.6, supporting = 1.3;
  return fundamental > clear * chance || (fundamental > chance && other > supporting * chance);
}

av_status av_find_fundamental(const av_rate *rate) {
  line(*lines)[N_LINES] = malloc(((size_t)rate->n_frames + 1) * sizeof *lines);
  double *tracked = malloc(((size_t)rate->n_frames + 1) * sizeof *tracked);
  const av_status status = lines && tracked ? AV_OK : AV_NO_MEMORY;
  for (int32_t f = 0; status == AV_OK && f < rate->n_frames; f++) {
    tracked[f] = rate->hz[f];
    for (int32_t k = 0; k < N_LINES; k++) {
      lines[f][k] = line_at(rate->spectra + (ptrdiff_t)f * AV_N_BINS, line_ratio[k] * tracked[f],
                            line_width_hz, line_gap_hz, line_flank_hz);
    }
  }
  for (int32_t f = 0; status == AV_OK && f < rate->n_frames; f++) {
    line sum[N_LINES] = {{0}};
    int32_t count = 0;
    for (int32_t g = f - SERIES_REACH; g <= f + SERIES_REACH; g++) {
      if (g >= 0 && g < rate->n_frames && fabs(tracked[g] / tracked[f] - 1) < same_rate) {
        count++;
        for (int32_t k = 0; k < N_LINES; k++) {
          sum[k].on += lines[g][k].on;
          sum[k].below += lines[g][k].below;
          sum[k].above += lines[g][k].above;
        }
      }
    }
    for (int32_t order = 2; order <= 3; order++) {
      const double hz = tracked[f] / order;
      if (hz > tracked_hz[0] - slow_margin_hz && hz < max_flutter_hz &&
          is_series(prominence(sum[2 * order - 3], sum[0]), prominence(sum[2 * order - 2], sum[0]),
                    count)) {
        rate->hz[f] = hz;
      }
    }
  }
  free(lines);
  free(tracked);
  return status;
}

/* Beats are regular if this share of their intervals are within the tolerance of the typical one,
 * which is the lower median. */
static const double regular_share = 0.8, regular_tolerance = 0.12, lower_median = 0.49;
/* A wave follows the beats if over this share of its power, so long after each, has one phase. */
static const double locked_share = 0.6, max_lag_s = 0.95;
/* A frame needs signal in over this share of its samples. */
static const double min_present_share = 0.75;

/* The typical interval of the `n` + 1 beats if they are regular, or else 0. */
static double regular_interval(const double *beat, int32_t n) {
  double rr[MAX_INTERVALS];
  for (int32_t i = 0; i < n; i++) {
    rr[i] = beat[i + 1] - beat[i];
  }
  const double typical = av_select_quantile(rr, n, lower_median);
  int32_t n_alike = 0;
  for (int32_t i = 0; i < n; i++) {
    n_alike += fabs(rr[i] - typical) < regular_tolerance * typical;
  }
  return n_alike >= regular_share * n ? typical : 0;
}

/* Whether the beats are regular, and the wave at `hz` has one phase after all of them. The phase is
 * squared, as residue changes sign. */
static int32_t follows_beats(const av_leads *fwaves, const double *beat, int32_t n, double hz) {
  const double typical = n < MIN_INTERVALS ? 0 : regular_interval(beat, n);
  if (typical == 0) {
    return 0;
  }
  const int32_t n_lags = (int32_t)ceil(av_min(typical, max_lag_s * AV_FWAVE_HZ));
  const double omega = 2 * AV_ECG_PI * hz / AV_FWAVE_HZ, twice_cosine = 2 * cos(omega);
  double locked = 0, total = 0, turn[MAX_INTERVALS][2];
  for (int32_t b = 0; b < n; b++) {
    turn[b][0] = cos(2 * omega * (beat[b] - floor(beat[b])));
    turn[b][1] = sin(2 * omega * (beat[b] - floor(beat[b])));
  }
  for (int32_t lead = 0; lead < fwaves->n_leads; lead++) {
    double sum_re = 0, sum_im = 0;
    for (int32_t b = 0; b < n; b++) {
      /* Goertzel's recursion. */
      double s1 = 0, s2 = 0;
      for (int32_t lag = 1; lag <= n_lags; lag++) {
        const double s0 =
            av_sample(av_lead(fwaves, lead), fwaves->n_samples, (int32_t)beat[b] + lag) - s2 +
            twice_cosine * s1;
        s2 = s1;
        s1 = s0;
      }
      const double re = s1 - twice_cosine / 2 * s2, im = sin(omega) * s2;
      sum_re += (re * re - im * im) * turn[b][0] - 2 * re * im * turn[b][1];
      sum_im += (re * re - im * im) * turn[b][1] + 2 * re * im * turn[b][0];
      total += re * re + im * im;
    }
    locked += hypot(sum_re, sum_im);
  }
  return locked > locked_share * total;
}

static int32_t is_present(const av_leads *fwaves, int32_t frame) {
  const int32_t n = fwaves->n_samples, first = frame * AV_FRAME_STEP;
  const int32_t end = av_index_within(first + AV_FRAME_STEP, 0, n);
  int32_t count = 0;
  for (int32_t i = first; i < end; i++) {
    int32_t lead = 0;
    while (lead < fwaves->n_leads && isnan(av_lead(fwaves, lead)[i])) {
      lead++;
    }
    count += lead < fwaves->n_leads;
  }
  return count > min_present_share * (end - first);
}

av_status av_rate_quality(const av_leads *fwaves, const double *beat, int32_t n_beats,
                          const av_rate *rate) {
  const int32_t n = rate->n_frames;
  double *share = malloc(((size_t)n + 1) * sizeof *share);
  if (!share) {
    return AV_NO_MEMORY;
  }
  for (int32_t f = 0; f < n; f++) {
    const double *power = rate->spectra + (ptrdiff_t)f * AV_N_BINS, hz = rate->hz[f];
    share[f] = is_present(fwaves, f) ? excess(power, hz) + av_max(0, excess(power, 2 * hz)) +
                                           av_max(0, excess(power, 3 * hz))
                                     : NAN;
  }
  for (int32_t f = 0, first = 0, end = 0; f < n; f++) {
    while (first < n_beats && beat[first] <= av_max(0, av_frame_centre(f) - BEAT_REACH)) {
      first++;
    }
    while (end < n_beats &&
           beat[end] <= av_min(av_frame_centre(f) + BEAT_REACH, fwaves->n_samples - AV_FWAVE_HZ)) {
      end++;
    }
    double sum = 0;
    int32_t count = 0;
    for (int32_t g = f - QUALITY_REACH; g <= f + QUALITY_REACH; g++) {
      if (g >= 0 && g < n && !isnan(share[g])) {
        sum += share[g];
        count++;
      }
    }
    const double hz = rate->hz[f];
    const int32_t is_vetoed =
        isnan(share[f]) || hz < tracked_hz[0] || hz > tracked_hz[1] || sum <= 0 ||
        follows_beats(fwaves, beat + first, av_index_within(end - first - 1, 0, MAX_INTERVALS), hz);
    rate->quality[f] = is_vetoed ? 0 : av_min(1, sum / count);
  }
  free(share);
  return AV_OK;
}
