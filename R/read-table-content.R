# Tells from a table's values whether it holds ECG samples, peak flags or intervals.

# Content is judged on this many rows.
n_probe_rows <- 20000

# The first `n` cells that are not missing.
first_values <- function(text, n) {
  text <- utils::head(text, n_probe_rows)
  text <- utils::head(text[nzchar(text)], 5 * n)
  utils::head(text[!is_missing_text(text)], n)
}

is_numeric_column <- function(text) {
  text <- first_values(text, 200)
  length(text) > 0 && mean(is.na(parse_numbers(text))) < 0.5
}

# Whether nearly all `values` could be RR intervals, in ms or else in s.
are_intervals <- function(values) {
  within <- function(ms) mean(!is.na(ms) & ms >= 200 & ms <= max_interval_ms) >= 0.95
  length(values) > 0 && (within(values) || (within(1000 * values) && any(values != round(values))))
}

# A row for each sample, with 1 at each beat and 0 between.
is_peak_flags <- function(text) {
  text <- utils::head(text, n_probe_rows)
  levels <- unique(text)
  if (length(levels) > 3 || !all(grepl("^([01]([.,]0*)?|true|false|)$", tolower(levels)))) {
    return(FALSE)
  }
  # Beats come steadily, and flags on bad rows do not.
  apart <- diff(flagged_rows(text))
  usual <- stats::median(apart)
  length(apart) >= 2 && usual >= 15 && sum(apart[apart < 2.5 * usual]) > 0.6 * length(text) &&
    mean(apart < usual / 3) < 0.05
}

# A flag may last several samples.
flagged_rows <- function(text) {
  up <- startsWith(text, "1") | startsWith(text, "T") | startsWith(text, "t")
  which(up & !c(FALSE, up[-length(up)]))
}

# An ECG has narrow spikes that take several samples to rise and fall, and that recur steadily. The
# outliers of an RR series last one beat, or come at random. Fast ECGs show this once averaged down.
has_qrs_spikes <- function(values) {
  values <- values[is.finite(values)]
  spiky <- function(size) {
    if (length(values) < 300 * size) {
      return(FALSE)
    }
    x <- colMeans(matrix(utils::head(values, length(values) %/% size * size), size))
    height <- abs(x - stats::runmed(x, 25))
    top <- stats::quantile(height, 0.99, names = FALSE)
    high <- which(height > top / 2)
    apart <- diff(high[c(TRUE, diff(high) > 12)])
    if (length(apart) < 2) {
      return(FALSE)
    }
    steady <- sum(apart[apart < 2 * stats::median(apart)]) / length(x)
    # Short runs of tachycardia make lower spikes, and never many in steady succession.
    clear <- top > 18 * stats::median(height) && steady > 0.6
    many <- top > 8 * stats::median(height) && steady > 0.8 && length(apart) >= 25
    (clear || many) && stats::median(apart) > 25 && isTRUE(neighbour_correlation(diff(x)) > 0.1)
  }
  !is.null(Find(spiky, c(1, 2, 4, 8)))
}

neighbour_correlation <- function(values) {
  centred <- values[is.finite(values)] - mean(values[is.finite(values)])
  sum(centred[-1] * centred[-length(centred)]) / sum(centred^2)
}

# Samples have a lead's name, swing around zero, come over 50 times a second or show QRS complexes.
holds_samples <- function(table) {
  top <- function(table) table_rows(table, seq_len(min(nrow(table), n_probe_rows)))
  table <- top(unpacked_samples(top(table)))
  timing <- ecg_time_columns(table)
  signals <- setdiff(which(vapply(table, is_numeric_column, NA)), timing)
  signals <- signals[!vapply(table[signals], is_peak_flags, NA)]
  signals <- signals[!is_derived_signal(names(table)[signals])]
  values <- lapply(unclass(table)[signals], parse_numbers)
  is_lead <- is_surface_lead(names(table)[signals])
  if (length(named_intervals(table)) > 0) {
    return(any(vapply(values[is_lead], has_qrs_spikes, NA)))
  }
  times <- tryCatch(
    suppressMessages(ecg_table_times(table, timing, NULL, "", NULL)),
    avnode_error = function(error) NULL
  )
  step <- if (!is.null(times)) typical_step(times$seconds)
  is_signal <- function(x, is_lead) {
    smooth <- isTRUE(neighbour_correlation(x) > 0.5)
    beats <- mean(diff(x) > 0, na.rm = TRUE) > 0.95 ||
      (are_intervals(x) && length(x) > 50 && !smooth)
    swings <- mean(x < 0, na.rm = TRUE) > 0.1 && (smooth || length(values) == 1)
    !isTRUE(beats) &&
      isTRUE(is_lead || swings || (smooth && isTRUE(step < 0.02)) || has_qrs_spikes(x))
  }
  # One of several signals beside beat times is a measurement of each beat.
  !isTRUE(step > 0.15) && any(unlist(Map(is_signal, values, is_lead)))
}
