# Which intervals the model may see, and whether a series can be fitted at all.

# In order of precedence. "not AF" is last, so overriding the rhythm frees only sound intervals.
exclusion_reasons <- c("missing", "gap", "too short", "ectopic", "marked", "slow minute", "not AF")

min_interval_ms <- 150
max_interval_ms <- 5000

# Karlsson 2022, 2.3.
min_beats_per_minute <- 20
min_data_hours <- 12
min_span_hours <- 20

# Below this the 961 bins are nearly all empty.
min_fit_pairs <- 200

# The first reason that holds for each of `n` intervals, or NA.
exclusion <- function(marks, n) {
  code <- rep(NA_integer_, n)
  level <- match(names(marks), exclusion_reasons)
  for (i in order(level, decreasing = TRUE)) code[which(marks[[i]])] <- level[i]
  structure(code, levels = exclusion_reasons, class = "factor")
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

# The share of 100-interval blocks that look like AF. There, an interval typically differs from
# each of the three before it by over 7%; sinus rhythm, flutter, bigeminy and trigeminy each repeat
# more closely at one of those lags.
irregular_share <- function(rr, block_size = 100, min_step = 0.07) {
  rr <- rr[!is.na(rr)]
  blocks <- matrix(utils::head(rr, length(rr) %/% block_size * block_size), block_size)
  mean(apply(blocks, 2, function(block) {
    steps <- vapply(1:3, function(lag) stats::median(abs(diff(block, lag))), numeric(1))
    min(steps) > min_step * stats::median(block)
  }))
}

abort_no_af <- function(why, call) {
  abort_avnode("no_af", c(
    "The series has no atrial fibrillation to fit: {why}.",
    i = "The model describes AF only. To fit it all the same, use {.code check_rhythm = FALSE}."
  ), call = call)
}

check_irregular <- function(x, call) {
  share <- irregular_share(x$rr[x$valid])
  if (share < 0.25) {
    abort_no_af(sprintf("%.0f%% of it is too regular", 100 * (1 - share)), call)
  }
  if (share < 0.6) {
    warn_avnode("rhythm", c(
      "{round(100 * (1 - share))}% of the series looks too regular for atrial fibrillation.",
      i = "Mark the AF with {.code rr_series(af = )}, or select its rows."
    ))
  }
}

# The series as a fit sees it, or an error that says why there can be none.
fittable_series <- function(x, check_rhythm, min_intervals = 0, call = caller_env()) {
  x <- as_rr_series(x, "x", call)
  outside_af <- x$reason %in% "not AF"
  if (!check_flag(check_rhythm, call = call)) {
    x$valid[outside_af] <- TRUE
    x$reason[outside_af] <- NA
  } else if (sum(x$valid) < min_fit_pairs && sum(outside_af) > sum(x$valid)) {
    marked <- if (any(x$valid)) sprintf("only %d valid intervals", sum(x$valid)) else "nothing"
    abort_no_af(paste("its annotations mark", marked, "as AF"), call)
  }
  n_pairs <- sum(poincare_counts(valid_runs(x)))
  if (check_rhythm && attr(x, "rhythm") == "unknown" && n_pairs >= min_fit_pairs) {
    check_irregular(x, call)
  }
  if (n_pairs < min_fit_pairs || sum(x$valid) < min_intervals) {
    abort_avnode("too_short", c(
      "The series has too few beats: {sum(x$valid)} valid interval{?s}, in {n_pairs} pair{?s}.",
      i = if (n_pairs < min_fit_pairs) "A fit needs {min_fit_pairs} pairs of adjacent intervals.",
      i = if (min_intervals > 0) "One window takes {min_intervals} intervals.",
      i = if (!all(x$valid)) "{.code summary(x)} shows why {sum(!x$valid)} {?was/were} left out."
    ), call = call)
  }
  x
}

# The papers' estimate of the coupling node's refractory period: the mean of the ten shortest
# intervals. False detections would decide it, so intervals far below the rest are passed over.
shortest_rr <- function(rr, n = 10, centile = 0.02, fence = 0.85) {
  rr <- sort(rr)
  mean(utils::head(rr[rr >= fence * rr[ceiling(centile * length(rr))]], n))
}
