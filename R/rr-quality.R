# Which intervals the model may see, and why the others are left out.

# In order of precedence. Those of the heart rhythm are last, so that overriding them frees only
# sound intervals.
rhythm_reasons <- c("not AF", "short episode")
exclusion_reasons <- c(
  "edited", "missing", "gap", "too short", "ectopic", "marked", "slow minute", rhythm_reasons
)

min_interval_ms <- 150
max_interval_ms <- 5000

# Karlsson 2022, 2.3.
min_beats_per_minute <- 20
min_data_hours <- 12
min_span_hours <- 20

# The fewest pairs of adjacent intervals that the posterior is trained for.
min_fit_pairs <- 50
# With fewer, the Poincare histogram's 961 bins are nearly all empty. The genetic algorithm and the
# windows of a track need this many.
min_histogram_pairs <- 200

# The first reason that holds for each of `n` intervals, or NA.
exclusion <- function(marks, n) {
  code <- rep(NA_integer_, n)
  level <- match(names(marks), exclusion_reasons)
  for (i in order(level, decreasing = TRUE)) code[which(marks[[i]])] <- level[i]
  structure(code, levels = exclusion_reasons, class = "factor")
}

# Leaves the intervals `rows` out. One that is left out already keeps a reason that comes earlier.
leave_out <- function(x, rows, reason) {
  # A stored series may have fewer levels.
  code <- match(levels(x$reason), exclusion_reasons)[x$reason]
  code[is.na(code) & !x$valid] <- match("marked", exclusion_reasons)
  code[rows] <- pmin(code[rows], match(reason, exclusion_reasons), na.rm = TRUE)
  x$reason <- structure(code, levels = exclusion_reasons, class = "factor")
  x$valid[rows] <- FALSE
  x
}

screen_intervals <- function(time, rr) {
  list(
    missing = is.na(rr),
    gap = rr > max_interval_ms | !follows_on(time, rr),
    "too short" = rr < min_interval_ms,
    "slow minute" = in_slow_minute(time, rr)
  )
}

# The first and the last minute are judged on the part of them that was recorded.
in_slow_minute <- function(time, rr) {
  minutes <- rle(floor(time / 60))
  begin <- time[1] - (if (is.na(rr[1])) 0 else rr[1] / 1000)
  recorded <- pmin(60 * (minutes$values + 1), time[length(time)]) - pmax(60 * minutes$values, begin)
  rep(minutes$lengths < min_beats_per_minute * recorded / 60, minutes$lengths)
}

data_seconds <- function(x) {
  sum(x$rr[x$valid]) / 1000
}

span_seconds <- function(x) {
  valid <- which(x$valid)
  if (length(valid) == 0) 0 else diff(x$time[range(valid)]) + x$rr[valid[1]] / 1000
}

# Why Karlsson 2022 would not use the recording for a 24-hour analysis; empty if it would.
duration_flags <- function(x) {
  flags <- c(
    sprintf("under %d h of valid data", min_data_hours),
    sprintf("under %d h from first to last valid beat", min_span_hours)
  )
  flags[c(data_seconds(x) < 3600 * min_data_hours, span_seconds(x) < 3600 * min_span_hours)]
}

# One row for each reason that leaves intervals out.
exclusion_table <- function(x) {
  reason <- x$reason[!x$valid]
  reason[is.na(reason)] <- "marked"
  excluded <- data.frame(
    reason = levels(reason),
    intervals = tabulate(reason, nlevels(reason)),
    seconds = as.vector(tapply(x$rr[!x$valid], reason, sum, na.rm = TRUE, default = 0)) / 1000
  )
  excluded$percent <- 100 * excluded$intervals / nrow(x)
  kept_rows(excluded, excluded$intervals > 0)
}
