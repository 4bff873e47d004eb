# Reads a column of beats: their times, or a flag at each.

# Even a paced heart's RR intervals differ by more than this.
min_beat_variation_ms <- 0.01

table_beat_times <- function(table, columns, options) {
  if (nrow(table) < 2) abort_table(table, "too_short", "{.file {path}} holds only one beat.")
  column <- columns$value
  moments <- table_moments(table, column)
  values <- moments$seconds %||% table_numbers(table, column)
  check_all_timed(table, column, values)
  steps <- diff(values)
  check_time_order(table, column, which(steps < 0) + 1)
  unit <- if (is.null(moments)) options$unit %||% stated_unit(table, column) else "s"
  unit <- unit %||% infer_time_unit(steps, options$clock_hz, table, column)
  if (unit == "bpm") abort_table(table, "unit", "Beat times cannot be in bpm.")
  time_ms <- to_ms(values - min(0, values[1]), unit, options$clock_hz, table, column)
  # To the microsecond, which hides the error of converting them.
  steps_ms <- round(diff(time_ms), 3)
  problem <- if (all(steps_ms %% 1000 == 0)) {
    "are whole seconds, which is too coarse for RR intervals"
  } else if (ncol(table) > 1 && diff(range(steps_ms)) < min_beat_variation_ms) {
    "come at a fixed step, so they are not beats"
  }
  if (length(steps) > min_judged_rows && !is.null(problem)) {
    abort_table(table, "unit", c(
      "The times in {column_in_file(table, column)} {problem}.",
      i = "If another column holds the RR intervals, name it with {.arg column}."
    ))
  }
  warn_early_times(table, which(steps == 0) + 1)
  list(
    time = time_ms[-1] / 1000, rr = round(diff(time_ms), 6), row = seq_along(values),
    start = moments$start,
    read_as = if (is.null(moments)) paste("beat times in", unit) else "the clock times of beats"
  )
}

table_peak_flags <- function(table, columns, options) {
  timed <- if (is.null(options$clock_hz)) {
    clock <- sample_clock(table, setdiff(ecg_time_columns(table), columns$value))
    marked_sampling(list(clock_marks(table, clock, 1)), clock)
  }
  rate_hz <- options$clock_hz %||% timed$rate_hz
  if (is.null(rate_hz)) {
    abort_table(table, "unit", c(
      "The values in {column_in_file(table, columns$value)} flag the samples at which beats fall,
       and their sampling rate is unknown.",
      i = "Give it with {.arg clock_hz}."
    ))
  }
  rows <- flagged_rows(table[[columns$value]])
  samples <- rows_after_gaps(rows, timed$gaps) - 1
  # Beats may have been lost with the samples.
  rr <- ifelse(diff(samples) == diff(rows), diff(samples) * 1000 / rate_hz, NA)
  list(
    time = samples[-1] / rate_hz, rr = rr, row = rows, start = timed$start,
    read_as = sprintf("flags at the beats, at %g Hz", rate_hz)
  )
}
