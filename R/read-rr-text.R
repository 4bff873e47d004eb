# RR series from tables. `options` holds read_rr()'s arguments, and `source` is list(where, path,
# call), for messages.

read_rr_table <- function(table, options, path, call) {
  columns <- rr_columns(table, options$column, options$kind, path, call)
  where <- sprintf("%s of '%s'", describe_column(table, columns$value), basename(path))
  source <- list(where = where, path = path, call = call)
  labels <- table_labels(table, c(columns$value, columns$time), options$normal, path, call)
  # Between flags, most rows have no label.
  is_beat <- !is.na(labels$normal) | columns$kind == "flags"
  table <- table_rows(table, which(is_beat))
  stated_hz <- stated_rate(table)
  if (isTRUE(stated_hz >= 20 && stated_hz <= 1e5)) {
    options$clock_hz <- options$clock_hz %||% stated_hz
  }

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
    warn_avnode("time", "In {.file {path}} {length(repeated)} time{?s} repeat{?s/} the one before or
      come{?s/} too soon for the interval, first on line
      {attr(table, 'lines')[repeated[1]]}. Those intervals are invalid.")
  }
}

warn_repeated <- function(lines, path) {
  warn_avnode("time", "Passing over {length(lines)} repeated row{?s} of {.file {path}}, first on
    line {lines[1]}.")
}
