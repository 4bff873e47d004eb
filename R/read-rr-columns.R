# Which column of a table is what, and in which unit.

interval_words <- "r ?r ?i?s?|r ?r ?(ms|intervals?)|p ?p ?i?|nn ?i?|ibis?|intervals?|heart period"
time_words <- paste0(
  "t|times?|time ?stamps?|date|date ?time|clock|since start|elapsed|epoch|onset|samples?|",
  "r ?peaks?|secs?|seconds"
)
label_words <- "labels?|type|annotations?|ann|symbol|class|code"

# What the first rows of a column look like: "index", "time", "interval", "label" or "other".
column_look <- function(text) {
  text <- utils::head(text[!is_missing_text(text)], 1000)
  values <- parse_numbers(text)
  if (length(text) == 0) {
    return("other")
  }
  if (is_clock_column(text)) {
    return("time")
  }
  if (mean(is.na(values)) > 0.5) {
    return(if (mean(toupper(text) %in% c(beat_symbols, "NORMAL")) > 0.5) "label" else "other")
  }
  step <- diff(values[!is.na(values)])
  typical <- stats::median(values, na.rm = TRUE)
  like_rr <- 1 %in% findInterval(typical * c(1, 1000), c(250, max_interval_ms))
  if (length(step) > 1 && all(step == 1)) {
    "index"
  } else if (length(step) > 3 && mean(step > 0) > 0.8 || typical > 1e9) {
    "time"
  } else if (length(unique(values)) > 2 && like_rr) {
    "interval"
  } else {
    "other"
  }
}

# The `value` column, its `kind`, and any `time` and `label` columns.
rr_columns <- function(table, column, kind, path, call) {
  look <- vapply(table, column_look, "", USE.NAMES = FALSE)
  named_interval <- columns_named(table, interval_words)
  named_time <- setdiff(columns_named(table, time_words), named_interval)
  intervals <- setdiff(named_interval, which(look == "time"))
  if (length(intervals) == 0) intervals <- setdiff(which(look == "interval"), named_time)
  plain <- grep("^ (rr|rr ms|rr s) $", column_words(table))
  if (length(intervals) > 1 && length(plain) == 1) intervals <- plain
  timed <- which(look == "time")
  timed <- timed[order(!timed %in% named_time)]
  numeric_time <- named_time[!is.na(vapply(table[named_time], function(x) parse_numbers(x[1]), 0))]
  times <- union(timed, numeric_time)

  candidates <- if (!is.null(column)) {
    chosen_column(table, column, path, call = call)
  } else if (ncol(table) == 1) {
    1
  } else if (length(intervals) > 0 && !identical(kind, "times")) {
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
  is_time <- look[candidates] %in% c("time", "index") ||
    (candidates %in% named_time && look[candidates] != "interval")
  list(
    value = candidates, kind = kind %||% if (is_time) "times" else "intervals",
    time = setdiff(times, candidates),
    label = setdiff(c(columns_named(table, label_words), which(look == "label")), candidates)[1]
  )
}

# Whole-numbered beat times this close together, or intervals this short, are more often sample
# numbers or heart rates than ms.
min_plain_ms <- c(times = 400, intervals = 250)
doubtful_plain_ms <- 500

# The unit of `steps`, the differences of beat times or the intervals, in a column that states none.
infer_rr_unit <- function(steps, kind, where, call) {
  typical <- stats::median(steps, na.rm = TRUE)
  whole <- all(steps == round(steps), na.rm = TRUE)
  if (!isTRUE(typical >= max_interval_ms / 1000)) {
    return("s")
  }
  samples <- 'with {.code unit = "samples"} and {.arg clock_hz}'
  if (typical < min_plain_ms[[if (whole) kind else "intervals"]]) {
    abort_avnode("unit", c(
      "The {kind} in {where} are typically {signif(typical, 3)}{if (kind == 'times') ' apart'},
       which could be sample numbers{if (kind == 'intervals') ', heart rates'} or ms.",
      i = paste0(
        "Say which ", samples, if (kind == "intervals") ', {.code unit = "bpm"}',
        ' or {.code unit = "ms"}.'
      )
    ), call = call)
  }
  if (kind == "times" && whole && typical < doubtful_plain_ms) {
    warn_avnode("unit", c(
      "As ms, the times in {where} give {round(60000 / typical)} bpm.",
      i = paste0("If they are sample numbers, read them ", samples, ".")
    ))
  }
  "ms"
}

to_ms <- function(values, unit, clock_hz, where, call) {
  if (unit == "samples" && is.null(clock_hz)) {
    abort_avnode("unit", c(
      "The values in {where} are sample numbers, and their rate is unknown.",
      i = "Give it with {.arg clock_hz}."
    ), call = call)
  }
  switch(unit,
    bpm = ifelse(values > 0, 60000 / values, NA),
    samples = values * 1000 / clock_hz,
    values * (1000 * seconds_per_unit[[unit]])
  )
}

normal_labels <- c("normal", "nor", "sinus", "af", "afib", "")

# Whether each label is of a normal beat; NA for the WFDB marks that are no beats.
is_normal_label <- function(labels, normal, path, call) {
  if (!any(labels == "N")) labels <- toupper(labels)
  is_normal <- if (is.null(normal)) {
    labels %in% normal_symbols | tolower(labels) %in% normal_labels
  } else {
    tolower(labels) %in% tolower(normal)
  }
  if (!any(is_normal)) {
    abort_avnode("label", c(
      "No beat in {.file {path}} is labelled as normal; the labels are {.val {unique(labels)}}.",
      i = "Say which are normal with {.arg normal}."
    ), call = call)
  }
  replace(is_normal, labels %in% c("+", "~", "|", "\"", "[", "]", "(", ")", "="), NA)
}
