# A series' AF, from its labels or else from its intervals, and the episodes and burden that follow.

# Nothing is known of the rhythm in a longer stretch without beats, so an episode ends there.
max_episode_gap_s <- 300

# By clinical convention, AF is an episode once it has lasted this long.
min_episode_s <- 30

# Whether each interval is labelled as AF, or NA. Without the column `af`, as in a series of format
# 1, the label of an interval that is left out for another reason follows from its neighbours'.
af_labels <- function(x) {
  if (is.logical(x[["af"]])) {
    return(x[["af"]])
  }
  switch(attr(x, "rhythm"),
    unknown = rep(NA, nrow(x)),
    simulated = rep(TRUE, nrow(x)),
    af_between(ifelse(x$reason %in% c(NA, "not AF"), is.na(x$reason), NA))
  )
}

# The series with a full column `af`. Its attribute `rhythm` says where that came from, and stays
# "unknown" if there are too few intervals to judge.
with_af <- function(x) {
  af <- af_labels(x)
  if (anyNA(af)) {
    unlabelled <- is.na(af)
    af[unlabelled] <- detect_af(x)[unlabelled]
    judged <- if (can_judge_rhythm(x)) "detected" else "unknown"
    attr(x, "rhythm") <- if (all(unlabelled)) judged else "partly annotated"
  }
  x$af <- af
  x
}

# Gives the intervals `rows` a label, which no detector overrules: AF if `af`, and otherwise not.
label_rhythm <- function(x, rows, af) {
  labels <- replace(af_labels(x), rows, af)
  x <- any_rhythm(x)
  x$af <- labels
  attr(x, "rhythm") <- switch(attr(x, "rhythm"),
    unknown = ,
    simulated = "annotated",
    detected = "partly annotated",
    attr(x, "rhythm")
  )
  leave_out(x, which(!labels), "not AF")
}

# A row for each unbroken run of `af`: its `first` and `last` row of `x`, its times, and whether it
# `is_episode`. AF that fills a shorter recording is one, as only the recording's ends cut it.
af_runs <- function(x, af = x[["af"]]) {
  timed <- is_timed(x)
  af <- af %||% logical(nrow(x))
  runs <- .Call(C_af_runs, as.double(x$time), as.double(x$rr), timed, af, max_episode_gap_s)
  begin <- x$time[runs$first] - x$rr[runs$first] / 1000
  end <- x$time[runs$last]
  list2DF(list(
    first = runs$first, last = runs$last, time_start = begin, time_end = end,
    hour = clock_hour(attr(x, "start"), begin), seconds = end - begin, intervals = runs$intervals,
    heart_rate = 60000 * runs$intervals / runs$sum_ms,
    is_episode = round(end - begin, 6) >= min_episode_s | runs$intervals == sum(timed)
  ))
}

# A row for each episode of a series from with_af().
af_episodes <- function(x, runs = af_runs(x)) {
  columns <- c("time_start", "time_end", "hour", "seconds", "intervals", "heart_rate")
  episodes <- runs[runs$is_episode, columns]
  rownames(episodes) <- NULL
  episodes
}

# How many episodes give valid intervals to each window, from row `first` to row `last` of a series
# from fittable_series().
count_episodes <- function(x, first, last) {
  runs <- af_runs(x, x$valid | !af_labels(x) %in% FALSE)
  valid <- which(x$valid)
  episode <- cumsum(!duplicated(findInterval(valid, runs$first)))
  episode[findInterval(last, valid)] - episode[findInterval(first - 1, valid) + 1] + 1L
}

# The time in AF, and its share of the time that has beats, for a series from with_af().
af_burden <- function(x) {
  timed <- is_timed(x)
  af_ms <- if (attr(x, "rhythm") == "unknown") NA_real_ else sum(x$rr[timed & x$af])
  list(af_hours = af_ms / 3.6e6, af_burden = nan_to_na(af_ms / sum(x$rr[timed])))
}

# Rounding never turns some AF into none, or nearly all into all.
format_burden <- function(burden) {
  if (burden > 0 && burden < 0.001) {
    return("under 0.1%")
  }
  if (burden > 0.999 && burden < 1) {
    return("over 99.9%")
  }
  paste0(format_number(round(100 * burden, 1)), "%")
}

# One line on the AF in a series' summary, or none if that is unknown, as in a summary of format 1.
describe_af <- function(summary) {
  if (is.na(summary[["af_burden"]] %||% NA)) {
    return(character())
  }
  source <- switch(summary$af_source,
    detected = "judged by the RR intervals",
    "partly annotated" = "partly judged by the RR intervals",
    paste("as", summary$af_source)
  )
  seconds <- summary$episodes$seconds
  if (summary$af_burden == 0) {
    return(sprintf("AF, %s: none", source))
  }
  episodes <- if (length(seconds) == 0) {
    sprintf("runs of under %d s", min_episode_s)
  } else if (length(seconds) == 1) {
    "1 episode"
  } else {
    paste(format_count(length(seconds)), "episodes, the longest", format_duration(max(seconds)))
  }
  sprintf(
    "AF, %s: %s of the time (%s), in %s", source, format_burden(summary$af_burden),
    format_duration(3600 * summary$af_hours), episodes
  )
}
