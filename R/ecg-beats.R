#' Find the beats of an ECG, and mark ectopic ones
#'
#' Finds the QRS complexes over all leads, tells ventricular beats from conducted ones by their
#' shape, and looks for P waves.
#'
#' **Beats.** Each lead is split into its slow and its fast waves. Each part counts by how far its
#' complexes stand above its noise in the surrounding seconds, so polarity, gain and one bad lead do
#' not matter. A peak is judged by its height, by its likeness to the beats around it, and by
#' whether those have a T or P wave in the same place. The heart rhythm decides only doubtful peaks.
#'
#' **Unreadable stretches** have no beats. These are stretches in which no lead shows complexes, the
#' peaks share no shape, or there are calibration pulses or ventricular flutter. A pause of over 10
#' s is one too, and so is a long RR interval that is noisy enough to hide a beat.
#'
#' **Ectopic beats.** A complex is described by Hermite functions, after Lagerholm et al. (2000).
#' The detector, the fixed width of the functions and the clustering are avnode's own. A beat is
#' normal if it is like the prevailing shape among the 120 beats around it. That is the commonest
#' shape, unless another common one is narrower and less premature. A narrow complex may differ more
#' and still be normal, as mild aberrant conduction is common after a short RR interval.
#'
#' Wide aberrantly conducted beats are marked as ectopic, which takes away some of the shortest RR
#' intervals. Premature atrial beats are not marked, and neither is a ventricular or paced rhythm
#' that prevails for a minute. [rr_edit()] corrects the marks.
#'
#' **P waves.** In sinus rhythm the 200 ms before each QRS complex look alike from beat to beat, and
#' in atrial fibrillation (AF) they do not. A run of about four or more such beats has `p_wave =
#' TRUE`. It is not taken for AF by [rr_af()] or by a fit. Flutter waves and atrial pacing can count
#' as P waves too. `FALSE` does not show AF: small P waves are lost in noise.
#'
#' Beats under a quarter of the height of their neighbours may be missed. With one lead, a jolt of
#' the electrode may pass for a beat, which is then mostly marked ectopic. A minute or less of spiky
#' noise may pass for beats.
#'
#' Long recordings use up to four of the threads that `options(avnode.threads)` allows. The result
#' is the same on any number.
#'
#' @param ecg An `ecg` from [read_ecg()], or a string: a file that it reads. At least 2 s at 50 Hz.
#' @return A data frame of class `ecg_beats`, with `time` (s, the centre of the complex, on the
#'   recording's sampling clock), `normal`, `morphology` (1 for normal beats, and a number for each
#'   other shape) and `p_wave` (logical). The attribute `unreadable` is a data frame of `from` and
#'   `to` in s. If there are no beats, a warning and the attribute `reason` say why. [av_fit()] and
#'   [av_track()] accept it as an RR series.
#' @references Lagerholm M et al. (2000). Clustering ECG complexes using Hermite functions and
#'   self-organizing maps. IEEE Trans Biomed Eng 47:838.
#' @examples
#' beats <- ecg_beats(av_example_ecg(minutes = 2))
#' table(beats$normal)
#' rr_series(1000 * diff(beats$time), time = beats$time[-1], normal = beats$normal[-1])
#' @export
ecg_beats <- function(ecg) {
  ecg <- check_ecg(ecg)
  peaks <- detect_peaks(ecg)
  collect_garbage(ecg)
  judged <- judge_peaks(peaks$time, peaks$traits, peaks$missing, ecg_seconds(ecg))
  reason <- judged$reason
  if (!is.null(reason)) warn_avnode("no_beats", "Found no beats: {reason}.")
  time <- peaks$time[judged$is_beat]
  shapes <- shape_reader(peaks$shapes, which(judged$is_beat))
  normal <- is_normal_beat(time, shapes, kept_rows(peaks$traits, judged$is_beat))
  morphology <- rep(1L, length(time))
  morphology[!normal] <- 2L + .Call(C_ecg_cluster, shapes(which(!normal)))
  p_wave <- has_p_waves(time, peaks$p_likeness[judged$is_beat], normal)
  structure(
    data.frame(time = round(time * ecg$rate_hz) / ecg$rate_hz, normal, morphology, p_wave),
    class = c("ecg_beats", "data.frame"), unreadable = judged$unreadable, reason = reason,
    start = ecg$start, clock_hz = ecg$rate_hz, format_version = format_version
  )
}

