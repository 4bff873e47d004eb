# Reads a column of beats: their times, or a flag at each.

table_beat_times <- function(table, columns, options, source) {
  path <- source$path
  call <- source$call
  if (nrow(table) < 2) abort_avnode("too_short", "{.file {path}} holds only one beat.", call = call)
  column <- columns$value
  moments <- table_moments(table, column, options$tz, path, call)
  values <- moments$seconds %||% table_numbers(table, column, path, call)
  if (anyNA(values)) {
    abort_cell(table, column, which(is.na(values))[1], "where a time should be", path, call)
  }
  steps <- diff(values)
  unit <- if (is.null(moments)) options$unit %||% stated_unit(table, column) else "s"
  check_time_order(table, column, which(steps < 0)[1] + 1, integer(), path, call)
  unit <- unit %||%
    infer_time_unit(steps, column_words(table)[column], options$clock_hz, source$where, call)
  if (unit == "bpm") abort_avnode("unit", "Beat times cannot be in bpm.", call = call)
  time_ms <- to_ms(values - min(0, values[1]), unit, options$clock_hz, source$where, call)
  check_beat_steps(round(diff(time_ms), 3), ncol(table), source)
  check_time_order(table, column, NA, which(steps == 0) + 1, path, call)
  list(
    time = time_ms[-1] / 1000, rr = round(diff(time_ms), 6), row = seq_along(values),
    start = moments$start,
    read_as = if (is.null(moments)) paste("beat times in", unit) else "the clock times of beats"
  )
}

check_beat_steps <- function(steps_ms, n_columns, source) {
  problem <- if (all(steps_ms == 1000 * round(steps_ms / 1000))) {
    "are whole seconds, which is too coarse for RR intervals"
  } else if (n_columns > 1 && diff(range(steps_ms)) < 0.01) {
    "come at a fixed step, so they are not beats"
  }
  if (length(steps_ms) > 20 && !is.null(problem)) {
    abort_avnode("unit", c(
      "The times in {source$where} {problem}.",
      i = "If another column holds the intervals, name it with {.arg column}."
    ), call = source$call)
  }
}

table_peak_flags <- function(table, columns, options, source) {
  timing <- setdiff(ecg_time_columns(table), columns$value)
  times <- if (is.null(options$clock_hz)) {
    ecg_table_times(table, timing, options$tz, source$path, source$call)
  }
  sampling <- if (!is.null(times)) stamped_sampling(times$seconds, source$path, source$call)
  rate_hz <- options$clock_hz %||% sampling$rate_hz
  if (is.null(rate_hz)) {
    abort_avnode("unit", c(
      "The values in {source$where} flag the samples at which beats fall, and their sampling rate is
       unknown.",
      i = "Give it with {.arg clock_hz}."
    ), call = source$call)
  }
  rows <- flagged_rows(table[[columns$value]])
  samples <- (sampling$row %||% seq_len(nrow(table)))[rows] - 1
  # Beats may have been lost with the samples.
  rr <- ifelse(diff(samples) == diff(rows), diff(samples) * 1000 / rate_hz, NA)
  list(
    time = samples[-1] / rate_hz, rr = rr, row = rows, start = times$start,
    read_as = sprintf("flags at the beats, at %g Hz", rate_hz)
  )
}
