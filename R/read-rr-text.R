# RR series from tables. `options` holds read_rr()'s arguments.

read_rr_table <- function(table, options) {
  columns <- rr_columns(table, options$column, options$kind)
  labels <- table_labels(table, c(columns$value, columns$time), options$normal)
  # Between flags, most rows have no label.
  beat_rows <- seq_len(nrow(table))
  if (anyNA(labels$normal) && columns$kind != "flags") {
    beat_rows <- which(!is.na(labels$normal))
    table <- table_rows(table, beat_rows)
  }
  stated_hz <- stated_rate(table)
  if (isTRUE(stated_hz >= clock_limits_hz[1] && stated_hz <= clock_limits_hz[2])) {
    options$clock_hz <- options$clock_hz %||% stated_hz
  }
  read <- switch(columns$kind,
    times = table_beat_times,
    flags = table_peak_flags,
    intervals = table_intervals
  )
  beats <- read(table, columns, options)
  where <- column_in_file(table, columns$value)
  typical <- stats::median(beats$rr, na.rm = TRUE)
  if (isTRUE(typical < min_interval_ms || typical > max_interval_ms)) {
    abort_table(table, "unit", c(
      "Read as {beats$read_as}, {where} has a median of {signif(typical, 3)} ms: no RR interval.",
      i = "Say what it holds with {.arg column}, {.arg kind} and {.arg unit}."
    ))
  }
  rr <- check_intervals(beats$rr, where, table_source(table)$call)
  inform_table(table, paste0(
    "Read {where} as {beats$read_as}",
    if (length(labels$used) > 0) ", with labels in {describe_column(table, labels$used)}", "."
  ))
  marks <- list(marked = logical(length(rr)))
  if (length(labels$used) > 0) marks <- interval_marks(labels, beat_rows[beats$row], length(rr))
  marks$marked[beats$repeated] <- TRUE
  start <- options$start %||% if (isTRUE(beats$start$hour >= 0)) beats$start
  screened_rr_series(
    beats$time, rr, marks, start %||% stated_start(table) %||% new_start(),
    options$clock_hz %||% infer_clock(rr), if (is.null(labels$af)) "unknown" else "annotated"
  )
}

# Some programs write the raw RR intervals, and under another heading the corrected ones. The rows
# of the block whose heading is `column`, or else of the first. A heading that only comes again is
# no new block, as its rows may go on from those above or not.
one_block <- function(table, column) {
  texts <- columns_where(table, \(x) is.character(x) && is_numeric_column(x))
  cells <- if (length(texts) > 0) table[[texts[1]]] else character()
  rows <- grep("^[^-0-9]", cells, perl = TRUE)
  rows <- rows[is_wordy(cells[rows]) & has_word(cells[rows], interval_words)]
  headings <- c(names(table)[texts[1]], cells[rows])
  if (length(rows) == 0 || anyDuplicated(headings) > 0 || any(diff(c(0, rows, nrow(table))) < 2)) {
    return(table)
  }
  chosen <- if (is.character(column)) match(fold_case(column[1]), fold_case(headings)) else NA
  if (is.na(chosen)) {
    chosen <- 1
    warn_table(table, "column", c(
      "{.file {path}} holds {length(headings)} blocks. Reading the first, {.val {headings[1]}}, and
       not {.val {headings[-1]}}, from line {table_lines(table)[rows[1]]}.",
      i = "Choose a block by giving its heading in {.arg column}. A correction that was made for
           sinus rhythm spoils the RR intervals of AF."
    ))
  }
  edges <- c(0, rows, nrow(table) + 1)[chosen + 0:1]
  block <- table_rows(table, (edges[1] + 1):(edges[2] - 1))
  if (chosen > 1) names(block) <- vapply(table_rows(table, edges[1]), column_text, "")
  block
}

# The marks of `n` intervals from the labels of their `rows`. With a row more than intervals, each
# row is a beat. Else each is an interval, and its beat label is of the beat that ends it.
interval_marks <- function(labels, rows, n) {
  either <- function(x) x[-1] | x[-(n + 1)]
  spread <- function(x) if (length(rows) > n) either(x[rows]) else x[rows]
  marks <- list(
    ectopic = either(c(if (length(rows) == n) FALSE, !labels$normal[rows] %in% TRUE)),
    marked = spread(labels$bad)
  )
  if (!is.null(labels$af)) marks[["not AF"]] <- spread(!labels$af)
  marks
}

# `backward` are the rows of the table, if any, whose time falls.
check_time_order <- function(table, column, backward) {
  if (length(backward) > 0) {
    abort_cell(
      table, column, backward[1], "which is earlier than the time before it",
      hint = "Sort the rows, or split the file where the clock was set back.", kind = "time"
    )
  }
}

warn_early_times <- function(table, rows) {
  if (length(rows) > 0) {
    warn_table(table, "time", "In {.file {path}} {length(rows)} time{?s} repeat{?s/} the one before
      or come{?s/} too soon for the RR interval, first on line {table_lines(table)[rows[1]]}. Those
      RR intervals are invalid.")
  }
}

check_all_timed <- function(table, column, seconds) {
  if (anyNA(seconds)) abort_cell(table, column, which(is.na(seconds))[1], "where a time should be")
}
