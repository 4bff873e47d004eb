#' Established measures of the ventricular response
#'
#' Describes the heart rate and the RR intervals in atrial fibrillation (AF) with measures that the
#' literature knows. None of them uses the AV node model, so they are something to hold its
#' estimates against.
#'
#' | column | unit | meaning |
#' | --- | --- | --- |
#' | `heart_rate` | bpm | 60,000 over the mean RR interval |
#' | `sdnn` | ms | standard deviation of the RR intervals |
#' | `rmssd`, `sampen` | ms, none | variability and irregularity; see [rr_metrics()] |
#' | `rr_p5` | ms | 5th centile of the RR intervals |
#' | `envelope` | ms | lower envelope of the Poincare plot, after an RR interval of 1,000 ms |
#' | `envelope_slope` | none | its rise in ms for each ms of the preceding RR interval |
#' | `scatter` | ms | scatter of the Poincare plot above the envelope |
#' | `n_peaks` | count | peaks in the histogram of RR intervals, at a steady heart rate |
#' | `pauses` | count | RR intervals over 3 s |
#' | `longest_rr` | ms | the longest RR interval |
#' | `time_over_110` | 0 to 1 | share of the time spent in minutes with a mean rate over 110 bpm |
#' | `af_hours`, `af_burden` | h, 0 to 1 | time in AF, and its share of the time with beats |
#' | `episodes` | count | episodes of AF that last 30 s or more |
#' | `rr_p1` | ms | 1st centile of the RR intervals |
#' | `afr` | Hz | from an ECG: the median atrial fibrillatory rate of [ecg_afr()] |
#' | `fwave_amplitude` | mV | from an ECG: the median amplitude of the fibrillation waves |
#'
#' The measures use the valid RR intervals in AF, as a fit does. A recording with too little AF for
#' a fit is measured whole, and a message says so. `pauses` and `longest_rr` always look at every
#' heart rhythm, and at ectopic beats too. An RR interval over 5 s is taken for lost signal and is
#' not counted, so look for longer pauses in the ECG. A measure is `NA` if there are too few beats
#' for it.
#'
#' Sample entropy is that of [rr_sampen()]. Only for over 200,000 beats that are timed more finely
#' than to about 1 ms is it estimated, from an evenly spaced sample of its templates.
#'
#' @section The lower envelope:
#' A Poincare (or Lorenz) plot shows each RR interval against the one before it. In AF its points
#' fill a sector. The lower edge is thought to reflect the functional refractory period of the AV
#' node, and the scatter above it concealed conduction (Hayano et al. 2002).
#'
#' Each run of 512 pairs of valid RR intervals is sorted by the earlier interval into 8 bins of 64.
#' A straight line is fitted to each bin's shortest later interval against its mean earlier one.
#' `envelope` is the height of that line at 1,000 ms, and `scatter` is the root mean square of the
#' pairs' vertical distances from it. A recording has the means over its runs. Pairs after the last
#' whole run are not used, so these measures need at least 512 pairs. At a fast heart rate 1,000 ms
#' lies beyond the data, and `rr_p5` is the steadier measure.
#'
#' The two measures are Hayano's LE1.0 and scattering index. The sizes of runs and bins, the
#' vertical distance and the mean over runs are avnode's choices, which have not been checked
#' against the authors' full method. Compare values with published ones with care.
#'
#' @section Peaks:
#' Night and day alone can give a histogram two peaks. As in Cai et al. (1987), blocks of 64 RR
#' intervals are therefore sorted by their mean heart rate into strata 10 bpm wide. `n_peaks` is
#' the most peaks in any stratum that holds 200 RR intervals and 2% of all.
#'
#' The rule for a peak is avnode's. The histogram is taken on a logarithmic axis and smoothed by 4%.
#' A further peak must reach a tenth of the highest, and be parted from it by a dip of at least 5%
#' and 3.5 standard errors. A short recording can therefore miss a peak. Two peaks may mean two
#' pathways, but may also be multiples of the atrial cycle (Climent et al. 2010).
#'
#' @param x An [rr_series()] or a numeric vector of RR intervals in ms; an ECG from [read_ecg()] or
#'   its [ecg_beats()]; or the result of [av_fit()] or [av_track()], for the beats that it used.
#' @param ... Must be empty.
#' @param check_rhythm `TRUE` or `FALSE`. `FALSE` measures the valid RR intervals of every heart
#'   rhythm.
#' @return A data frame of one row, with the columns above. [av_periods()] gives them for parts of a
#'   recording, and a track has those that vary through the day for each window.
#' @references Hayano J et al. (2002). Circadian rhythm of atrioventricular conduction predicts
#'   long-term survival in patients with chronic atrial fibrillation. Chronobiol Int 19:633.
#'
#'   Cai N et al. (1987). Methodological aspects of the use of heart rate stratified RR interval
#'   histograms in the analysis of atrioventricular conduction during atrial fibrillation.
#'   Cardiovasc Res 21:455.
#'
#'   Climent AM et al. (2010). Role of the atrial rate as a factor modulating ventricular response
#'   during atrial fibrillation. Pacing Clin Electrophysiol 33:1510.
#' @examples
#' set.seed(1)
#' rr_measures(av_example_day(hours = 1))
#' @export
rr_measures <- function(x, ...) {
  UseMethod("rr_measures")
}

