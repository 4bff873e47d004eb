# One row of results: for a whole recording in summary.csv, or for a period of it.

# `table` has a row for each window, or is NULL. The columns are the same in any case.
result_row <- function(table, evidence, measures, used_s, recorded_s) {
  typical <- function(column) stats::median(as.double(table[[column]]), na.rm = TRUE)
  n_windows <- NROW(table)
  checked <- as.logical(table[["checked"]])
  estimates <- lapply(summary_columns(), function(column) {
    grade <- NA_character_
    if (n_windows > 0) grade <- grade_after_check(grade_in(evidence, column), table$misfit, checked)
    names <- c(column, limit_names(column))
    stats::setNames(c(lapply(names, typical), grade), c(names, paste0(column, "_grade")))
  })
  measures$afr <- if (n_windows == 0) measures[["afr"]] else typical("afr")
  measures[setdiff(c("afr", "fwave_amplitude"), names(measures))] <- NA_real_
  data.frame(
    do.call(c, estimates),
    windows = n_windows, poor_share = nan_to_na(mean(is_poor_fit(as.double(table$misfit)))),
    unchecked_share = nan_to_na(mean(!checked)), misfit = typical("misfit"),
    hours_used = used_s / 3600,
    hours_left_out = max(round(recorded_s - used_s, 6), 0) / 3600,
    measures[intersect(names(measure_labels), names(measures))],
    lapply(rlang::set_names(param_names), typical), window_means(table)
  )
}

# The columns of a track whose mean over the windows a row of results has.
averaged_columns <- function() {
  c(summary_columns(), "heart_rate", "afr", measure_columns(), "fwave_amplitude", param_names)
}

# What the mean of a track's column is called. It needs a name of its own, because in a row of
# results the column's name means the median window's estimate, or the measure of all beats. The
# name for SDNN is that of the Task Force of 1996.
window_mean_name <- function(columns) {
  ifelse(columns == "sdnn", "sdnn_index", paste0(columns, "_window_mean"))
}

window_means <- function(table) {
  columns <- averaged_columns()
  means <- lapply(columns, \(column) nan_to_na(mean(as.double(table[[column]]), na.rm = TRUE)))
  stats::setNames(means, window_mean_name(columns))
}

# The row of summary.csv. `result` is a fit or track, or NULL if its series `x` was too short.
summary_row <- function(result, x = result$data, name = NA_character_) {
  table <- result$trends
  start <- attr(x, "start")
  used_s <- sum(x$rr[used_intervals(result, x)]) / 1000
  row <- result_row(table, result[["evidence"]], series_measures(x), used_s, diff(series_span(x)))
  data.frame(
    file = name, start = replace(sub("^from ", "", format_start(start)), is.na(start$hour), NA),
    row, afr_source = afr_source_of(result, x), heart_rate_correlation = rate_correlation(table),
    edits = NROW(attr(x, "edits")), estimator = result[["estimator"]] %||% "none"
  )
}

# As a result's `afr_source`, but "ECG" for a trend that was measured in the f-waves.
afr_source_of <- function(result, x) {
  source <- result[["afr_source"]]
  from_ecg <- !is.null(attr(x, "fwaves")) && is.null(result[["source"]]$arguments[["afr"]])
  if (from_ecg && !isFALSE(source == "trend")) "ECG" else source %||% "none"
}

# Windows overlap, so a correlation over fewer of them says nothing.
min_correlated_windows <- 10

# The correlation over the windows between the main estimate and the heart rate.
rate_correlation <- function(table) {
  if (NROW(table) < min_correlated_windows) {
    return(NA_real_)
  }
  suppressWarnings(stats::cor(table$refractory_node, table$heart_rate, use = "na.or.complete"))
}
