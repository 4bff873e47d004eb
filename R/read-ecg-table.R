# Tables of samples: a column for each lead, and perhaps columns of times or sample numbers.

# The share of steps in a column's first values for which `test` holds.
share_of_steps <- function(text, test) {
  values <- parse_numbers(first_values(text, 2000))
  values <- values[!is.na(values)]
  if (length(values) > 2) mean(test(diff(values))) else NA
}

is_counter <- function(text) {
  isTRUE(share_of_steps(text, \(step) step == 1) > 0.9)
}

# Columns that count time: by their name, as clock times, or as a first column that only rises.
ecg_time_columns <- function(table) {
  falling <- vapply(table, share_of_steps, 0, \(step) step < 0)
  rising <- vapply(table, share_of_steps, 0, \(step) step > 0)
  named <- columns_named(table, paste0(time_words, "|ms|ns|us|index|min|nseq"))
  named <- setdiff(named, which(is_surface_lead(names(table)) | falling > rising / 4))
  rises <- isTRUE(falling[1] == 0 && rising[1] > 0)
  counting <- if (ncol(table) > 1) {
    c(if (rises) 1, which(vapply(table, is_counter, NA) & !is_surface_lead(names(table))))
  }
  sort(unique(c(named, counting, which(vapply(table, is_clock_column, NA)))))
}

# A column's times as `seconds`, with any clock `start`; NULL for dates, text or sample numbers.
column_times <- function(table, column, tz, path, call) {
  text <- table[[column]]
  if (!is_clock_column(text) && !is_numeric_column(text)) {
    return(NULL)
  }
  if (is_clock_column(text)) table[[column]] <- filled_down(text)
  moments <- table_moments(table, column, tz, path, call)
  if (!is.null(moments)) {
    return(moments)
  }
  values <- table_numbers(table, column, path, call)
  unit <- stated_unit(table, column) %||% if (is_counter(text)) "samples"
  unit <- unit %||% sample_time_unit(values)
  if (unit %in% names(seconds_per_unit)) {
    list(seconds = (values - values[!is.na(values)][1]) * seconds_per_unit[[unit]])
  }
}

# Only one unit gives a rate from 10 Hz to 10 kHz. Uneven steps of a beat's length are beats.
sample_time_unit <- function(values) {
  steps <- diff(values[!is.na(values)])
  if (are_intervals(steps) && stats::mad(steps) > 0.01 * stats::median(steps)) {
    return(unit_by_size(steps))
  }
  step <- max(0, typical_step(values), na.rm = TRUE)
  c("none", "s", "ms", "us", "ns")[findInterval(step, c(1e-9, 0.1, 100, 1e5)) + 1]
}

# The step from row to row, whatever the gaps and packets.
typical_step <- function(values) {
  rows <- which(!is.na(values))
  lag <- max(1, min(1000, length(rows) %/% 3))
  stats::median(diff(values[rows], lag) / diff(rows, lag))
}

# The `seconds` of the steadiest column of times, and the first clock `start`; NULL without times.
ecg_table_times <- function(table, columns, tz, path, call) {
  found <- lapply(columns, function(column) column_times(table, column, tz, path, call))
  found <- Filter(function(times) isTRUE(any(times$seconds != 0)), found)
  if (length(found) == 0) {
    return(NULL)
  }
  steady <- Find(function(times) is_steady_clock(times$seconds), found) %||% found[[1]]
  clocked <- Find(function(times) isTRUE(times$start$hour >= 0), found)
  list(seconds = steady$seconds, start = clocked$start)
}

read_ecg_table <- function(path, leads, options, call) {
  table <- unpacked_samples(read_table(path, call))
  timing <- ecg_time_columns(table)
  table <- sample_rows(table, timing, path, call)
  columns <- lead_columns(table, timing, leads, path, call)
  samples <- do.call(cbind, lapply(unname(columns), function(column) {
    if (is_missing_text(table[[column]][1]) && all(is_missing_text(table[[column]]))) {
      return(rep(NA_real_, nrow(table)))
    }
    table_numbers(table, column, path, call)
  }))
  sampling <- table_sampling(table, timing, options, path, call)
  if (!is.null(sampling$row) && max(sampling$row) > nrow(samples)) {
    check_value_count(max(sampling$row) * ncol(samples), "Split the table at its gaps.", call)
    samples <- samples[match(seq_len(max(sampling$row)), sampling$row), , drop = FALSE]
  }
  start <- sampling$start %||% stated_start(table, options$tz) %||% new_start()
  new_ecg(names(columns), sampling$rate_hz, nrow(samples), start, call, samples = samples)
}

# The columns to read, named by lead.
lead_columns <- function(table, timing, leads, path, call) {
  names <- names(table)
  is_lead <- is_surface_lead(names)
  has_values <- vapply(table, is_numeric_column, NA)
  is_empty <- vapply(table, \(text) all(is_missing_text(utils::head(text, n_probe_rows))), NA)
  columns <- setdiff(which(has_values | (is_empty & is_lead)), timing)
  if (is.null(leads) && !holds_samples(table)) refuse_beat_table(table, columns, path, call)
  if (length(columns) == 0) abort_avnode("column", "{.file {path}} holds no lead.", call = call)
  names <- lead_names(names[columns])
  # Digital inputs and markers have two levels at most.
  varied <- vapply(table[columns], \(text) length(unique(text)) > 2, NA)
  offered <- which(varied | is_lead[columns] | !any(varied) | !is.null(leads))
  chosen <- offered[choose_leads(names[offered], leads, call)]
  stats::setNames(columns[chosen], names[chosen])
}

refuse_beat_table <- function(table, columns, path, call) {
  if (length(columns) > 0 && all(vapply(table[columns], is_peak_flags, NA))) {
    abort_not_ecg(path, "a flag at each beat", call)
  }
  if (length(named_intervals(table)) > 0 && !any(is_surface_lead(names(table)))) {
    abort_not_ecg(path, "RR intervals", call)
  }
  if (ncol(table) == 1 && nrow(table) > 20 && column_look(table[[1]]) == "time") {
    abort_not_ecg(path, "beat times or sample numbers", call)
  }
}
