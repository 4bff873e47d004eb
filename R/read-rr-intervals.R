# Reads a column of RR intervals, and checks it against the stamps or beat numbers beside it.

table_intervals <- function(table, columns, options) {
  column <- columns$value
  rows <- interval_rows(table, column)
  several <- attr(rows, "several", exact = TRUE)
  unit <- interval_unit(table, columns, rows$value, options)
  typical <- median_positive(rows$value)
  rows$rr <- to_ms(rows$value, unit %||% unit_by_size(typical), options$clock_hz, table, column)
  stamps <- if (options$stamps && length(columns$time) > 0 && nrow(rows) > 1) {
    interval_stamps(table, columns$time, rows, options$clock_hz)
  }
  if (is.null(stamps)) {
    if (is.null(unit)) warn_off_clock(rows$value, table, column)
    unit <- unit %||% infer_rr_unit(typical, "intervals", table, column)
    beats <- counted_intervals(rows, table, options$stamps && !several)
    return(c(beats, read_as = paste("RR intervals in", unit)))
  }
  rows$stamp <- stamps$seconds[rows$row]
  rows <- stamped_beats(rows, table, stamps$column)
  pace <- clock_pace(rows$stamp, rows$rr / 1000)
  clocked <- if (is.null(options$unit)) clocked_unit(pace, rows, unit, table, column)
  if (!is.null(clocked)) {
    rows$rr <- rows$rr * clocked$factor
    pace$ratio <- pace$ratio / clocked$factor
  }
  unit <- clocked$unit %||% unit %||% infer_rr_unit(typical, "intervals", table, column)
  in_step <- pace$exact && pace_mismatch(pace) < min_pace_mismatch
  step <- if (!several && !in_step) fixed_step(rows$stamp, rows$rr / 1000)
  check_pace(pace, step, table, column)
  c(timed_intervals(rows, pace, stamps, table), read_as = paste0(
    "RR intervals in ", unit, if (several) ", several to a row", ", timed by ",
    describe_column(table, stamps$column)
  ))
}

# Without a clock the intervals are added up. Beat numbers still show repeated rows and lost beats.
counted_intervals <- function(rows, table, use_numbers) {
  column <- if (use_numbers) Find(function(j) is_beat_counter(table, j), seq_along(table))
  step <- if (is.null(column)) NA else c(1, diff(parse_numbers(table[[column]])))
  rr <- round(rows$rr, 6)
  if (anyNA(step)) {
    return(list(time = times_from_intervals(rr), rr = rr, row = rows$row))
  }
  twice <- step == 0 & c(FALSE, diff(rows$key) == 0)
  warn_repeated(table, table_lines(table)[twice])
  rr <- rr[!twice]
  lost_s <- cumsum(pmax(0, step[!twice] - 1)) * stats::median(rr, na.rm = TRUE) / 1000
  list(time = times_from_intervals(rr) + lost_s, rr = rr, row = rows$row[!twice])
}

# Beat numbers never fall, and over this share of them rise by one. The rest follow lost beats.
min_consecutive_share <- 0.7

is_beat_counter <- function(table, column) {
  step <- first_steps(table[[column]])
  counts <- isTRUE(mean(step == 1) > min_consecutive_share) && all(step >= 0)
  counts && !has_word(names(table)[column], clock_words)
}

# The unit that the user or the table states, or NULL.
interval_unit <- function(table, columns, values, options) {
  unit <- options$unit %||% stated_unit(table, columns$value)
  if (identical(unit, "bpm") && is.null(options$unit)) {
    abort_table(table, "unit", c(
      "The values in {column_in_file(table, columns$value)} are heart rates, not RR intervals.",
      i = 'If there is one for every beat, not an average, read them with {.code unit = "bpm"}.'
    ))
  }
  rate_hz <- stated_rate(table)
  if (isTRUE(rate_hz < clock_limits_hz[1]) && options$stamps && length(columns$time) == 0) {
    abort_table(table, "time", c(
      "{.file {path}} states {rate_hz} value{?s} a second: it is resampled and its rows are not
       beats.",
      i = "Export one row for each beat. If they are beats, give {.code stamps = FALSE}."
    ))
  }
  unit %||% if (are_sample_steps(values, table, columns$time)) "samples"
}

# Whether `values` are the differences of the sample numbers in one of `columns`.
are_sample_steps <- function(values, table, columns) {
  column <- Find(function(j) identical(stated_unit(table, j), "samples"), columns)
  if (is.null(column) || length(values) != nrow(table)) {
    return(FALSE)
  }
  steps <- diff(parse_numbers(table[[column]]))
  mostly(steps == values[-1]) || mostly(steps == values[-length(values)])
}

# The `rows` without those that are idle or repeated.
stamped_beats <- function(rows, table, column) {
  backward <- which(diff(rows$stamp) < 0) + 1
  if (length(backward) > nrow(rows) / 2) check_time_order(table, column, rows$row[backward])
  rows <- kept_rows(rows, !idle_rows(rows$stamp, rows$rr / 1000))
  twice <- repeated_rows(rows$stamp, rows$rr / 1000, rows)
  warn_repeated(table, table_lines(table)[unique(rows$row[twice])])
  if (sum(!twice) < 2) abort_table(table, "too_short", "{.file {path}} holds only one RR interval.")
  kept_rows(rows, !twice)
}

