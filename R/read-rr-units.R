# The unit of a table's intervals or beat times.

# Whole-numbered beat times this close together, or intervals this short, are more often sample
# numbers or heart rates than ms.
min_plain_ms <- c(times = 400, intervals = 250)

# Bluetooth heart rate sensors count intervals in ticks of 1/1024 s.
ticks_per_second <- 1024

# The one unit of time in which `steps`, intervals or the differences of beat times, could be beats.
unit_by_size <- function(steps) {
  typical <- stats::median(steps[steps > 0], na.rm = TRUE)
  c("s", "ms", "us", "ns")[findInterval(max(0, typical, na.rm = TRUE), c(5, 5e4, 5e7)) + 1]
}

# The unit of `steps` in a column that states none.
infer_rr_unit <- function(steps, kind, where, call) {
  unit <- unit_by_size(steps)
  typical <- stats::median(steps[steps > 0], na.rm = TRUE)
  whole <- all(steps == round(steps), na.rm = TRUE)
  if (unit == "ms" && typical < min_plain_ms[[if (whole) kind else "intervals"]]) {
    abort_avnode("unit", c(
      "The {kind} in {where} are typically {signif(typical, 3)}{if (kind == 'times') ' apart'},
       which could be sample numbers{if (kind == 'intervals') ', heart rates'} or ms.",
      i = paste0(
        'Say which with {.code unit = "samples"} and the sampling rate in {.arg clock_hz}',
        if (kind == "intervals") ', {.code unit = "bpm"}', ' or {.code unit = "ms"}.'
      )
    ), call = call)
  }
  unit
}

# Whole numbers may be ms or samples. Times in ms betray a coarser clock, and sample numbers do not.
infer_time_unit <- function(steps, name, clock_hz, where, call) {
  if (any(steps != round(steps)) || unit_by_size(steps) != "ms") {
    return(infer_rr_unit(steps, "times", where, call))
  }
  is_ms <- function(hz) hz <= 500 && all(abs(steps - round(steps * hz / 1000) * 1000 / hz) < 1)
  named_time <- grepl(" (t|times?|time ?stamps?) ", name)
  if (!is.null(clock_hz)) {
    return(if (named_time || is_ms(clock_hz)) "ms" else "samples")
  }
  if (length(unique(steps)) > 4 && any(vapply(c(128, 200, 250), is_ms, NA))) {
    return(infer_rr_unit(steps, "times", where, call))
  }
  if (!named_time && grepl(" (r?peaks?|index|indices|idx|locs?|locations?|pos\\w*|qrs) ", name)) {
    return("samples")
  }
  unit <- infer_rr_unit(steps, "times", where, call)
  bpm <- round(60000 / stats::median(steps))
  if (bpm > 120 || !named_time) {
    warn_avnode("unit", c(
      "The times in {where} have no unit. As ms, they give {bpm} bpm.",
      i = 'If they are sample numbers, give {.code unit = "samples"} and the sampling rate in
           {.arg clock_hz}. {.code unit = "ms"} confirms them as ms.'
    ))
  }
  unit
}

to_ms <- function(values, unit, clock_hz, where, call) {
  if (unit == "samples" && is.null(clock_hz)) {
    abort_avnode("unit", c(
      "The values in {where} are sample numbers, and their sampling rate is unknown.",
      i = 'Give it with {.arg clock_hz}. If they are ms, say so with {.code unit = "ms"}.'
    ), call = call)
  }
  switch(unit,
    bpm = ifelse(values > 0, 60000 / values, NA),
    samples = values * 1000 / clock_hz,
    "1/1024 s" = values * 1000 / ticks_per_second,
    values * (1000 * seconds_per_unit[[unit]])
  )
}

check_file_intervals <- function(rr, read_as, where, call) {
  typical <- stats::median(rr, na.rm = TRUE)
  if (isTRUE(typical < min_interval_ms || typical > max_interval_ms)) {
    abort_avnode("unit", c(
      "Read as {read_as}, {where} has a median of {signif(typical, 3)} ms: no RR interval.",
      i = "Say what it holds with {.arg column}, {.arg kind} and {.arg unit}."
    ), call = call)
  }
  check_intervals(rr, where, call)
}