#' @rdname rr_measures
#' @export
rr_measures.default <- function(x, ..., check_rhythm = TRUE) {
  check_no_dots(...)
  series_measures(measured_series(as_rr_series(x), check_flag(check_rhythm)))
}

# The series with the intervals to be measured as its valid ones.
measured_series <- function(x, check_rhythm) {
  measured <- if (check_rhythm) af_only(x) else any_rhythm(x)
  if (!lacks_af(measured, min_fit_pairs)) {
    return(measured)
  }
  inform_avnode("rhythm", "The recording has little or no atrial fibrillation, so its measures are
    those of all its valid RR intervals.")
  any_rhythm(x)
}

min_pause_ms <- 3000

# The limit of lenient rate control.
fast_rate_bpm <- 110

# The row of rr_measures(), for the series' valid intervals as they stand.
series_measures <- function(x) {
  x <- with_af(x)
  beat_to_beat <- x$rr[is_timed(x) & !x$reason %in% "marked"]
  burden <- af_burden(x)
  long_enough <- round(af_runs(x)$seconds, 6) >= min_episode_s
  measures <- stretch_measures(as_stretches(x))
  row <- data.frame(
    measures[names(measures) != "rr_p1"],
    n_peaks = count_peaks(x), pauses = sum(beat_to_beat > min_pause_ms),
    longest_rr = if (length(beat_to_beat) > 0) max(beat_to_beat) else NA_real_,
    time_over_110 = fast_share(x$time[x$valid], x$rr[x$valid]),
    af_hours = burden$af_hours, af_burden = burden$af_burden,
    episodes = if (is.na(burden$af_hours)) NA_integer_ else sum(long_enough),
    rr_p1 = measures$rr_p1
  )
  fwaves <- attr(x, "fwaves")
  if (is.null(fwaves)) row else cbind(row, fwave_measures(fwaves, x))
}

# A series from an ECG keeps `fwaves`: the `time`, `afr` and `amplitude` of ecg_afr(). Only those
# that lie within its intervals of AF count.
fwave_measures <- function(fwaves, x) {
  row <- findInterval(fwaves$time, x$time) + 1
  in_af <- x$valid | (is_timed(x) & (x$af | attr(x, "rhythm") == "unknown"))
  own <- which(in_af[row] & fwaves$time >= x$time[row] - x$rr[row] / 1000)
  typical <- function(values) stats::median(as.double(values)[own], na.rm = TRUE)
  data.frame(afr = typical(fwaves$afr), fwave_amplitude = typical(fwaves[["amplitude"]]))
}

# A row for each of the `stretches`, from as_stretches().
stretch_measures <- function(stretches) {
  values <- t(nan_to_na(.Call(C_stretch_measures, stretches$rr, stretches$first, stretches$last)))
  values[, 1] <- 60000 / values[, 1]
  colnames(values) <- c("heart_rate", measure_columns())
  as.data.frame(values)
}

# Single intervals in AF are often short, so the rate is that of each minute.
fast_share <- function(time, rr) {
  minutes <- rowsum(cbind(ms = rr, beats = rep(1, length(rr))), time %/% 60, reorder = FALSE)
  fast <- 60000 * minutes[, "beats"] > fast_rate_bpm * minutes[, "ms"]
  nan_to_na(sum(minutes[fast, "ms"]) / sum(rr))
}

# The measures that every track has for each window, beside `heart_rate`.
measure_columns <- function() {
  c("sdnn", "rmssd", "sampen", "rr_p1", "rr_p5", "envelope", "envelope_slope", "scatter")
}

# A row of measure_columns() for each of the `windows`, which have their `first` and `last` row of
# `x`. An `afr` measured in an ECG adds `fwave_amplitude`.
track_measures <- function(x, windows, afr = NULL) {
  measures <- stretch_measures(as_stretches(x, windows$first, windows$last))[measure_columns()]
  if (is.data.frame(afr) && is.numeric(afr[["amplitude"]])) {
    from <- x$time[windows$first] - x$rr[windows$first] / 1000
    measures$fwave_amplitude <- medians_between(afr$time, afr$amplitude, from, x$time[windows$last])
  }
  measures
}

# The median of the known values from each time `from` to its `to`.
medians_between <- function(time, value, from, to) {
  known <- which(!is.na(value))
  known <- known[order(time[known])]
  first <- findInterval(from, time[known], left.open = TRUE) + 1
  stretch_medians(value[known], first, findInterval(to, time[known]))
}

# The same from each place `first` to its `last`.
stretch_medians <- function(values, first, last) {
  .Call(C_stretch_medians, as.double(values), as.double(first), as.double(last))
}

# The lower envelope of a series' Poincare plot, as in rr_measures().
poincare_envelope <- function(x) {
  values <- nan_to_na(.Call(C_envelope, valid_runs(x)))
  list(envelope = values[1], envelope_slope = values[2], scatter = values[3])
}

# The measures in words, in the order of a report.
measure_labels <- c(
  heart_rate = "Heart rate (bpm)", sdnn = "SDNN (ms)", rmssd = "RMSSD (ms)",
  sampen = "Sample entropy", rr_p1 = "1st centile of RR (ms)", rr_p5 = "5th centile of RR (ms)",
  envelope = "Lower envelope at 1,000 ms (ms)", envelope_slope = "Slope of the lower envelope",
  scatter = "Scatter above the envelope (ms)", n_peaks = "Peaks in the RR histogram",
  pauses = "Pauses over 3 s", longest_rr = "Longest RR interval (ms)",
  time_over_110 = "Time over 110 bpm (share)", af_hours = "Time in AF (h)",
  af_burden = "AF burden (share)", episodes = "AF episodes of 30 s or more",
  afr = "Atrial rate (Hz)", fwave_amplitude = "F-wave amplitude (mV)"
)

# Histograms of RR intervals by heart rate, and their peaks. A histogram of a whole day has two
# peaks if night and day differ, whatever the AV node is like.

# Cai et al. 1987: blocks of 64 beats, sorted by their mean rate in steps of 10 bpm.
stratum_block <- 64
stratum_bpm <- 10

# A stratum with fewer intervals, or a smaller share of all, is too little to speak for a patient.
min_stratum_intervals <- 200
min_stratum_share <- 0.02

# Peaks are sought on a logarithmic axis, so that a fast and a slow rhythm are treated alike. These
# are relative: the width of a bin, and the standard deviation of the smoothing. At 300 ms the
# smoothing is still wider than the tick of a 128 Hz recorder.
peak_bin <- 0.005
peak_smoothing <- 0.04

# A further peak is at least this share of the highest. The dip that parts it from a higher one is
# at least this share of its own height, and this many standard errors of counting.
min_peak_height <- 0.1
min_peak_dip <- 0.05
min_peak_errors <- 3.5

# For each of the valid intervals `rr`, the lower edge in bpm of its stratum, or NA if that is too
# small to count.
rate_strata <- function(rr) {
  ends <- unique(c(stratum_block * seq_len(length(rr) %/% stratum_block), length(rr)))
  sizes <- diff(c(0, ends))
  step <- rep((60000 * sizes / diff(c(0, cumsum(rr)[ends]))) %/% stratum_bpm, sizes)
  enough <- tabulate(step + 1) >= max(min_stratum_intervals, min_stratum_share * length(rr))
  replace(stratum_bpm * step, !enough[step + 1], NA)
}

# A list with an element for each stratum of the series' valid intervals, from slow to fast: its
# rates `from` and `to` in bpm, its intervals `rr`, and the places of its `peaks` in ms.
stratified_intervals <- function(x) {
  rr <- x$rr[x$valid]
  if (length(rr) < min_stratum_intervals) {
    return(list())
  }
  stratum <- as.integer(rate_strata(rr))
  strata <- split(rr, stratum)
  unname(Map(function(from, own) {
    list(from = from, to = from + stratum_bpm, rr = own, peaks = histogram_peaks(own))
  }, as.double(names(strata)), strata))
}

count_peaks <- function(x) {
  n_peaks <- vapply(stratified_intervals(x), \(stratum) length(stratum$peaks), 0L)
  if (length(n_peaks) > 0) max(n_peaks) else NA_integer_
}

# The places in ms of the peaks in a histogram of `rr`.
histogram_peaks <- function(rr) {
  reach <- ceiling(4 * peak_smoothing / peak_bin)
  kernel <- stats::dnorm(-reach:reach, sd = peak_smoothing / peak_bin)
  bin <- round(log(rr) / peak_bin)
  offset <- min(bin) - 2 * reach - 1
  counts <- tabulate(bin - offset, max(bin) - offset + 2 * reach)
  height <- as.vector(stats::filter(counts, kernel, circular = TRUE))
  tops <- which(diff(diff(height) > 0) < 0) + 1
  tops <- tops[height[tops] >= min_peak_height * max(height)]
  distinct <- vapply(tops, function(top) {
    valley <- parting_valley(height, top)
    error <- sqrt(sum(kernel^2) * (height[top] + valley))
    height[top] - valley >= max(min_peak_dip * height[top], min_peak_errors * error)
  }, NA)
  exp(peak_bin * (tops[distinct] + offset))
}

# The lowest point on the highest way from `top` to higher ground, or 0 for the highest peak. Of two
# equal peaks the first counts as the higher.
parting_valley <- function(height, top) {
  before <- which(height[seq_len(top - 1)] >= height[top])
  after <- top + which(height[-seq_len(top)] > height[top])
  max(
    0, if (length(before) > 0) min(height[max(before):top]),
    if (length(after) > 0) min(height[top:min(after)])
  )
}