# The `time`, `traits` and `p_likeness` of the peaks that may be beats, their `shapes` as a matrix
# for each chunk, and the stretches in which the signal is `missing`.
detect_peaks <- function(ecg) {
  chunks <- map_chunks(ecg, "Finding beats", function(from, to) detect_chunks(ecg, from, to))
  missing <- rbind(gathered(chunks, "unreadable", rbind), unname(ecg_gaps(ecg)))
  list(
    time = gathered(chunks, "time"), p_likeness = gathered(chunks, "p_likeness"),
    traits = lapply(rlang::set_names(trait_names), gathered, parts = chunks),
    shapes = lapply(chunks, `[[`, "shapes"),
    missing = unname(as.matrix(join_stretches(missing[, 1], missing[, 2])))
  )
}

# The detector's levels and templates reach about 15 s, and it searches twice.
detect_margin_s <- 40

detect_chunks <- function(ecg, from, to) {
  origin <- pmax(0, from - detect_margin_s)
  sources <- Map(chunk_source, list(ecg), origin, to + detect_margin_s)
  weights <- trained_weights("beats")
  Map(function(found, origin, from, to) {
    time <- origin + found$position[seq_len(found$n)] / ecg_work_hz
    own <- which(time >= from & time < to)
    edges <- pmin(pmax(origin + found$edges / ecg_work_hz, from), to, ecg_seconds(ecg))
    lost <- matrix(edges, ncol = 2, byrow = TRUE)
    traits <- lapply(seq_along(trait_names), \(i) found$traits[i, own])
    c(stats::setNames(traits, trait_names), list(
      time = time[own], shapes = found$shapes[, own, drop = FALSE],
      p_likeness = found$p_likeness[own],
      unreadable = lost[lost[, 2] > lost[, 1], , drop = FALSE]
    ))
  }, .Call(C_ecg_detect, sources, weights, FALSE, engine_threads()), origin, from, to)
}

# A function that gives the shapes of some beats, which are the columns `kept` of the matrices in
# `parts`. Joining those would double the memory of a long recording.
shape_reader <- function(parts, kept) {
  before <- cumsum(c(0, vapply(parts, ncol, 0)))
  function(beats) {
    columns <- kept[beats]
    part <- findInterval(columns - 1, before)
    pieces <- lapply(unique(part), \(i) parts[[i]][, columns[part == i] - before[i], drop = FALSE])
    do.call(cbind, c(list(parts[[1]][, 0]), pieces))
  }
}

# The share of two complexes' energy that their difference may hold in a normal beat.
deviance_limits <- list(
  always = 0.1, at_most = 0.4,
  # Noise, or a change of posture, moves all beats from the prevailing shape. A beat that is like
  # its neighbours may lie this many times as far from it as they do, and further as its noise
  # passes a tenth of its height.
  like = 0.87, times_usual = 3, quiet = 0.1, per_noise = 0.4,
  # A near copy of its neighbours gets this much more in any case.
  copy = 0.965, copy_room = 0.15,
  # So sharp a complex is narrow, and came through the AV node. After a short RR interval it often
  # has another shape, and leaving such beats out would take away the shortest intervals. One that
  # holds nearly all of the usual complex and something more is a fusion with a ventricular beat.
  narrow = 1.05, fused = 0.85
)

is_normal_beat <- function(time, shapes, traits, n_near = 15) {
  deviance <- shape_deviance(time, shapes)
  n <- length(deviance)
  if (n == 0) {
    return(logical())
  }
  limits <- deviance_limits
  # The lower of two neighbours is a normal beat even in bigeminy.
  lower <- pmin(deviance, c(deviance[-1], deviance[n]))
  usual <- stats::runmed(lower, min(n_near, n - 1 + n %% 2), "constant")
  room <- limits$times_usual * usual + limits$per_noise * pmax(0, traits$noise - limits$quiet)
  room <- pmax(
    room * (traits$likeness > limits$like), limits$copy_room * (traits$likeness > limits$copy),
    limits$at_most * (traits$sharpness > limits$narrow & traits$fit < limits$fused)
  )
  deviance <= pmin(limits$always + room, limits$at_most)
}

# In batches, so that R can be interrupted. Batch and margin are multiples of the core's groups.
shape_deviance <- function(time, shapes, batch = 8192, margin = 128) {
  n <- length(time)
  threads <- engine_threads()
  lateness <- c(0, -diff(log(diff(time))), 0)
  as.numeric(unlist(lapply(batch * (seq_len(ceiling(n / batch)) - 1), function(done) {
    near <- seq(max(0, done - margin) + 1, min(n, done + batch + margin))
    deviance <- .Call(C_ecg_deviance, shapes(near), lateness[near], threads)
    deviance[near > done & near <= done + batch]
  })))
}

