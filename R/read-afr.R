# An atrial rate trend from a file, as a data frame of `time` (s) and `afr` (Hz). Clock times are
# placed by the recording's `start`.
read_afr <- function(path, start, call = caller_env()) {
  table <- read_table(check_file(path, "afr", call), call)
  rate <- columns_named(table, "afr|rate|freq|frequency|hz")[1]
  time <- setdiff(columns_named(table, paste0(time_words, "|min|minutes?|hours?")), rate)
  time <- c(time[vapply(table[time], is_clock_column, NA)], time)[1]
  if (ncol(table) == 2 && !any(nzchar(names(table)))) {
    time <- 1
    rate <- 2
  }
  if (is.na(time) || is.na(rate)) {
    abort_avnode("column", c(
      "Cannot tell which columns of {.file {path}} hold the time and the atrial rate.",
      i = "Name them {.field time} (s from the start, or clock time) and {.field afr} (Hz)."
    ), call = call)
  }
  seconds <- afr_seconds(table, time, start, path, call)
  inform_avnode("inferred", "Read {describe_column(table, rate)} of {.file {path}} as the atrial
    rate in Hz, from {round(min(seconds))} to {round(max(seconds))} s.")
  data.frame(time = seconds, afr = table_numbers(table, rate, path, call))
}

afr_seconds <- function(table, column, start, path, call) {
  moments <- table_moments(table, column, NULL, path, call)
  if (is.null(moments)) {
    unit <- intersect(stated_unit(table, column), names(seconds_per_unit))
    return(table_numbers(table, column, path, call) * seconds_per_unit[[c(unit, "s")[1]]])
  }
  if (is.null(moments$start)) {
    return(moments$seconds)
  }
  lead_h <- moments$start$hour - start$hour
  if (is.na(lead_h)) {
    abort_avnode("time", c(
      "The times in {.file {path}} cannot be placed without a clock for it and for the recording.",
      i = "Give {.arg start} to {.fn read_rr}, or the trend's times in s from the start."
    ), call = call)
  }
  lead_days <- as.numeric(moments$start$date - start$date)
  # Without dates, a trend is taken to begin at most an hour before its recording.
  moments$seconds + 3600 * if (is.na(lead_days)) (lead_h + 1) %% 24 - 1 else lead_h + 24 * lead_days
}
