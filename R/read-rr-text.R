# RR series from tables of intervals or beat times. `options` holds read_rr()'s arguments.

read_rr_table <- function(table, options, path, call) {
  columns <- rr_columns(table, options$column, options$kind, path, call)
  where <- sprintf("%s of '%s'", describe_column(table, columns$value), basename(path))
  normal <- rep(TRUE, nrow(table))
  if (!is.na(columns$label)) {
    normal <- is_normal_label(table[[columns$label]], options$normal, path, call)
    lines <- attr(table, "lines")[!is.na(normal)]
    table <- structure(table[!is.na(normal), , drop = FALSE], lines = lines, names = names(table))
    normal <- normal[!is.na(normal)]
  }
  read <- if (columns$kind == "times") table_beat_times else table_intervals
  beats <- read(table, columns, options, where, path, call)
  rr <- check_intervals(beats$rr, basename(path), call)
  inform_avnode("inferred", paste0(
    "Read {where} as {beats$read_as}",
    if (!is.na(columns$label)) ", with labels in {describe_column(table, columns$label)}", "."
  ))

  # A row's label is of its beat, which for an interval is the beat that ends it.
  n <- length(rr)
  ectopic <- utils::tail(c(FALSE, !normal), n + 1)
  marks <- list(
    ectopic = ectopic[-1] | ectopic[-(n + 1)],
    marked = utils::tail(marked_rows(table), n) | seq_len(n) %in% beats$repeated
  )
  screened_rr_series(
    beats$time, rr, marks, options$start %||% beats$start %||% new_start(),
    options$clock_hz %||% infer_clock(rr), "unknown"
  )
}

# Rows that the file itself rejects: a false `valid`, or Polar's `blocker`.
marked_rows <- function(table) {
  says <- function(name, values) {
    column <- match(paste0(" ", name, " "), column_words(table))
    if (is.na(column)) rep(FALSE, nrow(table)) else tolower(table[[column]]) %in% values
  }
  says("valid", c("false", "0", "no")) | says("blocker", c("true", "1"))
}

check_time_order <- function(table, column, backward, repeated, path, call) {
  if (!is.na(backward)) {
    abort_cell(
      table, column, backward, "which is earlier than the time before it", path, call,
      hint = "Sort the rows, or split the file where the clock was set back.", kind = "time"
    )
  }
  if (length(repeated) > 0) {
    warn_avnode("time", "{length(repeated)} time{?s} in {.file {path}} repeat{?s/} the one before,
      first on line {attr(table, 'lines')[repeated[1]]}. Those intervals are invalid.")
  }
}

table_beat_times <- function(table, columns, options, where, path, call) {
  if (nrow(table) < 2) abort_avnode("too_short", "{.file {path}} holds only one beat.", call = call)
  column <- columns$value
  moments <- table_moments(table, column, options$tz, path, call)
  values <- moments$seconds %||% table_numbers(table, column, path, call)
  if (anyNA(values)) {
    abort_cell(table, column, which(is.na(values))[1], "where a time should be", path, call)
  }
  steps <- diff(values)
  check_time_order(table, column, which(steps < 0)[1] + 1, which(steps == 0) + 1, path, call)
  unit <- if (is.null(moments)) options$unit %||% stated_unit(table, column) else "s"
  unit <- unit %||% infer_rr_unit(steps, "times", where, call)
  if (unit == "bpm") abort_avnode("unit", "Beat times cannot be in bpm.", call = call)
  time_ms <- to_ms(values - min(0, values[1]), unit, options$clock_hz, where, call)
  if (length(steps) > 20 && all(round(diff(time_ms), 3) %% 1000 == 0)) {
    abort_avnode("unit", c(
      "The times in {where} are whole seconds, which is too coarse for RR intervals.",
      i = "If another column holds the intervals, name it with {.arg column}."
    ), call = call)
  }
  list(
    time = time_ms[-1] / 1000, rr = round(diff(time_ms), 6), start = moments$start,
    read_as = if (is.null(moments)) paste("beat times in", unit) else "the clock times of beats"
  )
}

table_intervals <- function(table, columns, options, where, path, call) {
  values <- table_numbers(table, columns$value, path, call)
  if (any(values < 0, na.rm = TRUE)) {
    abort_cell(table, columns$value, which(values < 0)[1], "which is negative", path, call)
  }
  unit <- options$unit %||% stated_unit(table, columns$value)
  if (identical(unit, "bpm") && is.null(options$unit)) {
    abort_avnode("unit", c(
      "The values in {where} are heart rates, not RR intervals.",
      i = 'If there is one for every beat, not an average, read them with {.code unit = "bpm"}.'
    ), call = call)
  }
  unit <- unit %||% infer_rr_unit(values, "intervals", where, call)
  rr <- round(to_ms(values, unit, options$clock_hz, where, call), 6)
  beats <- list(time = times_from_intervals(rr), rr = rr, read_as = paste("intervals in", unit))
  stamps <- if (length(columns$time) > 0 && length(rr) > 1) {
    interval_stamps(table, columns$time, rr, options, path, call)
  }
  if (is.null(stamps)) {
    return(beats)
  }
  aligned <- align_stamps(stamps$seconds, rr)
  check_time_order(table, stamps$column, aligned$backward, aligned$repeated, path, call)
  # A clock gives the recording its start, at the beat before the first interval.
  origin <- aligned$time[1] - beats$time[1]
  if (is.null(stamps$start)) origin <- min(origin, 0)
  beats$time <- aligned$time - origin
  beats$start <- if (!is.null(stamps$start)) shift_start(stamps$start, origin)
  beats$repeated <- aligned$repeated
  beats$read_as <- paste0(beats$read_as, ", timed by ", describe_column(table, stamps$column))
  beats
}
