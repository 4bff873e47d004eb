#' Find the beats of an ECG, and mark ectopic ones
#'
#' Detects QRS complexes over all leads, and clusters them by shape.
#'
#' Each lead counts by how far its complexes stand above its noise in the surrounding seconds, so
#' polarity, gain and a dead lead do not matter. Where all leads are noisy, a filter matched to the
#' surrounding beats decides. Where no lead shows complexes, or the peaks share no shape, the
#' stretch is unreadable and has no beats.
#'
#' A complex is described by Hermite functions, after Lagerholm et al. (2000). The detector, the
#' fixed width of the functions and the clustering are avnode's own. A beat is normal if it is like
#' the largest cluster among the 120 beats around it, or the narrower of two large ones. So
#' aberrantly conducted beats are marked too, premature atrial beats are not, and neither is a
#' ventricular or paced rhythm that prevails for a minute.
#'
#' If the only lead has f-waves that swing over a third of the height of its complexes, normal beats
#' may be marked or the lead taken for noise. A minute or less of spiky noise may pass for beats.
#'
#' @param ecg An `ecg` from [read_ecg()], or a string: a file that it reads. At least 2 s at 50 Hz.
#' @return A data frame of class `ecg_beats`, with `time` (s, the centre of the complex, on the
#'   recording's sampling clock), `normal`, and `morphology` (1 for normal beats, and a number for
#'   each other shape). The attribute `unreadable` is a data frame of `from` and `to` in s. If there
#'   are no beats, a warning and the attribute `reason` say why. [av_fit()] and [av_track()] accept
#'   it as an RR series.
#' @references Lagerholm M et al. (2000). Clustering ECG complexes using Hermite functions and
#'   self-organizing maps. IEEE Trans Biomed Eng 47:838.
#' @examples
#' beats <- ecg_beats(av_example_ecg(minutes = 2))
#' table(beats$normal)
#' rr_series(1000 * diff(beats$time), time = beats$time[-1], normal = beats$normal[-1])
#' @export
ecg_beats <- function(ecg) {
  ecg <- check_ecg(ecg)
  chunks <- map_chunks(ecg, "Finding beats", function(from, to) detect_chunk(ecg, from, to))
  time <- gather_chunks(chunks, "time")
  shapes <- gather_chunks(chunks, "shapes", cbind)
  deviance <- shape_deviance(shapes)
  stretches <- gather_chunks(chunks, "unreadable", rbind)
  noise <- is_noise(shapes)

  reason <- if (!any(gather_chunks(chunks, "has_signal"))) {
    "every lead is flat or missing"
  } else if (length(time) == 0 || is_readable_by_chance(stretches, ecg_seconds(ecg))) {
    "no QRS complexes stand out from the noise"
  } else if (all(noise)) {
    "the peaks share no shape, so they are noise"
  }
  if (!is.null(reason)) {
    warn_avnode("no_beats", "Found no beats: {reason}.")
    noise[] <- TRUE
    stretches <- cbind(0, ecg_seconds(ecg))
  }
  between <- c(0, time[-1] - diff(time) / 2, ecg_seconds(ecg))
  unreadable <- join_stretches(
    c(stretches[, 1], between[which(noise)]), c(stretches[, 2], between[which(noise) + 1])
  )
  time <- time[!noise]
  normal <- deviance[!noise] <= ectopic_deviance
  morphology <- rep(1L, length(time))
  morphology[!normal] <- 2L + .Call(C_ecg_cluster, shapes[, which(!noise)[!normal], drop = FALSE])
  structure(
    data.frame(time = round(time * ecg$rate_hz) / ecg$rate_hz, normal, morphology),
    class = c("ecg_beats", "data.frame"), unreadable = unreadable, reason = reason,
    start = ecg$start, clock_hz = ecg$rate_hz, format_version = format_version
  )
}

# The share of two complexes' energy that their difference may hold.
ectopic_deviance <- 0.12
# AV_SHAPE_SIZE of src/core/ecg/morphology.h: a lead's coefficients, then its noise.
shape_size <- 9
detect_margin_s <- 20

detect_chunk <- function(ecg, from, to) {
  origin <- max(0, from - detect_margin_s)
  signal <- conditioned_ecg(ecg, origin, to + detect_margin_s)
  found <- .Call(C_ecg_detect, signal)
  time <- origin + found$position / ecg_work_hz
  own <- time >= from & time < to
  runs <- rle(found$readable)
  edges <- pmin(pmax(origin + cumsum(c(0, runs$lengths)) / ecg_work_hz, from), to)
  lost <- which(!runs$values & diff(edges) > 0)
  list(
    time = time[own], shapes = found$shapes[, own, drop = FALSE],
    unreadable = cbind(edges[lost], edges[lost + 1]), has_signal = any(own) || !all(is.na(signal))
  )
}

