#' Find atrial fibrillation in RR intervals
#'
#' Says of each RR interval whether it lies in atrial fibrillation (AF). Fits and tracks use it
#' wherever a recording's heart rhythm is not labelled, and [summary()][summary.rr_series] and
#' [plot()][plot.rr_series] show the episodes.
#'
#' In AF the RR intervals vary, and no pattern among them comes back. Sinus rhythm changes smoothly,
#' while premature beats and flutter repeat their patterns. A small neural network weighs such signs
#' in about 300 RR intervals on each side. The result changes only where the evidence lasts, so
#' runs of under about 30 beats may be missed or joined. A doubtful stretch counts as AF if nearly
#' all the rest does, so a part of a recording can be judged differently on its own.
#'
#' Where beats are marked as ectopic, a stretch is AF only if it is also irregular without them. For
#' that second look, the RR intervals from one normal beat to the next are averaged: sinus rhythm
#' keeps its pace through a ventricular beat and its pause, and AF does not.
#'
#' With the beats of an ECG, a stretch in which [ecg_beats()] found P waves is not AF, however
#' irregular it is. Labels of the heart rhythm are not used, so the result can be compared with
#' them. An RR interval that is missing, a gap or under 150 ms is AF if those on both sides are.
#'
#' It takes 30 RR intervals to judge the heart rhythm. With fewer, a warning says so and the result
#' is `FALSE` throughout, which does not rule out AF.
#'
#' This is no diagnosis. Very frequent premature atrial beats, flutter with changing block and badly
#' detected beats can pass for AF. AF with a paced or nearly regular ventricle is missed, and often
#' AF in unbroken ventricular bigeminy or trigeminy. If you have read the ECG, give its rhythm with
#' [rr_edit()] or `rr_series(af = )`: in fits and summaries your labels always come first.
#' `vignette("validation")` has the accuracy.
#'
#' The network learnt from simulations, and from the labels of the Long-Term AF Database (Petrutiu
#' et al., Europace 2007;9:466), the MIT-BIH AF Database (Moody and Mark 1983) and the MIT-BIH
#' Arrhythmia Database (Moody and Mark 2001).
#'
#' @param x An [rr_series()], the result of [ecg_beats()], or a numeric vector of RR intervals in
#'   ms.
#' @return A logical vector without `NA`, one for each RR interval.
#' @examples
#' set.seed(1)
#' sinus <- 850 + 40 * sin(1:600) + rnorm(600, sd = 10)
#' fibrillation <- av_simulate(av_params(), atrial_poisson(8), n_beats = 400)$rr
#' x <- rr_series(c(sinus, fibrillation, sinus))
#' range(which(rr_af(x)))
#' summary(x)$episodes
#' @export
rr_af <- function(x) {
  x <- if (inherits(x, "ecg_beats")) rr_from_beats(x) else as_rr_series(x)
  if (nrow(x) > 0 && !can_judge_rhythm(x)) {
    warn_avnode("rhythm", c(
      "Cannot judge the heart rhythm from {sum(is_timed(x))} RR interval{?s}: that takes
        {min_af_intervals}.",
      i = "The result is {.code FALSE} throughout, which does not rule out atrial fibrillation."
    ))
  }
  detect_af(x)
}

min_af_intervals <- 30

# P waves throughout rule out AF in a recording of any length.
can_judge_rhythm <- function(x) {
  sum(is_timed(x)) >= min_af_intervals || (length(x[["p_wave"]]) > 0 && isTRUE(all(x[["p_wave"]])))
}

# In log odds. Fitting another rhythm does more harm than losing some AF, hence the threshold.
# Neighbours share most of their evidence, so each interval's weight is limited. The study
# "held-out" in inst/bench/af.R shows what other values give.
af_threshold <- 1
af_lean <- 2
af_evidence_limit <- 3
af_change_cost <- 20

detect_af <- function(x) {
  timed <- is_timed(x)
  if (sum(timed) < min_af_intervals) {
    return(logical(nrow(x)))
  }
  af <- rep(NA, nrow(x))
  rr <- as.double(x$rr[timed])
  evidence <- af_evidence(rr)
  ectopic <- x$reason[timed] %in% "ectopic"
  # The second look cannot stand alone: premature atrial beats reset the sinus node, so that their
  # spans are irregular, and only the pattern of the RR intervals tells them from AF.
  if (any(ectopic)) evidence <- pmin(evidence, evidence_across_ectopy(rr, ectopic))
  af[timed] <- af_path(evidence)
  af[which(x[["p_wave"]] %in% TRUE)] <- FALSE
  af_between(af)
}

# As af_evidence(), with each span from one normal beat to the next as one interval: its mean.
evidence_across_ectopy <- function(rr, ectopic) {
  before <- function(x) c(FALSE, x[-length(x)])
  after <- function(x) c(x[-1], FALSE)
  # A series marks intervals, not beats, and in bigeminy all of them. A normal beat between two
  # ectopic ones shows as the end of a pause.
  between_ectopic <- before(ectopic) & after(ectopic) & after(after(ectopic))
  is_pause <- rr > before(rr) & rr >= after(rr)
  last <- which(!ectopic | !after(ectopic) | (between_ectopic & is_pause))
  sizes <- diff(c(0L, last))
  rep(af_evidence(diff(c(0, cumsum(rr)[last])) / sizes), sizes)
}

# Whether each interval is the time from one beat to the next, whatever kind of beats they are.
is_timed <- function(x) {
  unread <- levels(x$reason) %in% c("gap", "edited")
  .Call(C_af_timed, as.double(x$rr), c(min_interval_ms, max_interval_ms), x$reason, unread)
}

# The log odds of AF at each interval. Blocks keep the memory small and let R see an interrupt; the
# `margin` covers all that the network looks at. Both are multiples of its groups of four.
af_evidence <- function(rr, network = trained_weights("af"), block = 20000, margin = 332) {
  n <- length(rr)
  evidence <- numeric(n)
  for (first in seq(1, n, by = block)) {
    rows <- first:min(first + block - 1, n)
    seen <- max(first - margin, 1):min(first + block - 1 + margin, n)
    evidence[rows] <- .Call(C_af_evidence, rr[seen], network)[rows - seen[1] + 1]
  }
  evidence
}

# A doubtful stretch is likelier AF where AF is sustained, so the threshold falls by up to `lean` as
# the recording comes close to that.
af_path <- function(evidence, threshold = af_threshold, lean = af_lean,
                    change_cost = af_change_cost) {
  threshold <- threshold - lean * max(mean(sign(evidence - threshold)), 0)^3
  limited <- pmax(pmin(evidence - threshold, af_evidence_limit), -af_evidence_limit)
  .Call(C_af_path, limited, change_cost)
}

# Fills each NA: it is AF if the nearest known intervals on both sides are.
af_between <- function(af) {
  known <- af[!is.na(af)]
  before <- cumsum(!is.na(af))[is.na(af)]
  sides <- known[pmax(before, 1)] & known[pmax(pmin(before + 1, length(known)), 1)]
  replace(af, is.na(af), sides %in% TRUE)
}

# Episodes and burden ------------------------------------------------------------------------------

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
  kept_rows(runs[columns], runs$is_episode)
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