# The user's beats, or those of ecg_beats(), with a `morphology` and a `p_wave` for each.
check_beats <- function(beats, ecg) {
  if (is.null(beats)) {
    return(ecg_beats(ecg))
  }
  if (!is.data.frame(beats) || !is.numeric(beats[["time"]])) {
    abort_argument("beats", "a data frame with a column `time`", beats)
  }
  n <- nrow(beats)
  normal <- beats$normal <- check_marks(beats[["normal"]], n, arg = "beats$normal")
  beats$morphology <- beats[["morphology"]] %||% (2 - normal)
  if (n > 0) {
    check_numbers(beats$time, 0, ecg_seconds(ecg) + 1, "s", arg = "beats$time")
    check_numbers(beats$morphology, arg = "beats$morphology")
  }
  # Closer beats would fall on one sample of the f-waves.
  if (any(diff(beats$time) < 1 / fwave_hz)) {
    abort_avnode("time", "{.field beats$time} must rise by 20 ms or more a beat.")
  }
  if (is.null(beats[["p_wave"]]) && !inherits(ecg, "ecg_fwaves")) {
    beats$p_wave <- find_p_waves(ecg, beats)
  }
  beats
}

# Beats and unreadable stretches -------------------------------------------------------------------

# Which of the detector's peaks are beats, and which stretches cannot be read. Noise has peaks too,
# and one of them cannot be told from an odd beat, so each is judged with its neighbours. The limits
# were set on the recordings and the kinds of noise that vignette("validation") lists.

# The fields of av_traits in src/core/ecg/qrs.h.
trait_names <- c(
  "likeness", "fit", "sharp_height", "sharpness", "noise", "mean_height", "baseline_motion",
  "distance_to_recent"
)

# No heart that still beats pauses for longer, in s.
max_pause_s <- 10
# Less signal than this, in s, is only the rounding of the stretches that are missing.
min_signal_s <- 0.1

# `missing` has a row of `from` and `to` in s for each stretch without signal. Returns `is_beat`,
# the `unreadable` stretches, and a `reason` if there are no beats.
judge_peaks <- function(time, traits, missing, seconds) {
  noise <- is_smooth_noise(traits) | is_ventricular_flutter(traits) | is_alone(time, traits)
  is_smooth <- all(noise) || is_readable_by_chance(time, noise, seconds)
  noise[!noise] <- is_spiky_noise(time[!noise], kept_rows(traits, !noise), mean(noise))
  reason <- if (sum(missing[, 2] - missing[, 1]) > seconds - min_signal_s) {
    "every lead is flat or missing"
  } else if (is_smooth) {
    "no QRS complexes stand out from the noise"
  } else if (all(noise)) {
    "the peaks share no shape, so they are noise"
  }
  if (!is.null(reason)) {
    whole <- data.frame(from = 0, to = seconds)
    return(list(is_beat = logical(length(time)), unreadable = whole, reason = reason))
  }
  lost <- rbind(
    missing, stretches_around(time, noise, seconds), hiding_stretches(time, traits, seconds)
  )
  list(is_beat = !noise, unreadable = join_stretches(lost[, 1], lost[, 2]))
}

# The noise around a peak as a share of its height, less a credit for being like the other peaks.
# A clean beat scores about -0.3.
noise_score <- function(traits, likeness_credit = 0.36) {
  traits$noise - likeness_credit * pmax(0, traits$likeness)
}

# Peaks whose mean score is above `stretch` are noise. At the ends of such a stretch, a peak is
# still a beat below `clean`, and one just outside is noise above `noisy`.
noise_score_limits <- c(clean = -0.15, noisy = 0.2, stretch = 0.25)

# Reaches and gaps are counted in peaks.
is_smooth_noise <- function(traits, reach = 6, max_gap = 8, end_reach = 4) {
  score <- noise_score(traits)
  limit <- as.list(noise_score_limits)
  noise <- bridge_runs(running_mean(score, reach) > limit$stretch, max_gap)
  # The mean blurs the ends of a stretch, so there each peak speaks for itself.
  share_near <- running_mean(noise, end_reach)
  (noise & score > limit$clean) | (share_near > 0 & score > limit$noisy) | share_near == 1
}

