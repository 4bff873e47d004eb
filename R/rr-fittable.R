# Whether a series can be fitted, and the errors that say why not.

# The series as a fit sees it, or an error that says why there can be none. Its result passes
# through again unchanged, and in silence.
fittable_series <- function(x, check_rhythm, min_intervals = 0, min_pairs = min_fit_pairs) {
  given <- as_rr_series(x, "x")
  needed <- c(pairs = min_pairs, intervals = min_intervals)
  if (attr(given, "rhythm") == "unknown") check_enough_beats(given, needed)
  x <- if (check_flag(check_rhythm)) af_only(given) else any_rhythm(given)
  if (lacks_af(x, min_pairs)) abort_no_af(why_no_af(x))
  check_enough_beats(x, needed)
  report_rhythm(x, x$reason[given$valid & !x$valid])
  x
}

# The series with all but its episodes of AF left out. What the labels do not say, the detector
# decides.
af_only <- function(x) {
  if (anyNA(af_labels(x))) {
    judged <- with_af(x)
    if (attr(judged, "rhythm") == "unknown") {
      return(x)
    }
    x <- leave_out(judged, which(!judged$af), "not AF")
  }
  runs <- af_runs(x, af_labels(x))
  brief <- runs[!runs$is_episode, ]
  if (nrow(brief) == 0) {
    return(x)
  }
  leave_out(x, sequence(brief$last - brief$first + 1L, brief$first), "short episode")
}

any_rhythm <- function(x) {
  outside <- x$reason %in% rhythm_reasons
  x$valid[outside] <- TRUE
  x$reason[outside] <- NA
  x
}

count_pairs <- function(x) {
  sum(poincare_counts(valid_runs(x)))
}

# The one "no AF" error. `problem` is a sentence in plain text, and `where` names the function that
# takes `check_rhythm`, if the user did not call it.
abort_no_af <- function(problem, where = NULL) {
  abort_avnode("no_af", c(
    "{problem}",
    i = paste0(
      "The model describes AF only. To fit it all the same, use {.code check_rhythm = FALSE}",
      if (!is.null(where)) " in {.fn {where}}", "."
    )
  ))
}

# Whether it is the heart rhythm that leaves too few pairs, in a series from af_only().
lacks_af <- function(x, min_pairs) {
  sum(x$reason %in% rhythm_reasons) > sum(x$valid) && count_pairs(x) < min_pairs
}

why_no_af <- function(x) {
  n_af <- sum(x$valid)
  some <- sprintf("only %d valid RR intervals", n_af)
  why <- if (n_af == 0 && "short episode" %in% x$reason) {
    sprintf("no episode lasts %d s", min_episode_s)
  } else if (attr(x, "rhythm") == "annotated") {
    paste("its annotations mark", if (n_af > 0) some else "nothing", "as AF")
  } else if (sum(x[["p_wave"]], na.rm = TRUE) > nrow(x) / 2) {
    "most of its beats follow P waves"
  } else if (n_af > 0) {
    paste(some, "look like AF, and the rest is too regular or repeats a pattern")
  } else {
    "it is too regular, or repeats a pattern as premature beats and flutter do"
  }
  paste0("The series has no atrial fibrillation to fit: ", why, ".")
}

# `needed` has the least `pairs` and valid `intervals`. The error carries `n_pairs`, `pairs_needed`
# and `seconds_needed`: about how much longer a recording like this one must be, or NA if it has no
# pair to go by.
check_enough_beats <- function(x, needed) {
  found <- c(pairs = count_pairs(x), intervals = sum(x$valid))
  if (all(found >= needed)) {
    return(invisible())
  }
  seconds <- NA_real_
  if (found[["pairs"]] > 0) {
    seconds <- ceiling(sum(x$rr[is_timed(x)]) / 1000 * (max(needed / found) - 1))
  }
  out <- exclusion_table(x)
  reasons <- toString(sprintf("%s (%s)", format_count(out$intervals), out$reason))
  message <- c(
    "The series has too few beats: {found[['intervals']]} valid RR interval{?s}, in
      {found[['pairs']]} pair{?s}.",
    i = if (found[["pairs"]] < needed[["pairs"]]) {
      "A fit needs {needed[['pairs']]} pairs of adjacent RR intervals."
    },
    i = if (needed[["intervals"]] > 0) "A window takes {needed[['intervals']]} RR intervals.",
    i = if (!is.na(seconds)) "The recording must be about {format_duration(seconds)} longer.",
    i = if (nrow(out) > 0) paste0("RR intervals left out: ", reasons, ".")
  )
  abort_avnode(
    "too_short", message,
    n_pairs = found[["pairs"]], pairs_needed = needed[["pairs"]], seconds_needed = seconds
  )
}

# In a recording with less AF than this, a fair part of what is found may be false.
min_sure_burden <- 0.1

# `left_out` has the reason of each interval that the check of the heart rhythm has just left out.
report_rhythm <- function(x, left_out) {
  n_brief <- sum(left_out == "short episode")
  n_other <- length(left_out) - n_brief
  burden <- if (n_other > 0) af_burden(x)$af_burden
  found <- c(
    if (n_other > 0) {
      "Judged by its RR intervals{if (any(x[['p_wave']] %in% TRUE)) ' and P waves' else ''},
      {format_burden(burden)} of the recording is atrial fibrillation (AF). {format_count(n_other)}
      {cli::qty(n_other)}RR interval{?s} outside AF {?is/are} left out."
    },
    if (n_brief > 0) {
      "{format_count(n_brief)} {cli::qty(n_brief)}RR interval{?s} in runs of AF that last under
      {min_episode_s} s {cli::qty(n_brief)}{?is/are} left out."
    }
  )
  if (isTRUE(burden < min_sure_burden)) {
    warn_avnode("rhythm", c(
      found,
      i = "Runs of premature beats or noise can pass for so little AF. Confirm it on the ECG."
    ))
  } else if (length(found) > 0) {
    inform_avnode("rhythm", found)
  }
}
