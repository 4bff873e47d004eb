# The circadian variation of one recording, and whether its windows cover enough of a day for one.

# A window stands for the time up to the next one, but for no longer than this.
max_window_spacing_s <- 4 * 3600

# The hours of the clock (`covered`, up to 24) and the `span` in hours of one recording's windows.
window_coverage <- function(windows) {
  start <- sort(windows$time_start)
  end <- sort(windows$time_end)
  spacing <- if (length(start) > 1) min(stats::median(diff(start)), max_window_spacing_s) else 0
  reach <- pmin(pmax(end, start + spacing), max(end))
  minutes <- seq(start[1], max(end), by = 60)
  inside <- minutes <= reach[findInterval(minutes, start)]
  covered <- length(unique(round((minutes[inside] - start[1]) / 60) %% 1440)) / 60
  c(covered = covered, span = (max(end) - start[1]) / 3600)
}

# The limits of Karlsson 2022, 2.3, for the windows themselves: AF in spells too short for a window
# adds hours of data and nothing to the trend. Empty if they are met.
coverage_flags <- function(windows) {
  hours <- window_coverage(windows)
  limits <- c(min_data_hours, min_span_hours)
  sprintf(
    c("its windows cover %.1f h of the day, under %d", "its windows span %.1f h, under %d"),
    floor(10 * hours) / 10, limits
  )[hours < limits]
}

# Why a fit or track gives no 24-hour cosine; empty if it gives one.
circadian_obstacles <- function(result) {
  if (!is_track(result)) {
    return("it is too short to follow through the day")
  }
  table <- as.data.frame(result)
  short <- duration_flags(result$data)
  c(
    if (anyNA(table$hour)) "it has no clock start",
    # A flag of the series makes a word on its windows needless.
    if (length(short) > 0) short else coverage_flags(table),
    if (nrow(table) < min_correlated_hours) "it has too few windows"
  )
}

# A row for each summary and the heart rate, with 95% confidence intervals; or NULL.
track_circadian <- function(result) {
  if (length(circadian_obstacles(result)) > 0) {
    return(NULL)
  }
  table <- as.data.frame(result)
  middle <- window_middles(table)
  hour <- table$hour[1] + (middle - middle[1]) / 3600 # counted on past midnight
  columns <- c(summary_columns(), "heart_rate")
  fits <- lapply(table[columns], function(value) {
    fit <- tryCatch(
      cosinor_fit(value, hour, errors = "correlated"),
      avnode_error_too_short = function(error) NULL
    )
    if (!is.null(fit)) cosinor_row(fit)
  })
  fitted <- columns[lengths(fits) > 0]
  if (length(fitted) > 0) {
    data.frame(column_units(fitted), stack_tables(fits), caveat = quantity_caveat(fitted))
  }
}

cosinor_row <- function(fit) {
  terms <- c("mesor", "amplitude", "peak_hour")
  limits <- c(t(fit$intervals[match(terms, fit$intervals$term), c("lower", "upper")]))
  names(limits) <- paste0(rep(terms, each = 2), c("_lower", "_upper"))
  data.frame(unclass(fit)[terms], as.list(limits), p = fit$p)
}
