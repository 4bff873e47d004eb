#' The atrial fibrillatory rate of an ECG
#'
#' Follows the frequency of the f-waves, from 3 to 12 Hz, measures their amplitude, and says how far
#' to trust both. A rate of 6 Hz is 360 a minute, or an atrial cycle length of 167 ms.
#'
#' * `"hmm"`, after Sandberg et al. (2008), suits most recordings, from 10 s to days. Every 2 s it
#'   takes the spectrum of 4 s, and a hidden Markov model finds the likeliest path through the
#'   spectra. Quality is the share of the power within 0.75 Hz of the path and of its next two
#'   harmonics, beyond what the neighbouring frequencies hold, over 22 s.
#' * `"harmonic"`, after Henriksson et al. (2018), is for tilt tests. Every 0.02 s it fits a complex
#'   sinusoid and its second harmonic to 0.5 s, within 1.5 Hz of the frequency of the 5 s block.
#'   Quality is `1 - sd(residual) / sd(signal)` in the block's best lead.
#'
#' What is left of sinus beats can look like weak f-waves. So with either method, quality is set to
#' 0 and there is no rate:
#'
#' * where the spectra show no peak;
#' * where the beats are regular and the wave keeps step with them;
#' * where [ecg_beats()] found P waves, unless the peak is as clear as in flutter (a quality of 0.65
#'   by `"hmm"`);
#' * where [rr_af()] finds no atrial fibrillation, or a recording that is too short for it has
#'   regular beats, unless that quality is at least 0.3.
#'
#' These rules are avnode's own. So are the pooling of leads, each by its quality, with a lead named
#' V1 counting tenfold; the Markov model's probabilities and its quality index; the use of its path
#' as the block's frequency; and the smoothing.
#'
#' Flutter waves can be stronger at two or three times their rate than at the rate itself. Where the
#' spectra also have a line at a half or a third of the path, that is the rate. Flutter waves that
#' have the same phase at every beat are cancelled with the QRST complexes. Such flutter gets no
#' rate, or an inexact one.
#'
#' @section Amplitude:
#' `amplitude` is the height of the f-waves from trough to crest, in mV, over 2 s. It is that of a
#' sine wave with the power that the signal has between the QRS complexes, so noise from 2.5 to
#' 16 Hz adds to it. One lead serves the whole recording: the one with the clearest f-waves, which
#' is V1 unless that is clearly worse. The attribute `amplitude_lead` names it. Compare amplitudes
#' only within one lead.
#'
#' It is `NA` where there is no rate, and throughout if the samples are not in mV: if the file gives
#' no voltage, or if the f-waves would be under 0.002 or over 2 mV.
#'
#' @inheritParams ecg_fwaves
#' @param ecg An `ecg` from [read_ecg()], a file that it reads, or the result of [ecg_fwaves()].
#' @param method `"hmm"` or `"harmonic"`.
#' @param min_quality Number from 0 to 1: the rate is `NA` unless quality is above it. The default
#'   is 0.15 for `"hmm"`, and the authors' 0.3 for `"harmonic"`.
#' @param smooth Number in s, at most 10: the width of a running median and mean over the rate of
#'   `"harmonic"`. With 0, each window stands alone as in the paper.
#' @return A data frame of class `ecg_afr`, with `time` (s), `afr` (Hz), `quality` (0 to 1) and
#'   `amplitude` (mV), which [av_fit()] and [av_track()] accept as `afr`. `"harmonic"` adds
#'   `afr_unsmoothed` (Hz), and takes at most 19 days.
#' @references Sandberg F, Stridh M, Sornmo L (2008). Frequency tracking of atrial fibrillation
#'   using hidden Markov models. IEEE Trans Biomed Eng 55:502.
#'
#'   Henriksson M et al. (2018). Model-based assessment of f-wave signal quality in patients with
#'   atrial fibrillation. IEEE Trans Biomed Eng 65:2600.
#' @examples
#' afr <- ecg_afr(av_example_ecg(minutes = 3))
#' median(afr$afr, na.rm = TRUE)
#' plot(afr)
#' @export
ecg_afr <- function(ecg, method = c("hmm", "harmonic"), ..., beats = NULL, min_quality = NULL,
                    smooth = 1) {
  check_no_dots(...)
  method <- check_choice(method, c("hmm", "harmonic"))
  min_quality <- check_number(min_quality %||% min_afr_quality[[method]], 0, 1, arg = "min_quality")
  smooth <- check_number(smooth, 0, 10, "s")
  if (!inherits(ecg, "ecg_fwaves")) ecg <- check_ecg(ecg)
  if (method == "harmonic") check_value_count(3 * fwave_hz * ecg_seconds(ecg), 'Use "hmm".')
  beats <- check_beats(beats %||% ecg[["beats"]], ecg)
  prior <- ifelse(grepl("\\b(v1|mcl1)\\b", fold_case(ecg$leads)), v1_weight, 1)
  needed <- quality_needed(beats)

  # The spectrogram is kept for the plot, with frames pooled in long recordings.
  pooled_s <- afr_step_s * ceiling(ecg_seconds(ecg) / afr_step_s / max_spectrogram_columns)
  collect_garbage(ecg)
  chunks <- map_chunks(ecg, "Tracking the atrial rate", function(from, to) {
    origin <- pmax(0, from - track_margin_s)
    fwaves <- fwaves_between(ecg, beats, origin, to + track_margin_s)
    Map(function(frames, fwaves, origin, from, to) {
      rate <- frames$rate
      if (method == "harmonic") rate <- harmonic_rate(fwaves, prior, origin, frames, smooth)
      own <- frames$rate$time >= from & frames$rate$time < to
      list(
        rate = rate[rate$time >= from & rate$time < to, ], frame_time = frames$rate$time[own],
        amplitude = frames$amplitude[own, , drop = FALSE],
        weights = colSums(frames$weights[own & frames$rate$quality > 0, , drop = FALSE]),
        power = rowsum(t(frames$spectra[, own, drop = FALSE]), frames$rate$time[own] %/% pooled_s)
      )
    }, track_frames(fwaves, prior, origin, beats, needed), fwaves, origin, from, to)
  })
  rates <- lapply(chunks, `[[`, "rate")
  rate <- list2DF(lapply(rlang::set_names(names(rates[[1]])), gathered, parts = rates))
  clearest <- which.max(colSums(gathered(chunks, "weights", rbind)))
  rate$amplitude <- fwave_amplitude(chunks, rate$time, clearest, ecg) / fwave_gain(rate$afr)
  rate[rate$quality <= min_quality, setdiff(names(rate), c("time", "quality"))] <- NA_real_
  structure(
    rate,
    class = c("ecg_afr", "data.frame"), method = method, min_quality = min_quality,
    spectrogram = list(step = pooled_s, power = joined_spectra(chunks)),
    amplitude_lead = ecg$leads[clearest], start = ecg$start, format_version = format_version
  )
}

