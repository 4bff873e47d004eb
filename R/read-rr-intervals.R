# Reads a column of RR intervals, and checks it against the stamps or beat numbers beside it.

table_intervals <- function(table, columns, options) {
  column <- columns$value
  rows <- interval_rows(table, column)
  several <- attr(rows, "several", exact = TRUE)
  unit <- interval_unit(table, columns, rows$value, options)
  typical <- median_positive(rows$value)
  rows$rr <- to_ms(rows$value, unit %||% unit_by_size(typical), options$clock_hz, table, column)
  stamps <- if (options$stamps && length(columns$time) > 0 && nrow(rows) > 1) {
    interval_stamps(table, columns$time, rows, options$clock_hz)
  }
  if (is.null(stamps)) {
    if (is.null(unit)) warn_off_clock(rows$value, table, column)
    unit <- unit %||% infer_rr_unit(typical, "intervals", table, column)
    beats <- counted_intervals(rows, table, options$stamps && !several)
    return(c(beats, read_as = paste("RR intervals in", unit)))
  }
  rows$stamp <- stamps$seconds[rows$row]
  rows <- stamped_beats(rows, table, stamps$column)
  pace <- clock_pace(rows$stamp, rows$rr / 1000)
  clocked <- if (is.null(options$unit)) clocked_unit(pace, rows, unit, table, column)
  if (!is.null(clocked)) {
    rows$rr <- rows$rr * clocked$factor
    pace$ratio <- pace$ratio / clocked$factor
  }
  unit <- clocked$unit %||% unit %||% infer_rr_unit(typical, "intervals", table, column)
  in_step <- pace$exact && pace_mismatch(pace) < min_pace_mismatch
  step <- if (!several && !in_step) fixed_step(rows$stamp, rows$rr / 1000)
  check_pace(pace, step, table, column)
  c(timed_intervals(rows, pace, stamps, table), read_as = paste0(
    "RR intervals in ", unit, if (several) ", several to a row", ", timed by ",
    describe_column(table, stamps$column)
  ))
}

# Without a clock the intervals are added up. Beat numbers still show repeated rows and lost beats.
counted_intervals <- function(rows, table, use_numbers) {
  column <- if (use_numbers) Find(function(j) is_beat_counter(table, j), seq_along(table))
  step <- if (is.null(column)) NA else c(1, diff(parse_numbers(table[[column]])))
  rr <- round(rows$rr, 6)
  if (anyNA(step)) {
    return(list(time = times_from_intervals(rr), rr = rr, row = rows$row))
  }
  twice <- step == 0 & c(FALSE, diff(rows$key) == 0)
  warn_repeated(table, table_lines(table)[twice])
  rr <- rr[!twice]
  lost_s <- cumsum(pmax(0, step[!twice] - 1)) * stats::median(rr, na.rm = TRUE) / 1000
  list(time = times_from_intervals(rr) + lost_s, rr = rr, row = rows$row[!twice])
}

# Beat numbers never fall, and over this share of them rise by one. The rest follow lost beats.
min_consecutive_share <- 0.7

is_beat_counter <- function(table, column) {
  step <- first_steps(table[[column]])
  counts <- isTRUE(mean(step == 1) > min_consecutive_share) && all(step >= 0)
  counts && !has_word(names(table)[column], clock_words)
}

# The unit that the user or the table states, or NULL.
interval_unit <- function(table, columns, values, options) {
  unit <- options$unit %||% stated_unit(table, columns$value)
  if (identical(unit, "bpm") && is.null(options$unit)) {
    abort_table(table, "unit", c(
      "The values in {column_in_file(table, columns$value)} are heart rates, not RR intervals.",
      i = 'If there is one for every beat, not an average, read them with {.code unit = "bpm"}.'
    ))
  }
  rate_hz <- stated_rate(table)
  if (isTRUE(rate_hz < clock_limits_hz[1]) && options$stamps && length(columns$time) == 0) {
    abort_table(table, "time", c(
      "{.file {path}} states {rate_hz} value{?s} a second: it is resampled and its rows are not
       beats.",
      i = "Export one row for each beat. If they are beats, give {.code stamps = FALSE}."
    ))
  }
  unit %||% if (are_sample_steps(values, table, columns$time)) "samples"
}

# Whether `values` are the differences of the sample numbers in one of `columns`.
are_sample_steps <- function(values, table, columns) {
  column <- Find(function(j) identical(stated_unit(table, j), "samples"), columns)
  if (is.null(column) || length(values) != nrow(table)) {
    return(FALSE)
  }
  steps <- diff(parse_numbers(table[[column]]))
  mostly(steps == values[-1]) || mostly(steps == values[-length(values)])
}

# The `rows` without those that are idle or repeated.
stamped_beats <- function(rows, table, column) {
  backward <- which(diff(rows$stamp) < 0) + 1
  if (length(backward) > nrow(rows) / 2) check_time_order(table, column, rows$row[backward])
  without <- function(dropped) if (any(dropped)) list2DF(lapply(rows, `[`, !dropped)) else rows
  rows <- without(idle_rows(rows$stamp, rows$rr / 1000))
  twice <- repeated_rows(rows$stamp, rows$rr / 1000, rows)
  warn_repeated(table, table_lines(table)[unique(rows$row[twice])])
  if (sum(!twice) < 2) abort_table(table, "too_short", "{.file {path}} holds only one RR interval.")
  without(twice)
}

# The `unit` that the clock shows the intervals to be in, and the `factor` that corrects them; NULL
# if it is the one assumed.
clocked_unit <- function(pace, rows, stated, table, column) {
  if (is_tick_pace(pace)) {
    if (!is.null(stated)) {
      warn_table(table, "unit", "The heading of {column_in_file(table, column)} says {stated}, but
        the times beside it show that it counts in 1/1024 s. The RR intervals are corrected.")
    }
    return(list(unit = "1/1024 s", factor = 1000 / ticks_per_second))
  }
  in_other_unit <- pace$exact && is.null(stated) && pace_mismatch(pace) >= min_pace_mismatch
  # Rows at a fixed step keep pace with a steady heart rate too, but do not follow its variation.
  may_be_samples <- in_other_unit && all(rows$value == round(rows$value), na.rm = TRUE) &&
    stats::mad(diff(rows$stamp)) >= pace$ratio * stats::mad(rows$rr / 1000, na.rm = TRUE) / 2
  per_value_ms <- sum(rows$rr, na.rm = TRUE) / sum(rows$value, na.rm = TRUE)
  rate_hz <- round(1000 / (per_value_ms * pace$ratio))
  if (may_be_samples && rate_hz >= min_lead_hz) {
    list(unit = sprintf("samples at %.0f Hz", rate_hz), factor = 1000 / rate_hz / per_value_ms)
  }
}
