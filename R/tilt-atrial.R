# The atrial input of one patient in a tilt study.

# A trend with longer steps has averaged away the spread of single atrial intervals.
max_sigma_step_s <- 1

# An ECG must give a rate for this long in every position.
min_position_afr_s <- 10

# The atrial trend is averaged over a minute (Plappert 2022, section 2.6).
atrial_window_s <- 60

# A recording as its RR series `x` after any `edits`, its atrial rate `afr`, and whether that came
# `from_ecg`.
tilt_input <- function(recording, afr, arg, edits = NULL) {
  if (!inherits(recording, "ecg")) {
    x <- as_rr_series(recording, arg)
    if (!is.null(edits)) x <- edit_series(x, edits)
    return(list(x = x, afr = afr, from_ecg = FALSE))
  }
  beats <- suppressWarnings(ecg_beats(recording), classes = "avnode_warning_no_beats")
  edited <- edit_ecg_beats(beats, edits, ecg_seconds(recording))
  list(
    x = edited$series, from_ecg = is.null(afr),
    afr = afr %||% ecg_afr(recording, "harmonic", beats = edited$beats, smooth = 0)
  )
}

# A list of `positions` (afr, mu and sigma for each), the `trend` on the protocol's times, the
# `source`, and whether `sigma_measured`.
patient_atrial <- function(patient, input, spans, protocol) {
  afr <- input$afr
  if (!is.data.frame(afr)) {
    return(steady_atrial(afr, protocol))
  }
  intervals <- atrial_intervals(afr)
  # A stretch that the user has excluded says nothing about the atria either.
  edited <- input$x$reason[findInterval(intervals$time, input$x$time) + 1] %in% "edited"
  intervals <- intervals[!edited, ]
  step <- stats::median(diff(sort(afr$time)))
  positions <- interval_moments(intervals, spans$from, spans$to)
  if (input$from_ecg && any(positions$n * step < min_position_afr_s)) {
    inform_avnode("afr", "The f-waves of {.val {patient}} are too poor to give an atrial rate in
      every position, so the rate is assumed.")
    return(steady_atrial(NULL, protocol))
  }
  sigma_measured <- isTRUE(step <= max_sigma_step_s)
  lacking <- positions$n < if (sigma_measured) 2 else 1 # a standard deviation needs two
  if (any(lacking)) {
    abort_avnode("too_short", "Patient {.val {patient}} has no atrial rate in
      {.val {protocol$position[lacking]}}.")
  }
  times <- recording_times(spans, protocol)
  from <- times$at - atrial_window_s / 2
  trend <- interval_moments(intervals, from, from + atrial_window_s)
  if (!sigma_measured) {
    inform_avnode("afr", "The atrial rate trend of {.val {patient}} is too coarse to show the spread
      of atrial intervals, so that is assumed.")
    positions$sigma <- protocol$sigma
    trend$sigma <- protocol$sigma[times$position]
  }
  list(
    positions = positions[c("afr", "mu", "sigma")],
    trend = data.frame(time = times$time, trend[c("mu", "sigma")]),
    source = if (input$from_ecg) "ECG" else "trend", sigma_measured = sigma_measured
  )
}

# An input that is steady within each position, at the rates `afr`, or with NULL the protocol's.
steady_atrial <- function(afr, protocol) {
  mu <- if (is.null(afr)) protocol$mu else 1000 / check_afr(afr, c(1, nrow(protocol)))
  positions <- data.frame(afr = as.double(afr %||% NA), mu, sigma = protocol$sigma)
  time <- tilt_times(protocol)
  list(
    positions = positions, source = if (is.null(afr)) "assumed" else "given",
    trend = data.frame(time, positions[findInterval(time, protocol$start), -1], row.names = NULL),
    sigma_measured = FALSE
  )
}

# The `time` and the atrial `interval` in ms, wherever the `trend` has a rate.
atrial_intervals <- function(trend) {
  check_columns(trend, c("time", "afr"), "afr")
  trend <- trend[!is.na(trend$time), ]
  time <- check_numbers(trend$time, unit = "s", arg = "afr$time")
  afr <- trend[["afr_unsmoothed"]] %||% trend$afr
  known <- !is.na(afr)
  # Single windows of an ECG can stray past the limits of a patient's mean rate.
  if (any(known) && !inherits(trend, "ecg_afr")) check_afr(afr[known], size = NULL)
  data.frame(time = time[known], interval = 1000 / as.double(afr[known]))
}

# One row for each span from `from` to `to`, with the number `n` of values in it.
interval_moments <- function(intervals, from, to) {
  moments <- mapply(function(from, to) {
    within <- intervals$interval[intervals$time >= from & intervals$time < to]
    c(afr = mean(1000 / within), mu = mean(within), sigma = stats::sd(within), n = length(within))
  }, from, to)
  as.data.frame(t(moments))
}
