# Which column of a table holds the intervals or beats, and which their times.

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
  chosen <- if (is.null(column)) {
    likely_column(table, look, times, named_time, kind)
  } else {
    chosen_column(table, column)
  }
  is_time <- look[chosen] %in% c("time", "index") ||
    (chosen %in% named_time && look[chosen] != "interval")
  kind <- kind %||% if (is_time) "times" else "intervals"
  list(
    value = chosen, kind = if (is_peak_flags(table[[chosen]])) "flags" else kind,
    time = setdiff(times, chosen)
  )
}

# The column that the user's `column`, a name or a number, points to.
chosen_column <- function(table, column) {
  call <- table_source(table)$call
  if (!is.character(column)) {
    return(check_number(column, 1, ncol(table), whole = TRUE, call = call))
  }
  found <- match(fold_case(check_string(column, call = call)), fold_case(names(table)))
  if (is.na(found)) {
    abort_table(table, "column", c(
      "{.file {path}} has no column {.val {column}}.",
      i = "Its columns are {.val {names(table)}}."
    ))
  }
  found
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
