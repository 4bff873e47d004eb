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
  if (!anyNA(af)) {
    return(af)
  }
  known <- af[!is.na(af)]
  if (length(known) == 0) {
    return(logical(length(af)))
  }
  before <- cumsum(!is.na(af))[is.na(af)]
  af[is.na(af)] <- known[pmax(before, 1)] & known[pmin(before + 1, length(known))]
  af
}
