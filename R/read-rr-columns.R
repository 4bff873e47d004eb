# Which column of a table holds the intervals or beats, and which their times.

beat_interval_words <- "r ?r ?i?s?|r ?r ?(ms|1|intervals?|intervalle?)|p ?p ?i?|nn ?i?|ibis?|r to r"
interval_words <- paste0(beat_interval_words, "|intervals?|intervalle?|heart period|cycle length")
time_words <- paste0(
  "t|times?|time ?stamps?|date|date ?time|clock|since start|elapsed|epoch|onset|samples?|",
  "r ?peaks?|secs?|seconds|zeit|uhrzeit|tid|tijd|temps|tiempo|tempo"
)

# What the first rows of a column look like: "index", "time", "interval", "label" or "other".
column_look <- function(text) {
  text <- first_values(text, 1000)
  if (length(text) == 0) {
    return("other")
  }
  if (is_clock_column(text)) {
    return("time")
  }
  values <- listed_values(text)$value %||% parse_numbers(text)
  if (mean(is.na(values)) > 0.5) {
    return(if (mean(toupper(text) %in% c(beat_symbols, "NORMAL")) > 0.5) "label" else "other")
  }
  number_look(values[!is.na(values)])
}

number_look <- function(values) {
  step <- diff(values)
  typical <- stats::median(values)
  like_rr <- 1 %in% findInterval(typical * c(1, 1000), c(250, max_interval_ms))
  # Coarse times stand still now and then.
  rises <- mean(step > 0) > 0.8 || (length(step) > 20 && all(step >= 0) && mean(step > 0) > 0.25)
  rises <- rises && sum(step < 0) <= max(2, 0.05 * length(step))
  if (length(step) > 1 && all(step == 1)) {
    "index"
  } else if (length(step) > 3 && rises || typical > 1e9) {
    "time"
  } else if (length(unique(values)) > 2 && like_rr) {
    "interval"
  } else {
    "other"
  }
}

# Columns named as RR intervals, and not as something else that belongs to them.
named_intervals <- function(table) {
  other <- paste(
    label_words, bad_words, "valid|quality|status|count|error|systolic|diastolic|mm ?hg",
    "qtc?|pr|pq|qrs|sampling|resp\\w*|breaths?|diff\\w*|sd",
    sep = "|"
  )
  named <- setdiff(columns_named(table, interval_words), columns_named(table, other))
  clear <- intersect(named, columns_named(table, beat_interval_words))
  if (length(clear) > 0) clear else named
}

interval_columns <- function(table, look) {
  named <- named_intervals(table)
  found <- named[!look[named] %in% c("time", "label")]
  if (length(found) == 0) {
    other <- paste(time_words, label_words, bad_words, "qtc?|pr|pq|qrs|amp\\w*", sep = "|")
    found <- setdiff(which(look == "interval"), columns_named(table, other))
  }
  found <- setdiff(found, unlist(lapply(found, spill_columns, table = table)))
  plain <- grep("^ rri?( m?s)? $", column_words(table))
  for (better in list(plain, which(look == "interval"))) {
    if (length(intersect(found, better)) == 1) found <- intersect(found, better)
  }
  found
}

# The `value` column, its `kind` ("intervals", "times" or "flags"), and any `time` columns.
rr_columns <- function(table, column, kind, path, call) {
  look <- vapply(table, column_look, "", USE.NAMES = FALSE)
  named_time <- setdiff(columns_named(table, time_words), named_intervals(table))
  timed <- which(look == "time")
  timed <- timed[order(!timed %in% named_time)]
  counts <- columns_named(table, "beats?|number|nr|no|row")
  timed <- timed[!timed %in% setdiff(counts, named_time) | ncol(table) == 1]
  numeric_time <- named_time[vapply(table[named_time], is_numeric_column, NA)]
  times <- union(timed, numeric_time)

  chosen <- if (is.null(column)) {
    likely_column(table, look, times, named_time, kind, path, call)
  } else {
    chosen_column(table, column, path, call = call)
  }
  is_time <- look[chosen] %in% c("time", "index") ||
    (chosen %in% named_time && look[chosen] != "interval")
  kind <- kind %||% if (is_time) "times" else "intervals"
  list(
    value = chosen, kind = if (is_peak_flags(table[[chosen]])) "flags" else kind,
    time = setdiff(times, chosen)
  )
}

likely_column <- function(table, look, times, named_time, kind, path, call) {
  intervals <- if (!identical(kind, "times")) interval_columns(table, look)
  if (!any(intervals %in% named_intervals(table))) {
    flags <- peak_flag_column(table, look)
    if (length(flags) == 1) {
      return(flags)
    }
    if (holds_samples(table)) {
      abort_avnode("format", c(
        "{.file {path}} holds the samples of an ECG or another signal, not RR intervals.",
        i = "Read an ECG with {.fn read_ecg}. If it does hold beats, name their {.arg column}."
      ), call = call)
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
    abort_avnode("column", c(
      "Cannot tell which column of {.file {path}} holds the RR intervals or beat times.",
      i = if (any(nzchar(names(table)))) "Its columns are {.val {names(table)}}.",
      i = "Give its name or number with {.arg column}."
    ), call = call)
  }
  candidates
}

# The column that flags the R peaks: by its name, or as the only one that is no time.
peak_flag_column <- function(table, look) {
  flags <- which(vapply(table, is_peak_flags, NA, USE.NAMES = FALSE))
  for (words in c("r ?peaks?|r ?waves?", "qrs|beats?|peaks?")) {
    named <- intersect(flags, columns_named(table, words))
    if (length(named) > 0) {
      return(named)
    }
  }
  steady <- vapply(table, \(text) isTRUE(share_of_steps(text, \(step) step > 0) == 1), NA)
  if (sum(!look %in% c("time", "index") & !steady) == 1 &&
    !any(flags %in% columns_named(table, paste(label_words, bad_words, af_words, sep = "|")))) {
    flags
  }
}
