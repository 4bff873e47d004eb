#' A series of RR intervals
#'
#' Holds the RR intervals of a recording, and marks those that must not be used in a fit. To read
#' them from a file, use [read_rr()].
#'
#' No RR interval is deleted. One that cannot be used is marked as invalid, with the first of these
#' reasons that applies. Statistics that compare neighbouring RR intervals never reach across it.
#'
#' | `reason` | the RR interval |
#' | --- | --- |
#' | `edited` | lies in a stretch that was excluded with [rr_edit()] |
#' | `missing` | is `NA` |
#' | `gap` | is over 5 s, holds a stretch marked as unreadable, or `time` shows lost beats |
#' | `too short` | is under 150 ms, which is faster than the ventricles can beat |
#' | `ectopic` | ends or begins with a beat that is not normal |
#' | `marked` | is `FALSE` in `valid` |
#' | `slow minute` | lies in a minute with under 20 beats (Karlsson et al. 2022, section 2.3) |
#' | `not AF` | lies outside atrial fibrillation (AF), wholly or in part |
#' | `short episode` | lies in a run of AF that lasts under 30 s |
#'
#' If the heart rhythm is not labelled, [rr_af()] finds the AF when the series is fitted.
#'
#' @param rr Numeric vector of RR intervals in ms, `NA` where unknown; at most 20 million.
#' @param ... Must be empty.
#' @param time Numeric vector in s, one for each RR interval: when it ends, counted from the start
#'   of the recording. By default the intervals are added up, and an `NA` takes the median RR
#'   interval.
#' @param valid Logical vector, one for each RR interval: `FALSE` to leave it out.
#' @param normal Logical vector, one for each RR interval: whether the beat that ends it is normal.
#' @param af Logical vector, one for each RR interval: whether it lies in AF. Where it is `NA`, or
#'   without it, the heart rhythm is judged from the RR intervals by [rr_af()].
#' @param start The clock time at which the recording starts: a date-time, or a string such as
#'   `"08:30"`, `"9:30 p.m."` or `"2024-03-01 08:30:00"`. `NULL` if unknown.
#' @param tz String from [OlsonNames()], such as `"Europe/Oslo"`: the time zone in which the
#'   recording was made. A time in UTC (`Z`) or with an offset (`+02:00`) is converted to it. If
#'   the date is known, the hour of the day then follows the wall clock across a daylight-saving
#'   change, while `time` keeps counting true seconds.
#' @param clock_hz Number in Hz: the sampling rate at which beats are timed. With `NULL`,
#'   `rr_series()` looks for a common rate that fits the intervals, and a simulation is not rounded.
#' @return A data frame of class `rr_series` with the columns `time` (s), `rr` (ms), `valid` and
#'   `reason`, and `af` if the heart rhythm is labelled.
#'   Its attribute `start` is a list of the clock `hour` and `date`, and the `zone` if known.
#' @seealso [read_rr()], [summary.rr_series()], [plot.rr_series()]
#' @examples
#' x <- rr_series(c(620, 810, 430, 990, 705, NA, 655), start = "08:30")
#' summary(x)
#' @export
rr_series <- function(rr, ..., time = NULL, valid = NULL, normal = NULL, af = NULL, start = NULL,
                      tz = NULL, clock_hz = NULL) {
  check_no_dots(...)
  rr <- check_intervals(rr)
  n <- length(rr)
  time <- if (is.null(time)) times_from_intervals(rr) else check_times(time, n)
  normal <- check_marks(normal, n)
  start <- parse_start(start, tz = check_zone(tz))
  if (!is.null(clock_hz)) clock_hz <- check_clock(clock_hz)
  marks <- list(
    ectopic = !normal | !c(TRUE, normal[-n]),
    marked = !check_marks(valid, n),
    "not AF" = if (!is.null(af)) !check_marks(af, n, allow_na = TRUE)
  )
  screened_rr_series(time, rr, marks, start, clock_hz)
}

