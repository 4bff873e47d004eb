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
  normal <- is_normal_beat(time, shapes, some_traits(peaks$traits, judged$is_beat))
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
  missing <- rbind(gather_chunks(chunks, "unreadable", rbind), unname(ecg_gaps(ecg)))
  list(
    time = gather_chunks(chunks, "time"), p_likeness = gather_chunks(chunks, "p_likeness"),
    traits = lapply(rlang::set_names(trait_names), gather_chunks, chunks = chunks),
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
check_beats <- function(beats, ecg, call = caller_env()) {
  if (is.null(beats)) {
    return(ecg_beats(ecg))
  }
  if (!is.data.frame(beats) || !is.numeric(beats[["time"]])) {
    abort_argument("beats", "a data frame with a column `time`", beats, call)
  }
  n <- nrow(beats)
  normal <- beats$normal <- check_marks(beats[["normal"]], n, arg = "beats$normal", call = call)
  beats$morphology <- beats[["morphology"]] %||% (2 - normal)
  if (n > 0) {
    check_numbers(beats$time, 0, ecg_seconds(ecg) + 1, "s", arg = "beats$time", call = call)
    check_numbers(beats$morphology, arg = "beats$morphology", call = call)
  }
  # Closer beats would fall on one sample of the f-waves.
  if (any(diff(beats$time) < 1 / fwave_hz)) {
    abort_avnode("time", "{.field beats$time} must rise by 20 ms or more a beat.", call = call)
  }
  if (is.null(beats[["p_wave"]]) && !inherits(ecg, "ecg_fwaves")) {
    beats$p_wave <- find_p_waves(ecg, beats)
  }
  beats
}
