rr_metric_names <- c("mean_rr", "rmssd", "sampen")

# Each is a fraction of a second's work for one thread.
sampen_pairs_per_call <- 1e10
trend_beats_per_call <- 2e6

#' Rate, variability and irregularity of RR intervals
#'
#' The three statistics of Plappert et al. (2022), equations 1 to 3, over valid RR intervals only.
#'
#' RMSSD never spans an invalid RR interval or a gap. Sample entropy counts two templates as
#' matching if all their intervals differ by less than `r` standard deviations, and leaves out
#' templates whose intervals hold an invalid one. With `m = 2` it is fast for beats that are timed
#' to 1 ms or more coarsely. Otherwise its cost grows with the square of the series' length.
#'
#' `rr_trend()` centres a window on each time, and moves it inwards near the ends. A time in a gap,
#' or a window that is under half valid, gives `NA`.
#'
#' @param x An [rr_series()], or a numeric vector of RR intervals in ms.
#' @param m Whole number, from 1 to 10: the length of a template.
#' @param r Positive number: the tolerance, in standard deviations of the intervals.
#' @param ... Must be empty.
#' @param step Number in s, at least 0.1: the spacing of the time grid.
#' @param mean_window,window Whole numbers, from 10 to 10,000: RR intervals in a window, for the
#'   mean and for the other two.
#' @return
#' * `rr_metrics()`: a one-row data frame of `mean_rr` (ms), `rmssd` (ms) and `sampen`.
#' * `rr_sampen()`: a number. When nothing matches it is `NA`, with a warning that says why.
#' * `rr_trend()`: a data frame of `time` (s) and the three statistics.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' x <- av_example_day(hours = 0.2)
#' rr_metrics(x)
#' rr_sampen(x, m = 1)
#' rr_trend(x, step = 120)
#' @export
rr_metrics <- function(x) {
  x <- as_rr_series(x)
  moments <- mean_rmssd(valid_runs(x))
  data.frame(mean_rr = moments[1], rmssd = moments[2], sampen = rr_sampen(x))
}

mean_rmssd <- function(rr) {
  nan_to_na(.Call(C_mean_rmssd, rr))
}

#' @rdname rr_metrics
#' @export
rr_sampen <- function(x, m = 2, r = 0.2) {
  x <- as_rr_series(x)
  m <- check_number(m, 1, 10, whole = TRUE)
  r <- check_number(r, 1e-9)
  matches <- .Call(C_sampen_matches, valid_runs(x), m, r)
  if (matches[2] == 0) {
    warn_avnode("no_match", "Sample entropy is undefined: no two templates of
      {if (matches[1] == 0) m else m + 1} valid RR interval{?s} match within {r} standard
      deviations.")
    return(NA_real_)
  }
  log(matches[1] / matches[2])
}

column_sampen <- function(series) {
  threads <- engine_threads()
  n_at_once <- threads * floor(sampen_pairs_per_call / nrow(series)^2)
  if (n_at_once == 0) {
    # This routine has one thread, but can be interrupted.
    matches <- apply(series, 2, \(rr) .Call(C_sampen_matches, rr, 2, 0.2))
    return(ifelse(matches[2, ] > 0, log(matches[1, ] / matches[2, ]), NaN))
  }
  chunks <- split(seq_len(ncol(series)), (seq_len(ncol(series)) - 1) %/% n_at_once)
  unlist(lapply(unname(chunks), \(j) .Call(C_sampen_columns, series[, j, drop = FALSE], threads)))
}

#' @rdname rr_metrics
#' @export
rr_trend <- function(x, ..., step = 10, mean_window = 100, window = 200) {
  check_no_dots(...)
  x <- as_rr_series(x)
  step <- check_number(step, 0.1, unit = "s")
  mean_window <- check_number(mean_window, 10, 10000, whole = TRUE)
  window <- check_number(window, 10, 10000, whole = TRUE)
  if (nrow(x) == 0) abort_avnode("too_short", "{.arg x} has no RR intervals.")
  at <- step * seq(ceiling(x$time[1] / step), max(ceiling(x$time[1] / step), max(x$time) / step))
  series_trend(x, at, mean_window, window)
}

series_trend <- function(x, at, mean_window = 100, window = 200) {
  rr <- cbind(valid_runs(x))
  time <- rep(x$time, 2 - follows_on(x$time, x$rr))
  chunks <- split(at, seq_along(at) %/% ceiling(trend_beats_per_call / window))
  values <- lapply(chunks, function(times) {
    matrix(column_trends(rr, times, time, mean_window, window), ncol = length(rr_metric_names))
  })
  stats::setNames(data.frame(at, do.call(rbind, values)), c("time", rr_metric_names))
}

# A row for each column of `series`: its mean RR at all times, then its RMSSD, then its entropy.
column_trends <- function(series, at, time = NULL, mean_window = 100, window = 200) {
  nan_to_na(.Call(C_trends, list(
    series = series, time = time, at = as.double(at), mean_window = mean_window, window = window,
    threads = engine_threads()
  )))
}