# `rhythm` is "annotated", "unknown" or "simulated". with_af() adds "detected" and
# "partly annotated".
new_rr_series <- function(time, rr, reason, start, clock_hz, rhythm) {
  structure(
    list(time = time, rr = rr, valid = is.na(reason), reason = reason),
    row.names = c(NA, -length(rr)), class = c("rr_series", "data.frame"),
    start = start, clock_hz = clock_hz, rhythm = rhythm, format_version = format_version
  )
}

# Builds a series from a reader's `marks`, a list of logical vectors named by reason. The mark
# "not AF" is NULL without labels of the rhythm, and NA where they say nothing. Other reasons can
# hide it, so it is also a column. A `start` or `clock_hz` that the reader does not know is NULL.
screened_rr_series <- function(time, rr, marks, start, clock_hz) {
  reason <- exclusion(c(Filter(length, marks), screen_intervals(time, rr)), length(rr))
  rhythm <- if (is.null(marks[["not AF"]])) "unknown" else "annotated"
  start <- start %||% new_start()
  x <- new_rr_series(time, rr, reason, start, clock_hz %||% infer_clock(rr), rhythm)
  if (rhythm == "annotated") x$af <- !marks[["not AF"]]
  x
}

# Over 100 days.
max_intervals <- 2e7

check_intervals <- function(rr, arg = caller_arg(rr)) {
  if (!is.numeric(rr) || NCOL(rr) != 1 || all(is.na(rr))) {
    abort_argument(arg, "a numeric vector of RR intervals in ms", rr)
  }
  if (length(rr) > max_intervals) {
    abort_avnode("too_large", "{.arg {arg}} has over {format_count(max_intervals)} RR intervals, the
      limit.")
  }
  known <- check_numbers(rr[!is.na(rr)], 0, unit = "ms", arg = arg)
  typical <- stats::median(known)
  if (typical < min_interval_ms || typical > max_interval_ms) {
    hint <- if (typical < max_interval_ms / 1000) {
      "If they are seconds, multiply by 1000."
    } else if (typical < min_interval_ms) {
      "If they are heart rates, divide 60000 by them."
    } else {
      "If they are beat times, take their differences."
    }
    abort_avnode("unit", c(
      "The median of {.arg {arg}} is {signif(typical, 3)}, which is no RR interval in ms.",
      i = hint
    ))
  }
  as.double(rr)
}

check_times <- function(time, n) {
  time <- check_numbers(time, 0, unit = "s", size = n)
  if (is.unsorted(time)) {
    abort_avnode("time", "Time goes backwards at RR interval {which(diff(time) < 0)[1] + 1}.")
  }
  time
}

check_marks <- function(x, n, allow_na = FALSE, arg = caller_arg(x)) {
  if (is.null(x)) {
    return(rep(TRUE, n))
  }
  if (!is.logical(x) || length(x) != n || (anyNA(x) && !allow_na)) {
    abort_argument(arg, sprintf("TRUE or FALSE for each of the %d RR intervals", n), x)
  }
  as.vector(x)
}

times_from_intervals <- function(rr) {
  if (anyNA(rr)) rr[is.na(rr)] <- stats::median(rr, na.rm = TRUE)
  cumsum(rr) / 1000
}

# Accepts what the public functions take as `x`.
as_rr_series <- function(x, arg = caller_arg(x)) {
  force(arg)
  if (is_rhrv(x)) {
    return(rr_from_rhrv(x))
  }
  if (!inherits(x, "rr_series")) {
    if (!is.numeric(x)) {
      hint <- "{.fn read_rr} reads a file."
      abort_argument(arg, "an RR series or RR intervals in ms", x, hint)
    }
    return(rr_series(check_intervals(x, arg)))
  }
  intact <- is.numeric(x$time) && is.numeric(x$rr) && is.logical(x$valid) && is.factor(x$reason)
  if (!intact || anyNA(x$time) || is.unsorted(x$time) || is.null(attr(x, "rhythm"))) {
    abort_avnode("argument", c(
      "{.arg {arg}} has lost columns or the order of its rows.",
      i = "Build it again with {.fn rr_series}."
    ))
  }
  x$valid <- x$valid & is.finite(x$rr)
  if (anyNA(x$valid)) x$valid[is.na(x$valid)] <- FALSE
  x
}

#' @export
`[.rr_series` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  whole <- all(c("time", "rr", "valid", "reason") %in% names(part))
  for (name in c("start", "clock_hz", "rhythm", "edits", "format_version")) {
    attr(part, name) <- if (whole) attr(x, name)
  }
  if (!whole) class(part) <- "data.frame"
  part
}