join_stretches <- function(from, to) {
  ascending <- order(from)
  from <- from[ascending]
  to <- cummax(to[ascending])
  opens <- from > c(-Inf, to)[seq_along(to)]
  data.frame(from = from[opens], to = to[c(opens, TRUE)[-1]])
}

# Smooth noise passes for readable now and then, but only for seconds.
is_readable_by_chance <- function(stretches, seconds) {
  lost <- join_stretches(stretches[, 1], stretches[, 2])
  readable <- c(lost$from, seconds) - c(0, lost$to)
  max(readable) < 15 && sum(readable) < 0.2 * seconds
}

# Spiky noise has peaks too. Unlike ectopy, it leaves hardly any of them alike, or leaves many
# unlike while the rest jump in size. Stretches are judged first, and then all that remains.
is_noise <- function(shapes) {
  coefficients <- seq_len(nrow(shapes)) %% shape_size != 0
  # With the full allowance for noise, any two peaks of noise would count as alike.
  unlike <- shape_deviance(shapes * ifelse(coefficients, 1, 0.4)) > ectopic_deviance
  if (sum(!unlike) < 2) {
    return(rep(any(unlike), length(unlike)))
  }
  energy <- colSums(shapes[coefficients, , drop = FALSE]^2, na.rm = TRUE)[!unlike]
  # A change of 40% in energy is one of 18% in size.
  jumps <- numeric(length(unlike))
  jumps[!unlike] <- c(FALSE, pmax(energy[-1], energy[-length(energy)]) >
    1.4 * pmin(energy[-1], energy[-length(energy)]))
  judge <- function(unlike, jumps) unlike > 0.75 | (unlike > 0.3 & jumps > 0.5 * (1 - unlike))
  noise <- judge(running_mean(unlike, 50), running_mean(jumps, 50))
  # The more of a recording is noise, the less benefit of the doubt the rest gets.
  doubt <- 1 + mean(noise)
  noise | all(noise) | judge(doubt * mean(unlike[!noise]), doubt * mean(jumps[!noise]))
}

# In batches, so that R can be interrupted. Batch and margin are multiples of the core's groups.
shape_deviance <- function(shapes, batch = 8192, margin = 128) {
  n <- ncol(shapes)
  as.numeric(unlist(lapply(batch * (seq_len(ceiling(n / batch)) - 1), function(done) {
    near <- seq(max(0, done - margin) + 1, min(n, done + batch + margin))
    .Call(C_ecg_deviance, shapes[, near, drop = FALSE])[near > done & near <= done + batch]
  })))
}

# The user's beats, or those of ecg_beats(), with a `morphology` for each.
check_beats <- function(beats, ecg, call = caller_env()) {
  if (is.null(beats)) {
    return(ecg_beats(ecg))
  }
  if (!is.data.frame(beats) || !is.numeric(beats[["time"]])) {
    abort_argument("beats", "a data frame with a column `time`", beats, call)
  }
  n <- nrow(beats)
  normal <- beats$normal <- check_marks(beats[["normal"]], n, "beats$normal", call)
  beats$morphology <- beats[["morphology"]] %||% (2 - normal)
  if (n > 0) {
    check_numbers(beats$time, 0, ecg_seconds(ecg) + 1, "s", arg = "beats$time", call = call)
    check_numbers(beats$morphology, arg = "beats$morphology", call = call)
  }
  if (any(diff(beats$time) < 0.02)) {
    abort_avnode("time", "{.field beats$time} must rise by 20 ms or more a beat.", call = call)
  }
  beats
}

rr_from_beats <- function(beats, call = caller_env()) {
  n <- nrow(beats)
  if (n < 2) {
    abort_avnode("no_beats", "The ECG gives no RR intervals:
      {attr(beats, 'reason') %||% 'it has fewer than two beats'}.", call = call)
  }
  time <- check_times(beats[["time"]], n, call)
  normal <- check_marks(beats[["normal"]], n, "x$normal", call)
  lost <- attr(beats, "unreadable")
  edges <- as.numeric(rbind(lost$from, lost$to))
  marks <- list(
    gap = touches_state(time, edges, rep_len(c(TRUE, FALSE), length(edges)), FALSE),
    ectopic = !normal[-1] | !normal[-n]
  )
  screened_rr_series(
    time[-1], round(1000 * diff(time), 6), marks, attr(beats, "start") %||% new_start(),
    attr(beats, "clock_hz") %||% NA_real_, "unknown"
  )
}