# The chunks' pooled spectra, a row for each step of time. Gaps in the file leave their rows empty.
joined_spectra <- function(chunks) {
  power <- gathered(chunks, "power", rbind)
  step <- as.numeric(rownames(power))
  empty <- setdiff(seq_len(max(step)), step)
  unname(rowsum(rbind(power, matrix(0, length(empty), ncol(power))), c(step, empty)))
}

min_afr_quality <- c(hmm = 0.15, harmonic = 0.3)
# V1 lies over the right atrium, which feeds the AV node, so it leads unless it is clearly worse.
v1_weight <- 10
# The search for flutter's harmonics reaches 30 s, and the Markov path needs time to settle.
track_margin_s <- 60
# About the width of a plot in pixels.
max_spectrogram_columns <- 1000

# The frames, the bins and the block of src/core/ecg/frequency.h.
afr_step_s <- 2
spectrum_hz <- seq(2.5, 12.5, by = 0.1)
harmonic_block_s <- 5

# The mean of the values within `reach` places.
running_mean <- function(x, reach) {
  sums <- cumsum(c(0, x))
  first <- pmax(seq_along(x) - as.integer(reach), 1L)
  last <- pmin(seq_along(x) + as.integer(reach), length(x))
  (sums[last + 1L] - sums[first]) / (last - first + 1L)
}