# From beats ---------------------------------------------------------------------------------------

# RR series from the beats of an ECG, and from those of the package RHRV.

# The RR series of the result of ecg_beats(). Its column `p_wave` is for the AF detector.
rr_from_beats <- function(beats) {
  n <- nrow(beats)
  if (n < 2) {
    abort_avnode("no_beats", "The ECG gives no RR intervals:
      {attr(beats, 'reason') %||% 'it has fewer than two beats'}.")
  }
  time <- check_times(beats[["time"]], n)
  normal <- check_marks(beats[["normal"]], n, arg = "x$normal")
  lost <- attr(beats, "unreadable")
  n_begun <- findInterval(time[-1], as.numeric(lost$from))
  n_ended <- findInterval(time[-n], as.numeric(lost$to))
  marks <- list(gap = n_begun > n_ended, ectopic = !normal[-1] | !normal[-n])
  clock_hz <- attr(beats, "clock_hz") %||% NA_real_
  rr <- round(1000 * diff(time), 6)
  x <- screened_rr_series(time[-1], rr, marks, attr(beats, "start"), clock_hz)
  x$p_wave <- beats[["p_wave"]][-1]
  x
}

is_rhrv <- function(x) {
  is.list(x) && is.data.frame(x[["Beat"]]) && is.numeric(x[["Beat"]][["Time"]])
}

# RHRV's filter removes beats but keeps the others' intervals, so what it removed becomes gaps.
rr_from_rhrv <- function(x, start = NULL, clock_hz = NULL) {
  time <- check_times(x$Beat$Time, nrow(x$Beat))
  rr <- check_intervals(x$Beat[["RR"]][-1] %||% (1000 * diff(time)), "Beat$RR")
  # RHRV's default start, in 1900, stands for none.
  known <- inherits(x$datetime, "POSIXt") && format(x$datetime, "%Y") != "1900"
  start <- start %||% parse_start(if (known) x$datetime)
  screened_rr_series(time[-1], rr, list(), start, clock_hz)
}

# Summary ------------------------------------------------------------------------------------------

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

# The clock on which a recorder samples.

# No recorder samples more slowly or faster.
clock_limits_hz <- c(20, 1e5)

# A recorder's sampling rate, NA when unknown.
check_clock <- function(clock_hz) {
  if (is.null(clock_hz)) {
    return(NA_real_)
  }
  check_number(clock_hz, clock_limits_hz[1], clock_limits_hz[2], "Hz")
}

# Files round intervals to whole ms, so only rates well below 1 kHz can be told, and only those
# matter to 50 ms bins. The first `n_read` intervals decide, and must have `min_distinct` values,
# since a few fit some rate by chance.
clock_inference <- list(
  rates_hz = c(100, 120, 125, 128, 175, 180, 200, 250, 256, 360, 500), rounding_ms = 0.51,
  n_read = 2000, min_distinct = 20
)

# Whether `ms` could be counts of samples at `hz`, rounded by less than `rounding_ms`.
fits_clock <- function(ms, hz, rounding_ms) {
  all(abs(ms - round(ms * hz / 1000) * 1000 / hz) < rounding_ms, na.rm = TRUE)
}

# The sampling rate that intervals without a header betray, or NA.
infer_clock <- function(rr) {
  plan <- clock_inference
  rr <- unique(utils::head(rr[is.finite(rr)], plan$n_read))
  fits <- function(hz) fits_clock(rr, hz, plan$rounding_ms)
  if (length(rr) < plan$min_distinct) NA_real_ else Find(fits, plan$rates_hz, nomatch = NA_real_)
}
