#' Summarise an RR series
#'
#' Says how much of a recording is valid, how much was left out and why, and how much is atrial
#' fibrillation (AF). Where the heart rhythm is not labelled, [rr_af()] finds the AF. It flags a
#' recording with under 12 h of valid data or under 20 h between its first and last valid beat,
#' which Karlsson et al. (2022) leave out of 24-hour analyses.
#'
#' @param object An [rr_series()].
#' @param ... Ignored.
#' @return A list with `n_intervals`, `n_valid`, `data_hours`, `span_hours`, `heart_rate` (bpm, over
#'   valid RR intervals), `start`, `rhythm`, `flags` (character) and `excluded`, a data frame of
#'   `reason`, `intervals`, `seconds` and `percent` of all RR intervals. These describe the AF:
#'
#'   * `af_burden`: the share of time in AF, from 0 to 1. Gaps do not count as time, and ectopic
#'     beats count with the heart rhythm around them. `af_hours` is the time in AF.
#'   * `af_source`: `"annotated"`, `"partly annotated"`, `"detected"` or `"simulated"`. It is
#'     `"unknown"`, and the burden `NA`, if there are no labels and under 30 RR intervals.
#'   * `episodes`: a data frame of `time_start` and `time_end` (s), the clock `hour` of the start,
#'     `seconds`, `intervals` and `heart_rate` (bpm). An episode lasts 30 s or more, or fills the
#'     whole recording. Shorter runs of AF count in the burden only. Five minutes without beats end
#'     an episode.
#' @examples
#' summary(rr_series(c(620, 810, NA, 990, 7050, 655)))
#' @export
summary.rr_series <- function(object, ...) {
  x <- as_rr_series(object)
  judged <- with_af(x)
  structure(c(list(
    n_intervals = nrow(x), n_valid = sum(x$valid),
    data_hours = data_seconds(x) / 3600, span_hours = span_seconds(x) / 3600,
    heart_rate = heart_rate(x$rr[x$valid]), start = attr(x, "start"), rhythm = attr(x, "rhythm"),
    flags = duration_flags(x), excluded = exclusion_table(x),
    af_source = attr(judged, "rhythm"), episodes = af_episodes(judged)
  ), af_burden(judged)), class = "summary_rr_series")
}

heart_rate <- function(rr) {
  60000 / mean(rr, na.rm = TRUE)
}

#' @export
print.summary_rr_series <- function(x, ...) {
  cat(sprintf(
    "%s RR intervals, %s, heart rhythm %s\n", format_count(x$n_intervals), format_start(x$start),
    switch(x$rhythm,
      unknown = "not labelled",
      annotated = x[["af_source"]] %||% x$rhythm,
      x$rhythm
    )
  ))
  if (x$n_valid > 0) {
    cat(sprintf(
      "Valid: %s, with %s of data in a span of %s, at %.0f bpm\n", format_count(x$n_valid),
      format_duration(3600 * x$data_hours), format_duration(3600 * x$span_hours), x$heart_rate
    ))
  }
  cat(sprintf("%s\n", describe_af(x)), sep = "")
  out <- x$excluded
  cat(if (nrow(out) == 0) "Left out: nothing\n" else "Left out:\n")
  cat(sprintf(
    "  %-12s %8s (%.1f%%), %s\n",
    out$reason, format_count(out$intervals), out$percent, format_duration(out$seconds)
  ), sep = "")
  cat(sprintf("Too short for a 24-hour analysis: %s\n", x$flags), sep = "")
  invisible(x)
}

#' @export
print.rr_series <- function(x, ..., n = 6) {
  n <- check_number(n, 0, whole = TRUE)
  cat(sprintf(
    "<RR series> %s intervals, %s valid, %s\n",
    format_count(nrow(x)), format_count(sum(x$valid)),
    format_start(attr(x, "start") %||% new_start())
  ))
  print(utils::head(as.data.frame(x), n), ...)
  if (nrow(x) > n) cat("and", format_count(nrow(x) - n), "more rows\n")
  invisible(x)
}