# One peak far from all others, or a few noisy ones, for which distant beats must not vouch.
is_alone <- function(time, traits, max_few = 12) {
  group <- cumsum(diff(c(-Inf, time)) > max_pause_s)
  size <- tabulate(group)[group]
  is_noisy <- rowsum(noise_score(traits), group)[group] / size > noise_score_limits[["stretch"]]
  size < length(time) & (size == 1 | (size <= max_few & is_noisy))
}

# A run of waves that are nearly as blunt as T waves, with no resting baseline between them.
is_ventricular_flutter <- function(traits, min_waves = 6, reach = 3, max_resting_motion = 0.14,
                                   min_qrs_sharpness = 0.56) {
  runs <- rle(
    running_mean(traits$baseline_motion, reach) > max_resting_motion &
      running_mean(traits$sharpness, reach) < min_qrs_sharpness
  )
  rep(runs$values & runs$lengths >= min_waves, runs$lengths)
}

# Unlike ectopic beats, spikes seldom have the `usual` shape and size, and a recent one is seldom
# `repeated`. They have `noise` between them, and come at `random`.
spike_signs <- function(time, traits, min_likeness = 0.85, max_log_size_change = 0.3,
                        max_repeat_distance = 0.1) {
  n <- length(time)
  rr <- log(diff(time))
  # Against the nearest of three intervals, as bigeminy and trigeminy are not random.
  change <- do.call(pmin, lapply(1:3, \(lag) abs(rr[-(1:3)] - rr[seq_len(n - 4) + 3 - lag])))
  usual <- traits$likeness > min_likeness
  size <- log(traits$fit[usual][c(1, seq_len(sum(usual)))])
  usual[usual] <- abs(diff(size)) < max_log_size_change
  list(
    usual = usual, repeated = traits$distance_to_recent < max_repeat_distance, noise = traits$noise,
    random = pmin(1, change)[pmax(1, seq_len(n) - 4)]
  )
}

# The means of the signs at which peaks are spikes: where nothing else speaks against them, and
# where all the rest of the recording is noise.
spike_limits <- rbind(
  alone = c(usual = 0.22, repeated = 0.45, noise = 0.14, random = 0.2),
  among_noise = c(usual = 0.52, repeated = 0.45, noise = 0.14, random = 0.14)
)

# `suspicion` moves the limits from the first row, at 0, to the second, at 1.
are_spikes <- function(signs, suspicion) {
  limit <- as.list(drop(c(1 - suspicion, suspicion) %*% spike_limits))
  signs$usual < limit$usual & signs$repeated < limit$repeated & signs$noise > limit$noise &
    signs$random > limit$random
}

# Stretches are judged first, and then all that remains. The more of a recording is noise, the less
# benefit of the doubt the rest gets, and a remnant of a few peaks gets none.
is_spiky_noise <- function(time, traits, share_lost, min_peaks = 8, reach = 30,
                           max_remnant = c(peaks = 60, share = 0.1)) {
  n <- length(time)
  if (n < min_peaks) {
    return(logical(n))
  }
  signs <- spike_signs(time, traits)
  noise <- bridge_runs(are_spikes(lapply(signs, running_mean, reach), suspicion = 0), reach)
  share_lost <- share_lost + (1 - share_lost) * mean(noise)
  is_remnant <- sum(!noise) < min(max_remnant[["peaks"]], max_remnant[["share"]] * n)
  rest <- lapply(signs, \(sign) mean(sign[!noise]))
  noise | is_remnant | are_spikes(rest, suspicion = (1 + share_lost) / 2)
}

# Smooth noise passes for readable now and then, but only for seconds.
is_readable_by_chance <- function(time, noise, seconds, max_stretch_s = 15, max_share = 0.2) {
  lost <- stretches_around(time, noise, seconds)
  lost <- join_stretches(lost[, 1], lost[, 2])
  readable <- c(lost$from, seconds) - c(0, lost$to)
  max(readable) < max_stretch_s && sum(readable) < max_share * seconds
}

# Fills the runs of FALSE between two TRUE that are no longer than `most`.
bridge_runs <- function(x, most) {
  runs <- rle(x)
  inner <- seq_along(runs$values) > 1 & seq_along(runs$values) < length(runs$values)
  rep(runs$values | (inner & runs$lengths <= most), runs$lengths)
}

# From halfway to the peak before each peak of noise, to halfway to the next.
stretches_around <- function(time, noise, seconds) {
  between <- c(0, time[-1] - diff(time) / 2, seconds)
  cbind(between[which(noise)], between[which(noise) + 1])
}