# Each of the list `fwaves` starts at its `origin` in s. Returns for each the `spectra`, and the
# `rate` along the tracked path. Its quality is 0 unless it reaches what is `needed` at the next
# beat.
track_frames <- function(fwaves, prior, origin, beats, needed) {
  chunks <- Map(function(fwaves, origin) {
    time <- beats$time[beats_between(beats, origin, origin + nrow(fwaves) / fwave_hz)]
    list(fwaves = fwaves, beat = round((time - origin) * fwave_hz, 4))
  }, fwaves, origin)
  Map(function(frames, origin) {
    time <- origin + afr_step_s * (seq_along(frames$afr) - 0.5)
    rate <- data.frame(time, frames[c("afr", "quality")])
    next_beat <- pmin(findInterval(time, beats$time) + 1, nrow(beats))
    rate$quality[which(rate$quality < needed[next_beat])] <- 0
    c(frames[c("spectra", "weights", "amplitude")], list(rate = rate))
  }, .Call(C_ecg_rate, chunks, prior, engine_threads()), origin)
}

# F-waves outside this range were not recorded in mV, whatever the file says: a table may hold
# volts, microvolts or the recorder's own steps.
possible_amplitude_mv <- c(0.002, 2)

# The amplitude in one `lead`, from the frame that holds each `time`.
fwave_amplitude <- function(chunks, time, lead, ecg) {
  amplitude <- unlist(lapply(chunks, \(chunk) chunk$amplitude[, lead]))
  typical <- stats::median(amplitude, na.rm = TRUE)
  in_mv <- !isFALSE(ecg[["in_mv"]][lead]) && findInterval(typical, possible_amplitude_mv) %in% 1
  frame <- findInterval(time, gathered(chunks, "frame_time") - afr_step_s / 2)
  if (in_mv) nan_to_na(amplitude[frame]) else rep(NA_real_, length(time))
}

# What the two filters of src/core/ecg/cancel.c leave of a sine wave.
fwave_gain <- function(hz, band_hz = c(2.5, 16)) {
  1 / ((1 + (band_hz[1] / hz)^4) * (1 + (hz / band_hz[2])^4))
}

# The model has two harmonics, so it must follow a stronger third by itself.
third_is_strongest <- function(spectra, afr) {
  power <- function(hz) {
    bin <- round((hz - spectrum_hz[1]) / diff(spectrum_hz[1:2])) + 1
    (bin <= nrow(spectra)) * spectra[cbind(pmin(pmax(bin, 1), nrow(spectra)), seq_along(hz))]
  }
  power(3 * afr) > pmax(power(afr), power(2 * afr))
}

harmonic_rate <- function(fwaves, prior, origin, tracked, smooth) {
  frames <- tracked$rate
  sample <- seq_len(nrow(fwaves)) - 1
  block <- sample %/% (harmonic_block_s * fwave_hz) + 1
  middle <- origin + harmonic_block_s * (seq_len(max(block)) - 0.5)
  frame <- pmin((middle - origin) %/% afr_step_s + 1, nrow(frames))
  multiple <- ifelse(third_is_strongest(tracked$spectra, frames$afr), 3, 1)[frame]
  fit <- .Call(C_ecg_harmonic, fwaves, prior, multiple * frames$afr[frame])
  fit$afr <- fit$afr / multiple[block]
  has_peak <- frames$quality[frame] > min_afr_quality[["hmm"]]
  reach <- min(floor(smooth * fwave_hz / 2), (length(sample) - 1) %/% 2)
  afr <- running_mean(stats::runmed(fit$afr, 2 * reach + 1, "constant"), reach)
  quality <- (fit$quality * has_peak)[block] * (rowSums(!is.na(fwaves)) > 0)
  time <- (origin * fwave_hz + sample) / fwave_hz
  data.frame(time, afr, quality, afr_unsmoothed = fit$afr)
}
