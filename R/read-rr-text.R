# RR series from tables of intervals or beat times.

find_column <- function(table, pattern) {
  grep(pattern, tolower(names(table)))[1]
}

choose_rr_column <- function(table, column, path, call) {
  found <- if (is.character(column)) {
    match(tolower(check_string(column, call = call)), tolower(names(table)))
  } else if (!is.null(column)) {
    check_number(column, 1, ncol(table), whole = TRUE, call = call)
  } else {
    named <- c(find_column(table, "^(r-?r|ibi|nn|interval)"), find_column(table, "^time"))
    c(named[!is.na(named)], if (ncol(table) == 1) 1, NA)[1]
  }
  if (is.na(found)) {
    abort_avnode("column", c(
      "Cannot tell which column of {.file {path}} holds the intervals or beat times.",
      i = "Give its name or number with {.arg column}."
    ), call = call)
  }
  found
}

read_rr_text <- function(path, column, kind, unit, start, clock_hz, call = caller_env()) {
  table <- read_table(path, call)
  column <- choose_rr_column(table, column, path, call)
  values <- table_numbers(table, column, path, call)
  known <- values[!is.na(values)]
  kind <- kind %||% if (length(known) > 4 && mean(diff(known) > 0) > 0.9) "times" else "intervals"
  steps <- if (kind == "times") diff(values) else values
  unit <- unit %||% if (isTRUE(stats::median(steps, na.rm = TRUE) < 10)) "s" else "ms"
  to_ms <- if (unit == "s") 1000 else 1
  rr <- check_intervals(to_ms * steps, basename(path), call)
  inform_avnode("inferred", "Read column {column} of {.file {path}} as {kind} in {unit}.")

  time_column <- find_column(table, "^time")
  time <- if (kind == "times") {
    values[-1] * to_ms / 1000
  } else if (!is.na(time_column) && time_column != column) {
    time <- table_numbers(table, time_column, path, call)
    if (isTRUE(stats::median(diff(time)) >= 10)) time / 1000 else time
  } else {
    times_from_intervals(rr)
  }
  screened_rr_series(
    check_times(time, length(rr), call), rr, table_marks(table, length(rr)),
    start %||% new_start(), clock_hz %||% infer_clock(rr), "unknown"
  )
}

# A row's label belongs to its beat, which for an interval is the beat that ends it.
table_marks <- function(table, n) {
  label <- find_column(table, "^label$")
  valid <- find_column(table, "^valid$")
  marks <- list()
  if (!is.na(label)) {
    ectopic <- utils::tail(c(FALSE, !table[[label]] %in% normal_symbols), n + 1)
    marks$ectopic <- ectopic[-1] | ectopic[-(n + 1)]
  }
  if (!is.na(valid)) marks$marked <- utils::tail(tolower(table[[valid]]) %in% c("false", "0"), n)
  marks
}
