# The unit of a table's intervals or beat times.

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

# Whether whole `ms` could be rounded counts of samples at `hz`.
fits_clock <- function(ms, hz) {
  all(abs(ms - round(ms * hz / 1000) * 1000 / hz) < 1, na.rm = TRUE)
}

# Whole intervals without a unit, in a file that states a sampling rate which they do not fit as ms.
warn_off_clock <- function(values, table, column) {
  hz <- stated_rate(table)
  typical <- median_positive(values)
  bpm <- round(60 * c(ms = 1000, samples = hz) / typical)
  fits_both <- isTRUE(typical >= min_plain_ms[["intervals"]] && bpm["samples"] >= min_usual_bpm)
  if (fits_both && all(values == round(values), na.rm = TRUE) && !fits_clock(values, hz)) {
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
  on_clock <- function(hz) hz <= max(clock_inference$rates_hz) && fits_clock(steps, hz)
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
