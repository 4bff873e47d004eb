# RR series from tables of intervals, beat times or peak flags. `options` holds read_rr()'s arguments.

read_rr_table <- function(table, options, path, call) {
  columns <- rr_columns(table, options$column, options$kind, path, call)
  where <- sprintf("%s of '%s'", describe_column(table, columns$value), basename(path))
  source <- list(where = where, path = path, call = call)
  labels <- table_labels(table, c(columns$value, columns$time), options$normal, path, call)
  # Between flags, most rows have no label.
  is_beat <- !is.na(labels$normal) | columns$kind == "flags"
  table <- table_rows(table, which(is_beat))
  stated_hz <- stated_rate(table)
  options$clock_hz <- options$clock_hz %||% if (isTRUE(stated_hz >= 20 && stated_hz <= 1e5)) stated_hz

  read <- switch(columns$kind,
    times = table_beat_times,
    flags = table_peak_flags,
    intervals = table_intervals
  )
  beats <- read(table, columns, options, source)
  rr <- check_file_intervals(beats$rr, beats$read_as, where, call)
  inform_avnode("inferred", paste0(
    "Read {where} as {beats$read_as}",
    if (length(labels$used) > 0) ", with labels in {describe_column(table, labels$used)}", "."
  ))
  marks <- interval_marks(labels, which(is_beat)[beats$row], length(rr))
  marks$marked <- marks$marked | seq_along(rr) %in% beats$repeated
  start <- options$start %||% if (isTRUE(beats$start$hour >= 0)) beats$start
  screened_rr_series(
    beats$time, rr, marks, start %||% stated_start(table, options$tz) %||% new_start(),
    options$clock_hz %||% infer_clock(rr), if (is.null(labels$af)) "unknown" else "annotated"
  )
}

# The marks of `n` intervals from the labels of their `rows`. With a row more than intervals, each
# row is a beat. Else each is an interval, and its beat label is of the beat that ends it.
interval_marks <- function(labels, rows, n) {
  either <- function(x) x[-1] | x[-(n + 1)]
  spread <- function(x) if (length(rows) > n) either(x[rows]) else x[rows]
  marks <- list(
    ectopic = either(utils::tail(c(FALSE, !labels$normal[rows] %in% TRUE), n + 1)),
    marked = spread(labels$bad)
  )
  if (!is.null(labels$af)) marks[["not AF"]] <- spread(!labels$af)
  marks
}

check_time_order <- function(table, column, backward, repeated, path, call) {
  if (!is.na(backward)) {
    abort_cell(
      table, column, backward, "which is earlier than the time before it", path, call,
      hint = "Sort the rows, or split the file where the clock was set back.", kind = "time"
    )
  }
  if (length(repeated) > 0) {
    warn_avnode("time", "In {.file {path}}, {length(repeated)} time{?s} repeat{?s/} the one before or
      come{?s/} too soon for the interval, first on line
      {attr(table, 'lines')[repeated[1]]}. Those intervals are invalid.")
  }
}

warn_repeated <- function(lines, path) {
  warn_avnode("time", "Passing over {length(lines)} repeated row{?s} of {.file {path}}, first on
    line {lines[1]}.")
}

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
  problem <- if (all(steps_ms %% 1000 == 0)) {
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
