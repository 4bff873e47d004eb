#' Extract the f-waves of an ECG
#'
#' Subtracts the ventricles' QRS complexes and T waves (QRST) from every lead, which leaves the
#' fibrillatory waves (f-waves) of the atria. The method follows Stridh and Sornmo (2001).
#'
#' A beat's template is the mean of the other beats of its morphology within 25 s. It is shifted in
#' time, scaled, and mixed with the templates of other leads, which follows the turning of the
#' heart's axis.
#'
#' These parts are avnode's own. The mixing is a ridge regression on the two neighbouring leads,
#' in place of a rotation of all leads, so that it cannot absorb the f-waves. What is left of a QRS
#' complex is damped. A beat with under three peers is bridged by a line. A beat that an artefact
#' makes twice as large as its neighbours is left out of their templates.
#'
#' Atrial waves that keep step with the beats, as in flutter with a fixed block, are
#' cancelled with them.
#'
#' @inheritParams ecg_beats
#' @param ... Must be empty.
#' @param beats A data frame with `time` in s, and perhaps `normal`, `morphology` or `p_wave`, as
#'   from [ecg_beats()]. With `NULL` the beats are detected.
#' @return An `ecg` of class `ecg_fwaves`, at 50 Hz and filtered to 2.5-16 Hz, with `NA` where the
#'   ECG is unreadable. `as.matrix()` gives its samples. The limit is 250 million values, which is
#'   19 days of 3 leads; [ecg_afr()] works on an ECG without storing them.
#' @references Stridh M, Sornmo L (2001). Spatiotemporal QRST cancellation techniques for analysis
#'   of atrial fibrillation. IEEE Trans Biomed Eng 48:105.
#' @examples
#' fwaves <- ecg_fwaves(av_example_ecg(minutes = 1))
#' plot(fwaves, from = 20, to = 25)
#' @export
ecg_fwaves <- function(ecg, ..., beats = NULL) {
  check_no_dots(...)
  ecg <- check_ecg(ecg)
  check_value_count(ecg_seconds(ecg) * fwave_hz * length(ecg$leads), "Read fewer leads.")
  beats <- check_beats(beats, ecg)
  cancel <- \(from, to) fwaves_between(ecg, beats, from, to)
  samples <- do.call(rbind, map_chunks(ecg, "Cancelling QRST", cancel, with_gaps = TRUE))
  fwaves <- new_ecg(
    ecg$leads, fwave_hz, nrow(samples), ecg$start,
    samples = samples, beats = beats, in_mv = ecg[["in_mv"]]
  )
  class(fwaves) <- c("ecg_fwaves", "ecg")
  fwaves
}

# Templates reach 25 s, their alignment as far again, and the filters a little more.
cancel_margin_s <- 60

# A list of the f-waves from each `from` to its `to`, in whole s, as far as the recording reaches.
fwaves_between <- function(ecg, beats, from, to) {
  if (inherits(ecg, "ecg_fwaves")) {
    return(Map(\(from, to) as.matrix(ecg, from = from, to = to), from, to))
  }
  origin <- pmax(0, from - cancel_margin_s)
  chunks <- Map(function(origin, end) {
    near <- beats_between(beats, origin, end)
    # Positions are rounded and nudged, so that one on a sample stays there in every chunk.
    list(
      source = chunk_source(ecg, origin, end), morphology = as.double(beats$morphology[near]),
      position = round((beats$time[near] - origin) * ecg_work_hz, 4) + 1e-5
    )
  }, origin, to + cancel_margin_s)
  lost <- attr(beats, "unreadable")
  edges <- as.numeric(rbind(lost$from, lost$to))
  Map(function(fwaves, origin, from, to) {
    rows <- ((from - origin) * fwave_hz + 1):min((to - origin) * fwave_hz, nrow(fwaves))
    fwaves <- fwaves[rows, , drop = FALSE]
    if (length(edges) > 0) {
      fwaves[findInterval((origin * fwave_hz + rows - 1) / fwave_hz, edges) %% 2 == 1, ] <- NA
    }
    fwaves
  }, .Call(C_ecg_cancel, chunks, engine_threads()), origin, from, to)
}

# The rows of the beats from `from` to before `to` s.
beats_between <- function(beats, from, to) {
  before <- findInterval(c(from, to), beats$time, left.open = TRUE)
  before[1] + seq_len(diff(before))
}
