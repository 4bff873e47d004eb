# An atrial rate trend from a file, as a data frame of `time` (s) and `afr` (Hz). Clock times are
# placed by the recording's `start`.
read_afr <- function(path, start) {
  options <- list(tz = start[["zone"]][["name"]])
  table <- read_table(table_layout(check_file(path, "afr"), options))
  rate <- columns_named(table, "afr|rate|freq|frequency|hz")[1]
  time <- setdiff(columns_named(table, time_words, "min|minutes?|hours?"), rate)
  time <- preferring(time, columns_where(table, is_clock_column))[1]
  if (ncol(table) == 2 && !any(nzchar(names(table)))) {
    time <- 1
    rate <- 2
  }
  if (is.na(time) || is.na(rate)) {
    abort_table(table, "column", c(
      "Cannot tell which columns of {.file {path}} hold the time and the atrial rate.",
      i = "Name them {.field time} (s from the start, or clock time) and {.field afr} (Hz)."
    ))
  }
  seconds <- afr_seconds(table, time, start)
  check_all_timed(table, time, seconds)
  inform_avnode("inferred", "Read {describe_column(table, rate)} of {.file {path}} as the atrial
    rate in Hz, from {round(min(seconds))} to {round(max(seconds))} s.")
  data.frame(time = seconds, afr = table_numbers(table, rate))
}

afr_seconds <- function(table, column, start) {
  unit <- intersect(c(stated_unit(table, column), "s"), names(seconds_per_unit))[1]
  moments <- column_times(table, column, unit)
  if (is.null(moments$start)) {
    return(moments$seconds)
  }
  lead_s <- seconds_between(start, moments$start)
  if (is.na(lead_s)) {
    abort_table(table, "time", c(
      "The times in {.file {path}} cannot be placed without a clock for it and for the recording.",
      i = "Give {.arg start} to {.fn read_rr}, or the trend's times in s from the start."
    ))
  }
  moments$seconds + lead_s
}

# From the start of a recording to that of its `trend`. Without dates, a trend is taken to begin at
# most an hour before its recording.
seconds_between <- function(start, trend) {
  zoned <- !is.null(start[["zone"]]) && !is.null(trend[["zone"]])
  hours <- trend$hour - start$hour - zoned * (zone_offset(trend, 0) - zone_offset(start, 0)) / 3600
  days <- as.numeric(trend$date - start$date)
  seconds <- 3600 * if (is.na(days)) (hours + 1) %% 24 - 1 else hours + 24 * days
  if (zoned || is.na(seconds)) seconds else wall_seconds(start, 3600 * start$hour + seconds)
}
