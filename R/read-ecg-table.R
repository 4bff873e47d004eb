# Tables of samples: a column for each lead, and perhaps columns of times or sample numbers.

# Columns that count time: by their name, as clock times, or as a first column that only rises.
ecg_time_columns <- function(table) {
  rises <- function(text) {
    values <- parse_numbers(utils::head(text, 2000))
    length(values) > 2 && isTRUE(all(diff(values) >= 0) && values[length(values)] > values[1])
  }
  named <- columns_named(table, "time|timestamp|t|elapsed|seconds?|sec|ms|samples?|index|date")
  named <- named[!is_surface_lead(names(table)[named])]
  counting <- if (ncol(table) > 1 && rises(table[[1]])) 1
  sort(unique(c(named, counting, which(vapply(table, is_clock_column, NA)))))
}

# `seconds` and `start` from the first column that holds times and not sample numbers, or NULL.
ecg_table_times <- function(table, columns, path, call) {
  for (column in setdiff(columns, columns_named(table, "date"))) {
    moments <- suppressMessages(table_moments(table, column, NULL, path, call))
    if (!is.null(moments)) {
      return(moments)
    }
    values <- table_numbers(table, column, path, call)
    step <- stats::median(diff(values), na.rm = TRUE)
    unit <- stated_unit(table, column) %||% if (isTRUE(step == 1)) "samples" else "unknown"
    if (unit == "unknown") unit <- if (isTRUE(step < 0.1)) "s" else "ms"
    if (unit %in% names(seconds_per_unit)) {
      return(list(seconds = (values - values[1]) * seconds_per_unit[[unit]]))
    }
  }
  NULL
}

# The sampling rate, and the row of each sample once gaps in time are left open.
regular_sampling <- function(seconds, path, call) {
  steps <- diff(seconds)
  if (length(steps) == 0 || anyNA(steps) || any(steps < 0) || stats::median(steps) == 0) {
    abort_avnode("time", c(
      "The times in {.file {path}} do not rise from sample to sample.",
      i = "Give {.arg rate_hz} to ignore them."
    ), call = call)
  }
  gap <- steps > 2.5 * stats::median(steps)
  rate_hz <- 1 / mean(steps[!gap])
  if (abs(rate_hz - round(rate_hz)) * sum(steps[!gap]) < 0.5) rate_hz <- max(1, round(rate_hz))
  list(rate_hz = rate_hz, row = cumsum(c(1, ifelse(gap, round(steps * rate_hz), 1))))
}

read_ecg_table <- function(path, leads, rate_hz, call) {
  table <- read_table(path, call)
  timing <- ecg_time_columns(table)
  columns <- setdiff(seq_along(table), timing)
  if (length(columns) == 0) abort_avnode("column", "{.file {path}} holds no lead.", call = call)
  names <- lead_names(gsub("^'|'$", "", sub("' .*", "", names(table)[columns])))
  chosen <- choose_leads(names, leads, call)
  samples <- do.call(cbind, lapply(columns[chosen], function(column) {
    if (is_missing_text(table[[column]][1]) && all(is_missing_text(table[[column]]))) {
      return(rep(NA_real_, nrow(table)))
    }
    table_numbers(table, column, path, call)
  }))
  times <- if (is.null(rate_hz)) ecg_table_times(table, timing, path, call)
  if (!is.null(times)) {
    sampling <- regular_sampling(times$seconds, path, call)
    rate_hz <- sampling$rate_hz
    check_value_count(max(sampling$row) * ncol(samples), "Split the table at its gaps.", call)
    samples <- samples[match(seq_len(max(sampling$row)), sampling$row), , drop = FALSE]
  }
  if (is.null(rate_hz)) {
    abort_avnode("argument", "{.file {path}} has no column of times: give its sampling rate in
      {.arg rate_hz}.", call = call)
  }
  start <- times$start %||% new_start()
  new_ecg(names[chosen], rate_hz, nrow(samples), start, call, samples = samples)
}

first_lines <- function(path) {
  head <- withr::local_tempfile()
  writeBin(readBin(path, "raw", 2^16), head)
  lines <- read_text_lines(head)
  utils::head(lines, max(1, length(lines) - 1)) # the last may be cut
}

# Judged on the first lines. Samples come over 50 times a second; without times, they have a lead's
# name or swing around zero, which intervals never do.
is_ecg_table <- function(path) {
  table <- suppressMessages(read_table(path, lines = if (is_text_file(path)) first_lines(path)))
  timing <- ecg_time_columns(table)
  others <- setdiff(seq_along(table), timing)
  if (length(others) == 0 || length(columns_named(table, "rr|rri|ibi|nn|ppi|intervals?")) > 0) {
    return(FALSE)
  }
  values <- parse_numbers(table[[others[1]]])
  step <- stats::median(diff(ecg_table_times(table, timing, path, NULL)$seconds %||% NA_real_))
  any(is_surface_lead(names(table))) || isTRUE(mean(values < 0, na.rm = TRUE) > 0.1) ||
    isTRUE(step > 0 && step < 0.02 && stats::cor(values[-1], values[-length(values)]) > 0.7)
}
