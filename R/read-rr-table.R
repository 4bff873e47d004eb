# RR series from tables. `options` holds read_rr()'s arguments.

read_rr_table <- function(layout, options) {
  table <- one_block(read_table(layout), options$column)
  # A MATLAB variable may have a longer name than its column, or several columns.
  if (length(layout$asked) == 1) options$column <- layout$asked
  if (length(layout$asked) > 1) {
    table <- table_columns(table, which(names(table) %in% layout$asked))
    options["column"] <- list(NULL)
  }
  table_rr_series(table, options)
}

table_rr_series <- function(table, options) {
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
  rr <- check_intervals(beats$rr, where)
  inform_table(table, paste0(
    "Read {where} as {beats$read_as}",
    if (length(labels$used) > 0) ", with labels in {describe_column(table, labels$used)}", "."
  ))
  marks <- interval_marks(labels, beat_rows[beats$row], length(rr))
  marks$marked[beats$repeated] <- TRUE
  start <- options$start %||% if (isTRUE(beats$start$hour >= 0)) beats$start
  screened_rr_series(beats$time, rr, marks, start %||% stated_start(table), options$clock_hz)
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
  list(
    ectopic = either(c(if (length(rows) == n) FALSE, !labels$normal[rows] %in% TRUE)),
    marked = spread(labels$bad), "not AF" = if (!is.null(labels$af)) spread(!labels$af)
  )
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

# Columns ------------------------------------------------------------------------------------------

beat_interval_words <- "r ?r ?i?s?|r ?r ?(ms|1|intervals?|intervalle?)|p ?p ?i?|nn ?i?|ibis?|r to r"
interval_words <- paste0(beat_interval_words, "|intervals?|intervalle?|heart period|cycle length")
clock_words <- "t|times?|time ?stamps?|clock|elapsed|secs?|seconds?|zeit|tid"
time_words <- paste0(
  "t|times?|time ?stamps?|date|date ?time|clock|since start|elapsed|epoch|onset|samples?|",
  "r ?peaks?|secs?|seconds|zeit|uhrzeit|tid|tijd|temps|tiempo|tempo"
)

# A quarter of an hour of beats, over which times cannot be mistaken for RR intervals.
n_look_rows <- 1000

# What the first rows of a column look like: "index", "time", "interval", "label" or "other".
column_look <- function(text) {
  text <- first_values(text, n_look_rows)
  if (is_clock_column(text)) {
    return("time")
  }
  values <- listed_values(text)$value %||% parse_numbers(text)
  if (length(text) == 0 || mean(is.na(values)) > 0.5) {
    is_label <- isTRUE(mean(upper_case(text) %in% c(beat_symbols, "NORMAL")) > 0.5)
    return(if (is_label) "label" else "other")
  }
  values <- values[!is.na(values)]
  step <- diff(values)
  typical <- stats::median(values)
  rr_limits_ms <- c(min_plain_ms[["intervals"]], max_interval_ms)
  like_rr <- 1 %in% findInterval(typical * c(1, 1000), rr_limits_ms)
  if (length(step) > 1 && all(step == 1)) {
    "index"
  } else if (rises_like_time(step) || typical > epoch_range_s[1]) {
    "time"
  } else if (length(unique(values)) > 2 && like_rr) {
    "interval"
  } else {
    "other"
  }
}

# The share of the steps at which times rise, and at which coarse ones do, whose stamps several
# beats share. Two steps, or one in so many, may fall.
time_step_limits <- list(rising = 0.8, coarse = 0.25, falling_spacing = 20)

rises_like_time <- function(step) {
  limits <- time_step_limits
  rising <- mean(step > 0)
  coarse <- length(step) > min_judged_rows && all(step >= 0) && rising > limits$coarse
  few_faults <- sum(step < 0) <= max(2, length(step) / limits$falling_spacing)
  length(step) > 3 && (rising > limits$rising || coarse) && few_faults
}

# Columns named as RR intervals, and not as something else that belongs to them.
named_intervals <- function(table) {
  named <- setdiff(columns_named(table, interval_words), columns_named(
    table, label_words, bad_words, "valid|quality|status|count|error|systolic|diastolic|mm ?hg",
    "qtc?|pr|pq|qrs|sampling|resp\\w*|breaths?|diff\\w*|sd"
  ))
  preferring(named, columns_named(table, beat_interval_words))
}

preferring <- function(columns, better) {
  if (any(columns %in% better)) intersect(columns, better) else columns
}

interval_columns <- function(table, look) {
  found <- setdiff(named_intervals(table), which(look %in% c("time", "label")))
  if (length(found) == 0) {
    other <- columns_named(table, time_words, label_words, bad_words, "qtc?|pr|pq|qrs|amp\\w*")
    found <- setdiff(which(look == "interval"), other)
  }
  found <- setdiff(found, unlist(lapply(found, spill_columns, table = table)))
  plain <- grep("^ rri?( m?s)? $", name_words(names(table)))
  for (better in list(plain, which(look == "interval"))) {
    if (sum(found %in% better) == 1) found <- intersect(found, better)
  }
  found
}

# The `value` column, its `kind` ("intervals", "times" or "flags"), and any `time` columns.
rr_columns <- function(table, column, kind) {
  look <- vapply(table, column_look, "", USE.NAMES = FALSE)
  named_time <- setdiff(columns_named(table, time_words), named_intervals(table))
  counts <- if (ncol(table) > 1) columns_named(table, "beats?|number|nr|no|row")
  timed <- setdiff(which(look == "time"), setdiff(counts, named_time))
  numeric_time <- Filter(function(j) is_numeric_column(table[[j]]), named_time)
  times <- unique(c(intersect(timed, named_time), timed, numeric_time))
  chosen <- chosen_column(table, column) %||% likely_column(table, look, times, named_time, kind)
  is_time <- look[chosen] %in% c("time", "index") ||
    (chosen %in% named_time && look[chosen] != "interval")
  kind <- kind %||% if (is_time) "times" else "intervals"
  list(
    value = chosen, kind = if (is_peak_flags(table[[chosen]])) "flags" else kind,
    time = setdiff(times, chosen)
  )
}

# The column that the user's `column`, a name or a number, points to. NULL without one.
chosen_column <- function(table, column) {
  if (is.character(column)) {
    find_names(check_string(column), names(table), "column", table_source(table)$path)
  } else if (!is.null(column)) {
    check_number(column, 1, ncol(table), whole = TRUE)
  }
}

likely_column <- function(table, look, times, named_time, kind) {
  intervals <- if (!identical(kind, "times")) interval_columns(table, look)
  if (!any(intervals %in% named_intervals(table))) {
    flags <- peak_flag_column(table, look)
    if (length(flags) == 1) {
      return(flags)
    }
    if (holds_samples(table)) {
      abort_table(table, "format", c(
        "{.file {path}} holds the samples of an ECG or another signal, not RR intervals.",
        i = "Read an ECG with {.fn read_ecg}. If it does hold beats, name their {.arg column}."
      ))
    }
  }
  candidates <- if (ncol(table) == 1) {
    1
  } else if (length(intervals) > 0) {
    intervals
  } else if (length(times) > 0 && length(columns_named(table, "bpm|hr|heart ?rate")) == 0) {
    if (times[1] %in% named_time) times[1] else times
  }
  if (length(candidates) != 1) {
    abort_table(table, "column", c(
      "Cannot tell which column of {.file {path}} holds the RR intervals or beat times.",
      i = if (any(nzchar(names(table)))) "Its columns are {.val {names(table)}}.",
      i = "Give its name or number with {.arg column}."
    ))
  }
  candidates
}

# The column that flags the R peaks: by its name, or as the only one that is no time.
peak_flag_column <- function(table, look) {
  flags <- preferring(columns_where(table, is_peak_flags), columns_named(table, "r ?(peak|wave)s?"))
  named <- intersect(flags, columns_named(table, "r ?(peak|wave)s?|qrs|beats?|peaks?"))
  rising <- columns_where(table, \(text) isTRUE(mean(first_steps(text) > 0) == 1))
  alone <- length(setdiff(which(!look %in% c("time", "index")), rising)) == 1 &&
    !any(flags %in% columns_named(table, label_words, bad_words, af_words))
  if (length(named) > 0) named else if (alone) flags
}

# Beat times and flags -----------------------------------------------------------------------------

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