# An interval may hide a beat if it is nearly twice the usual one and over a second, and its mean
# height is nearly half that of a beat.
hiding_limits <- list(times_usual = 1.7, seconds = 1, mean_height = 0.45)

# Intervals that are too long for a pause, or may hide a beat, less the `beat_s` at each end that
# belong to the beats.
hiding_stretches <- function(time, traits, seconds, beat_s = 0.2, reach = 8) {
  edges <- c(-beat_s, time, seconds + beat_s)
  rr <- diff(edges)
  usual <- exp(running_mean(log(rr), reach))
  is_long <- rr > pmax(hiding_limits$seconds, hiding_limits$times_usual * usual)
  is_noisy <- c(traits$mean_height, 0) > hiding_limits$mean_height
  hides <- which(rr > max_pause_s | (is_long & is_noisy))
  cbind(edges[hides] + beat_s, edges[hides + 1] - beat_s)
}

join_stretches <- function(from, to) {
  ascending <- order(from)
  from <- from[ascending]
  to <- cummax(to[ascending])
  opens <- from > c(-Inf, to)[seq_along(to)]
  data.frame(from = from[opens], to = to[c(opens, TRUE)[-1]])
}

# P waves ------------------------------------------------------------------------------------------

# Which beats follow P waves. src/core/ecg/p_waves.h says how each beat is measured.

# The likeness that shows a P wave, by the RR interval before the beat, in s. It is about 0 in AF,
# and 0.5 to 1 in sinus rhythm. After a short interval the last T wave lies in the same place, and
# T waves are alike in AF too.
p_wave_limits <- data.frame(rr = c(0.45, 0.65), likeness = c(0.75, 0.3))
# A stretch with or without P waves must gather twice this much likeness beyond the limit: about
# four clear beats.
p_wave_change_cost <- 0.7

# Whether each beat lies in a stretch with P waves. Ectopic beats go with the beats around them.
has_p_waves <- function(time, likeness, normal) {
  rr <- diff(c(-Inf, time))
  limit <- stats::approx(p_wave_limits$rr, p_wave_limits$likeness, pmin(rr, 1), rule = 2)$y
  # One spoilt beat says no more against P waves than a beat in AF does.
  evidence <- pmax(likeness - limit, -min(p_wave_limits$likeness))
  # Beyond the recording's ends there are none, so that a short one needs as much evidence.
  outside <- -3 * p_wave_change_cost
  .Call(C_af_path, c(outside, evidence * normal, outside), p_wave_change_cost)[seq_along(time) + 1]
}

# The same for beats that ecg_beats() did not find.
find_p_waves <- function(ecg, beats) {
  likeness <- numeric(nrow(beats))
  chunks <- map_chunks(ecg, "Looking for P waves", function(from, to) {
    Map(function(origin, from, to) {
      near <- beats_between(beats, origin, to + detect_margin_s)
      source <- chunk_source(ecg, origin, to + detect_margin_s)
      found <- .Call(C_ecg_p_waves, source, (beats$time[near] - origin) * ecg_work_hz)
      rows <- beats_between(beats, from, to)
      list(rows = rows, likeness = found[match(rows, near)])
    }, pmax(0, from - detect_margin_s), from, to)
  })
  likeness[gathered(chunks, "rows")] <- gathered(chunks, "likeness")
  has_p_waves(beats$time, likeness, beats$normal)
}

# Sinus rhythm leaves P waves and remains of its QRST complexes, which can pass for weak f-waves. So
# a rate needs this quality where the RR intervals do not look like AF, and that of flutter waves
# where there seem to be P waves.
min_quality_outside_af <- c(not_af = 0.3, p_waves = 0.65)

# In AF the median change from one RR interval to the next is seldom a smaller share than this.
max_regular_step <- 0.04

# For each beat, the quality that a rate needs in the RR interval before it.
quality_needed <- function(beats) {
  not_af <- logical(nrow(beats))
  if (nrow(beats) > 2) {
    x <- rr_from_beats(beats)
    is_regular <- stats::median(abs(diff(log(x$rr)))) < max_regular_step
    not_af[] <- if (can_judge_rhythm(x)) !detect_af(x)[c(1, seq_len(nrow(x)))] else is_regular
  }
  needed <- not_af * min_quality_outside_af[["not_af"]]
  replace(needed, beats[["p_wave"]] %in% TRUE, min_quality_outside_af[["p_waves"]])
}
