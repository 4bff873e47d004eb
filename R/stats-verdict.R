# When a change in the rate-limiting refractory period counts as found, in cohorts and tilt tests.
#
# RR intervals do not show what kind of AV node made them, so a finding must hold for any kind.
# * A longer refractory period lengthens the shortest RR intervals in every kind. So their lower
#   edge, which needs no model, must move with the model's estimate.
# * A recovered AV node waits for an atrial impulse, for up to about one atrial cycle. So a
#   change in the atrial cycle length can move both by as much as itself. It can move them either
#   way, since slower atria also mean less concealed conduction. Both must move by more than that.
# inst/bench/verdicts.R tries the rule on five kinds of AV node.

# Every verdict is at the 5% level, and every confidence interval beside one covers 95%.
verdict_level <- 0.95

# The lower edge is the 5th centile of the RR intervals. The 1st follows the atria less, but it
# belongs to ectopic beats in real recordings, and to pairs of beats by two pathways in the network.
edge_column <- "rr_p5"

# Where the atrial rate was not measured, allow for a slowing from 6 Hz by a fifth, in ms of cycle.
unmeasured_cycle_ms <- 1000 / (0.8 * 6) - 1000 / 6

# Whether a grade (posterior-evidence.R) leaves nothing to conclude from.
is_unfounded <- function(grade) {
  grade %in% c("assumed", "poor fit")
}

atrial_cycle_ms <- function(afr) {
  1000 / afr
}

# `same` says for each patient whether the atrial rate is the same on both sides of a comparison.
# That happens now and then with rounded rates. Where it holds for most patients, one measurement
# was copied, and says nothing about a change. Returns the patients for whom that is so.
is_copied_rate <- function(same) {
  same %in% TRUE & isTRUE(mean(same, na.rm = TRUE) > 0.5)
}

# `model` and `edge` are tables of changes in ms, with the columns `estimate`, `lower` and `upper`.
# `cycle` is the measured change in the atrial cycle length in ms, or NA. `unmeasured` is the share
# of the recordings in which it was not measured, and `allowance` what it may have been in those.
# That is a supposition and no measurement, so it is held against the edge's estimate alone.
#
# Returns a row for each change: its `verdict`, the `reason` for a "cannot tell", and an
# `atrial_note` that belongs beside any verdict. The last two are sentences, or "". A change
# `within_day` needs the atrial rate's course, and its note says so.
node_verdict <- function(model, edge, cycle, unmeasured = as.numeric(is.na(cycle)),
                         allowance = unmeasured_cycle_ms, within_day = FALSE) {
  n <- length(model[["estimate"]])
  direction <- sign(model[["estimate"]])
  # The smallest change in the model's direction that a confidence or credible interval allows.
  least <- function(change) pmin(direction * change[["lower"]], direction * change[["upper"]])
  cycle <- rep_len(cycle, n)
  unmeasured <- ifelse(is.na(cycle), 1, unmeasured)
  measured <- ifelse(is.na(cycle), 0, abs(cycle))
  supposed <- (1 - unmeasured) * measured + unmeasured * allowance

  # Each later reason is the more basic, and replaces an earlier one.
  reason <- character(n)
  within <- which(direction * edge[["estimate"]] <= supposed)
  reason[within] <- sprintf(
    "An unnoticed change in the atrial rate could explain up to %.0f ms.", supposed[within]
  )
  within <- which(pmin(least(model), least(edge)) <= measured)
  reason[within] <- sprintf(
    "The change in the atrial rate could explain up to %.0f ms.", ceiling(measured[within])
  )
  reason[which(least(edge) <= 0)] <- "The shortest RR intervals do not confirm it."
  reason[is.na(least(edge))] <- "There is no measure of the shortest RR intervals to confirm it."

  verdict <- ifelse(nzchar(reason), "cannot tell", "found")
  verdict[which(least(model) <= 0)] <- "not found"
  verdict[is.na(least(model))] <- "not tested"
  data.frame(
    verdict,
    reason = replace(reason, verdict != "cannot tell", ""),
    atrial_note = atrial_note(unmeasured, within_day)
  )
}

atrial_note <- function(unmeasured, within_day = FALSE) {
  how <- if (within_day) "followed through the day" else "measured"
  where <- sprintf(" in %.0f%% of the recordings", ceiling(100 * unmeasured))
  note <- sprintf("The atrial rate was not %s%s.", how, replace(where, unmeasured == 1, ""))
  replace(note, unmeasured == 0, "")
}
