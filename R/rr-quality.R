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
  excluded <- excluded[excluded$intervals > 0, ]
  rownames(excluded) <- NULL
  excluded
}

# The series with all that is not AF left out. What the labels do not say, the intervals decide.
af_only <- function(x) {
  if (!anyNA(af_labels(x)) || sum(is_timed(x)) < min_af_intervals) {
    return(x)
  }
  x <- with_af(x)
  outside <- x$valid & !x$af
  x$valid[outside] <- FALSE
  x$reason[outside] <- "not AF"
  x
}

any_rhythm <- function(x) {
  outside <- x$reason %in% "not AF"
  x$valid[outside] <- TRUE
  x$reason[outside] <- NA
  x
}

count_pairs <- function(x) {
  sum(poincare_counts(valid_runs(x)))
}

check_has_af <- function(x, call) {
  n_af <- sum(x$valid)
  if (count_pairs(x) >= min_fit_pairs || sum(x$reason %in% "not AF") <= n_af) {
    return(invisible())
  }
  some <- sprintf("only %d valid intervals", n_af)
  why <- if (attr(x, "rhythm") == "annotated") {
    paste("its annotations mark", if (n_af > 0) some else "nothing", "as AF")
  } else if (n_af > 0) {
    paste(some, "look like AF, and the rest is too regular or repeats a pattern")
  } else {
    "it is too regular, or repeats a pattern as premature beats and flutter do"
  }
  abort_avnode("no_af", c(
    paste0("The series has no atrial fibrillation to fit: ", why, "."),
    i = "The model describes AF only. To fit it all the same, use {.code check_rhythm = FALSE}."
  ), call = call)
}

check_enough_beats <- function(x, min_intervals, call) {
  n_pairs <- count_pairs(x)
  if (n_pairs >= min_fit_pairs && sum(x$valid) >= min_intervals) {
    return(invisible())
  }
  out <- exclusion_table(x)
  reasons <- toString(sprintf("%s (%s)", format_count(out$intervals), out$reason))
  abort_avnode("too_short", c(
    "The series has too few beats: {sum(x$valid)} valid interval{?s}, in {n_pairs} pair{?s}.",
    i = if (n_pairs < min_fit_pairs) "A fit needs {min_fit_pairs} pairs of adjacent intervals.",
    i = if (min_intervals > 0) "One window takes {min_intervals} intervals.",
    i = if (nrow(out) > 0) paste0("Intervals left out: ", reasons, ".")
  ), call = call)
}

# In a recording with less AF than this, a fair part of what is found may be false.
min_sure_burden <- 0.1

report_detected_af <- function(x, n_left_out) {
  burden <- af_burden(x)$af_burden
  found <- "Judged by its intervals, {format_burden(burden)} of the recording is atrial fibrillation
    (AF). {format_count(n_left_out)} {cli::qty(n_left_out)}interval{?s} outside AF {?is/are}
    left out."
  if (burden >= min_sure_burden) {
    return(inform_avnode("rhythm", found))
  }
  warn_avnode("rhythm", c(
    found,
    i = "Runs of premature beats or noise can pass for so little AF. Confirm it on the ECG."
  ))
}

# The series as a fit sees it, or an error that says why there can be none. Its result passes
# through again unchanged, and in silence.
fittable_series <- function(x, check_rhythm, min_intervals = 0, call = caller_env()) {
  given <- as_rr_series(x, "x", call)
  if (attr(given, "rhythm") == "unknown") check_enough_beats(given, min_intervals, call)
  x <- if (check_flag(check_rhythm, call = call)) af_only(given) else any_rhythm(given)
  check_has_af(x, call)
  check_enough_beats(x, min_intervals, call)
  n_left_out <- sum(given$valid & !x$valid)
  if (n_left_out > 0) report_detected_af(x, n_left_out)
  x
}

# The papers' estimate of the coupling node's refractory period: the mean of the ten shortest
# intervals. False detections would decide it, so intervals far below the rest are passed over.
shortest_rr <- function(rr, n = 10, centile = 0.02, fence = 0.85) {
  rr <- sort(rr)
  mean(utils::head(rr[rr >= fence * rr[ceiling(centile * length(rr))]], n))
}