# The `unit` that the clock shows the intervals to be in, and the `factor` that corrects them; NULL
# if it is the one assumed.
clocked_unit <- function(pace, rows, stated, table, column) {
  if (is_tick_pace(pace)) {
    if (!is.null(stated)) {
      warn_table(table, "unit", "The heading of {column_in_file(table, column)} says {stated}, but
        the times beside it show that it counts in 1/1024 s. The RR intervals are corrected.")
    }
    return(list(unit = "1/1024 s", factor = 1000 / ticks_per_second))
  }
  in_other_unit <- pace$exact && is.null(stated) && pace_mismatch(pace) >= min_pace_mismatch
  # Rows at a fixed step keep pace with a steady heart rate too, but do not follow its variation.
  may_be_samples <- in_other_unit && all(rows$value == round(rows$value), na.rm = TRUE) &&
    stats::mad(diff(rows$stamp)) >= pace$ratio * stats::mad(rows$rr / 1000, na.rm = TRUE) / 2
  per_value_ms <- sum(rows$rr, na.rm = TRUE) / sum(rows$value, na.rm = TRUE)
  rate_hz <- round(1000 / (per_value_ms * pace$ratio))
  if (may_be_samples && rate_hz >= min_lead_hz) {
    list(unit = sprintf("samples at %.0f Hz", rate_hz), factor = 1000 / rate_hz / per_value_ms)
  }
}

# Several intervals in a row -----------------------------------------------------------------------

# Loggers that write a row a second put all of that second's intervals in one cell, or in the cells
# after it.

# What fills the places that have no interval: -1, or the largest 16-bit number in ms or in s.
padding <- c(-1, 65535, 65.535)

# The `row` and `value` of every number, if the cells of `text` are lists of intervals; else NULL.
# "812,790" could be one number, but a quarter of all fractions would be too small for an interval.
listed_values <- function(text) {
  if (is.numeric(text)) {
    return(NULL)
  }
  several <- grepl("[0-9][,;| ]+[-0-9Nn]", text, perl = TRUE)
  bracketed <- any(startsWith(text, "[") | startsWith(text, "("))
  if (!any(several) && !bracketed) {
    return(NULL)
  }
  varied <- !all(grepl("^[0-9]*,[0-9]*$", text[several]))
  text <- trimws(gsub("[][()]", "", text))
  for (between in c("\\s*[;|]\\s*|,?\\s+", "[,;|\\s]+")) {
    parts <- strsplit(replace(text, is_missing_text(text), ""), between, perl = TRUE)
    counts <- lengths(parts)
    parts <- unlist(parts)
    values <- parse_numbers(parts)
    listed <- rep(counts > 1, counts)
    kept <- !is_missing_text(parts) & !values %in% padding & !(listed & varied & values %in% 0)
    is_list <- if (any(listed)) {
      (varied || any(counts == 1)) && are_intervals(values[listed & kept])
    } else {
      bracketed && !any(several)
    }
    if (is_list && !anyNA(values[kept])) {
      return(list(row = rep(seq_along(text), counts)[kept], value = values[kept]))
    }
  }
  NULL
}

# The columns after `column` that take its overflow: each is filled only where the one before is.
spill_columns <- function(column, table) {
  stem <- trimws(gsub("[0-9]+", "", name_words(names(table))))
  filled <- function(j) !is_missing_text(table[[j]]) & !parse_numbers(table[[j]]) %in% c(0, padding)
  last <- column
  while (last < ncol(table) && stem[last + 1] %in% c("", stem[column])) {
    more <- filled(last + 1)
    if (any(more & !filled(last)) || !are_intervals(parse_numbers(table[[last + 1]][more]))) break
    last <- last + 1
  }
  # Two full columns are two series.
  if (last > column && !all(filled(last) == filled(column))) (column + 1):last
}

# A data frame with the `row` and `value` of each interval, and a `key` that is the same for rows
# that hold the same. Its attribute `several` says whether a row may hold more than one.
interval_rows <- function(table, column) {
  columns <- c(column, spill_columns(column, table))
  found <- listed_values(table[[column]])
  several <- !is.null(found) || length(columns) > 1
  if (is.null(found)) {
    values <- do.call(rbind, lapply(columns, table_numbers, table = table))
    found <- list(row = c(col(values)), value = c(values))
    if (several) found <- lapply(found, `[`, !values %in% c(NA, 0, padding))
  }
  negative <- found$row[which(found$value < 0)[1]]
  if (!is.na(negative)) abort_cell(table, column, negative, "which is negative")
  text <- if (length(columns) > 1) do.call(paste, unname(table[columns])) else table[[column]]
  structure(list2DF(c(found, list(key = match(text, text)[found$row]))), several = several)
}

# Units --------------------------------------------------------------------------------------------

# Whole-numbered beat times this close together, or intervals this short, are more often sample
# numbers or heart rates than ms.
min_plain_ms <- c(times = 400, intervals = 250)

# Beat times that give a faster heart rate as ms may well be sample numbers.
max_unquestioned_bpm <- 120
# Values that give a slower one as samples are no samples.
min_usual_bpm <- 35

# Bluetooth heart rate sensors count intervals in ticks of 1/1024 s.
ticks_per_second <- 1024

median_positive <- function(x) {
  stats::median(x[which(x > 0)])
}

# The one unit of time in which a `typical` value could be an RR interval, which is under 5 s.
unit_by_size <- function(typical) {
  c("s", "ms", "us", "ns")[findInterval(max(0, typical, na.rm = TRUE), c(5, 5e4, 5e7)) + 1]
}

# The unit of a column that states none, whose intervals have this `typical` value.
infer_rr_unit <- function(typical, kind, table, column, min_ms = min_plain_ms[[kind]]) {
  unit <- unit_by_size(typical)
  if (unit == "ms" && typical < min_ms) {
    abort_table(table, "unit", c(
      "The values in {column_in_file(table, column)} are typically
       {signif(typical, 3)}{if (kind == 'times') ' apart'}, which could be sample
       numbers{if (kind == 'intervals') ', heart rates'} or ms.",
      i = paste0(
        'Say which with {.code unit = "samples"} and the sampling rate in {.arg clock_hz}',
        if (kind == "intervals") ', {.code unit = "bpm"}', ' or {.code unit = "ms"}.'
      )
    ))
  }
  unit
}

# The usual sampling rates of Holter recorders.
holter_rates_hz <- c(128, 200, 250)
# Fewer different steps than this may fit one of those rates by chance.
min_distinct_steps <- 5

# Whole intervals without a unit, in a file that states a sampling rate which they do not fit as ms.
warn_off_clock <- function(values, table, column) {
  hz <- stated_rate(table)
  typical <- median_positive(values)
  bpm <- round(60 * c(ms = 1000, samples = hz) / typical)
  fits_both <- isTRUE(typical >= min_plain_ms[["intervals"]] && bpm["samples"] >= min_usual_bpm)
  if (fits_both && all(values == round(values), na.rm = TRUE) && !fits_clock(values, hz, 1)) {
    warn_table(table, "unit", c(
      "The values in {column_in_file(table, column)} have no unit. As ms they give {bpm[['ms']]}
       bpm, and as samples at {hz} Hz {bpm[['samples']]} bpm.",
      i = 'They are read as ms. Say which is right, with {.code unit = "samples"} or
           {.code unit = "ms"}.'
    ))
  }
}

# Whole numbers may be ms or samples. Times in ms betray a coarser clock, and sample numbers do not.
infer_time_unit <- function(steps, clock_hz, table, column) {
  typical <- median_positive(steps)
  if (any(steps != round(steps)) || unit_by_size(typical) != "ms") {
    return(infer_rr_unit(typical, "times", table, column, min_plain_ms[["intervals"]]))
  }
  on_clock <- function(hz) hz <= max(clock_inference$rates_hz) && fits_clock(steps, hz, 1)
  name <- names(table)[column]
  named_time <- has_word(name, "t|times?|time ?stamps?")
  if (!is.null(clock_hz)) {
    return(if (named_time || on_clock(clock_hz)) "ms" else "samples")
  }
  shows_clock <- length(unique(steps)) >= min_distinct_steps &&
    any(vapply(holter_rates_hz, on_clock, NA))
  named_samples <- has_word(name, "r?peaks?|index|indices|idx|locs?|locations?|pos\\w*|qrs")
  if (named_samples && !named_time && !shows_clock) {
    return("samples")
  }
  unit <- infer_rr_unit(typical, "times", table, column)
  bpm <- round(60000 / stats::median(steps))
  if (!shows_clock && (bpm > max_unquestioned_bpm || !named_time)) {
    warn_table(table, "unit", c(
      "The times in {column_in_file(table, column)} have no unit. As ms, they give {bpm} bpm.",
      i = 'If they are sample numbers, give {.code unit = "samples"} and the sampling rate in
           {.arg clock_hz}. {.code unit = "ms"} confirms them as ms.'
    ))
  }
  unit
}

to_ms <- function(values, unit, clock_hz, table, column) {
  if (unit == "samples" && is.null(clock_hz)) {
    abort_table(table, "unit", c(
      "The values in {column_in_file(table, column)} are sample numbers, and their sampling rate
       is unknown.",
      i = 'Give it with {.arg clock_hz}. If they are ms, say so with {.code unit = "ms"}.'
    ))
  }
  switch(unit,
    bpm = ifelse(values > 0, 60000 / values, NA),
    samples = values * 1000 / clock_hz,
    "1/1024 s" = values * 1000 / ticks_per_second,
    values * (1000 * seconds_per_unit[[unit]])
  )
}
