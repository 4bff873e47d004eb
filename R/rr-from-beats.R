# RR series from the beats of an ECG, and from those of the package RHRV.

# The RR series of the result of ecg_beats(). Its column `p_wave` is for the AF detector.
rr_from_beats <- function(beats, call = caller_env()) {
  n <- nrow(beats)
  if (n < 2) {
    abort_avnode("no_beats", "The ECG gives no RR intervals:
      {attr(beats, 'reason') %||% 'it has fewer than two beats'}.", call = call)
  }
  time <- check_times(beats[["time"]], n, call)
  normal <- check_marks(beats[["normal"]], n, arg = "x$normal", call = call)
  lost <- attr(beats, "unreadable")
  n_begun <- findInterval(time[-1], as.numeric(lost$from))
  n_ended <- findInterval(time[-n], as.numeric(lost$to))
  marks <- list(gap = n_begun > n_ended, ectopic = !normal[-1] | !normal[-n])
  x <- screened_rr_series(
    time[-1], round(1000 * diff(time), 6), marks, attr(beats, "start") %||% new_start(),
    attr(beats, "clock_hz") %||% NA_real_, "unknown"
  )
  x$p_wave <- beats[["p_wave"]][-1]
  x
}

is_rhrv <- function(x) {
  is.list(x) && is.data.frame(x[["Beat"]]) && is.numeric(x[["Beat"]][["Time"]])
}

# RHRV's filter removes beats but keeps the others' intervals, so what it removed becomes gaps.
rr_from_rhrv <- function(x, start = NULL, clock_hz = NULL, call = caller_env()) {
  time <- check_times(x$Beat$Time, nrow(x$Beat), call)
  rr <- check_intervals(x$Beat[["RR"]][-1] %||% (1000 * diff(time)), "Beat$RR", call)
  # RHRV's default start, in 1900, stands for none.
  known <- inherits(x$datetime, "POSIXt") && format(x$datetime, "%Y") != "1900"
  start <- start %||% parse_start(if (known) x$datetime, call)
  screened_rr_series(time[-1], rr, list(), start, clock_hz %||% infer_clock(rr), "unknown")
}
