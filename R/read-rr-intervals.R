# Reads a column of intervals, and times it by the stamps beside it.

table_intervals <- function(table, columns, options, source) {
  rows <- interval_rows(table, columns$value, source$path, source$call)
  unit <- interval_unit(table, columns, rows$value, options, source)
  ms_of <- function(unit) to_ms(rows$value, unit, options$clock_hz, source$where, source$call)
  rows$rr <- ms_of(unit %||% unit_by_size(rows$value))
  stamps <- if (options$stamps && length(columns$time) > 0 && nrow(rows) > 1) {
    interval_stamps(table, columns$time, rows, options, source)
  }
  if (is.null(stamps)) {
    unit <- unit %||% infer_rr_unit(rows$value, "intervals", source$where, source$call)
    beats <- counted_intervals(rows, table, options$stamps && !attr(rows, "several"), source$path)
    return(c(beats, read_as = paste("intervals in", unit)))
  }
  several <- attr(rows, "several")
  rows$stamp <- stamps$seconds[rows$row]
  rows <- beat_rows(rows, table, stamps$column, source)
  if (nrow(rows) < 2) {
    abort_avnode("too_short", "{.file {source$path}} holds only one interval.", call = source$call)
  }
  pace <- clock_pace(rows$stamp, rows$rr / 1000)
  clocked <- if (is.null(options$unit)) clocked_unit(pace, rows, unit, source)
  if (is.null(clocked)) {
    unit <- unit %||% infer_rr_unit(rows$value, "intervals", source$where, source$call)
  } else {
    rows$rr <- rows$rr * clocked$factor
    pace$ratio <- pace$ratio / clocked$factor
  }
  step <- if (!several && is.null(pace$exact)) fixed_step(rows$stamp, rows$rr / 1000)
  check_pace(pace, step, rows$rr, source$where, source$call)
  beats <- timed_intervals(rows, pace, stamps, table, source)
  beats$read_as <- paste0(
    "intervals in ", clocked$unit %||% unit, if (several) ", several to a row", ", timed by ",
    describe_column(table, stamps$column)
  )
  beats
}

# Without a clock the intervals are added up. Beat numbers still show repeated rows and lost beats.
counted_intervals <- function(rows, table, use_numbers, path) {
  column <- if (use_numbers) Find(function(j) is_beat_counter(table, j), seq_along(table))
  step <- if (!is.null(column)) c(1, diff(parse_numbers(table[[column]])))
  if (is.null(step) || anyNA(step)) step <- rep(1, nrow(rows))
  twice <- step == 0 & c(FALSE, diff(rows$key) == 0)
  if (any(twice)) warn_repeated(attr(table, "lines")[twice], path)
  rr <- round(rows$rr[!twice], 6)
  lost_s <- cumsum(pmax(0, step[!twice] - 1)) * stats::median(rr, na.rm = TRUE) / 1000
  list(time = times_from_intervals(rr) + lost_s, rr = rr, row = rows$row[!twice])
}

# The unit that the user or the table states, or NULL.
interval_unit <- function(table, columns, values, options, source) {
  unit <- options$unit %||% stated_unit(table, columns$value)
  if (identical(unit, "bpm") && is.null(options$unit)) {
    abort_avnode("unit", c(
      "The values in {source$where} are heart rates, not RR intervals.",
      i = 'If there is one for every beat, not an average, read them with {.code unit = "bpm"}.'
    ), call = source$call)
  }
  rate_hz <- stated_rate(table)
  if (isTRUE(rate_hz < 20) && options$stamps && length(columns$time) == 0) {
    abort_avnode("time", c(
      "{.file {source$path}} states {rate_hz} value{?s} a second: it is resampled and its rows are
       not beats.",
      i = "Export one row for each beat. If they are beats, give {.code stamps = FALSE}."
    ), call = source$call)
  }
  # The differences of sample numbers are samples too.
  counted <- Find(function(j) identical(stated_unit(table, j), "samples"), columns$time)
  steps <- if (is.null(unit) && !is.null(counted)) diff(parse_numbers(table[[counted]]))
  same <- function(x) length(x) == length(steps) && isTRUE(mean(steps == x, na.rm = TRUE) > 0.9)
  unit %||% if (same(values[-1]) || same(values[-length(values)])) "samples"
}

# The `rows` that are beats.
beat_rows <- function(rows, table, column, source) {
  backward <- which(diff(rows$stamp) < 0) + 1
  if (length(backward) > 0.5 * nrow(rows)) {
    check_time_order(table, column, rows$row[backward[1]], integer(), source$path, source$call)
  }
  rows <- rows[!idle_rows(rows$stamp, rows$rr / 1000), ]
  twice <- repeated_rows(rows$stamp, rows$rr / 1000, rows)
  if (any(twice)) warn_repeated(attr(table, "lines")[unique(rows$row[twice])], source$path)
  rows[!twice, ]
}

# The `unit` that the clock shows the intervals to be in, and the `factor` that corrects them; NULL
# if it is the one assumed.
clocked_unit <- function(pace, rows, stated, source) {
  if (is_tick_pace(pace)) {
    if (!is.null(stated)) {
      warn_avnode("unit", "The heading of {source$where} says {stated}, but the times beside it show
        that it counts in 1/1024 s. The intervals are corrected.")
    }
    return(list(unit = "1/1024 s", factor = 1000 / ticks_per_second))
  }
  if (is.null(pace$exact) || !is.null(stated) || pace_mismatch(pace) < 0.005 ||
    any(rows$value != round(rows$value), na.rm = TRUE)) {
    return(NULL)
  }
  per_value_ms <- sum(rows$rr, na.rm = TRUE) / sum(rows$value, na.rm = TRUE)
  rate_hz <- round(1000 / (per_value_ms * pace$ratio))
  if (rate_hz >= min_lead_hz) {
    list(unit = sprintf("samples at %.0f Hz", rate_hz), factor = 1000 / rate_hz / per_value_ms)
  }
}

timed_intervals <- function(rows, pace, stamps, table, source) {
  rr <- round(rows$rr, 6)
  aligned <- align_stamps(rows$stamp, rr, pace$exact)
  check_time_order(
    table, stamps$column, rows$row[aligned$backward], rows$row[aligned$repeated], source$path,
    source$call
  )
  if (!is.null(aligned$drift)) {
    warn_avnode("time", "The clock of {.file {source$path}} ends {abs(round(aligned$drift))} s
      {if (aligned$drift > 0) 'after' else 'before'} its intervals do. Single beats may be
      {if (aligned$drift > 0) 'missing' else 'repeated'}, at places that its times cannot show.")
  }
  # A clock gives the recording its start, at the beat before the first interval.
  origin <- aligned$time[1] - times_from_intervals(rr)[1]
  if (is.null(stamps$start)) origin <- min(origin, 0)
  list(
    time = aligned$time - origin, rr = rr, row = rows$row, repeated = aligned$repeated,
    start = if (!is.null(stamps$start)) shift_start(stamps$start, origin)
  )
}
