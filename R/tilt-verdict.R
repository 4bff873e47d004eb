# Grades the factors of a tilt study, and holds them against the shortest RR intervals and the
# atrial rate, by the rule of node_verdict().

# The model fits poorly if it misses a statistic by more than this share. That is about the change
# that head-up tilt makes (Plappert 2022, Table 3), and twice that for RMSSD, which is the noisier.
tolerated_miss <- c(mean_rr = 0.07, rmssd = 0.16)

# The largest share by which the model, with the estimated change, misses each of the group's means.
# `check` is the table `model_check`.
model_misses <- function(check) {
  values <- function(model) as.matrix(check[check$model == model, rr_metric_names])
  apply(abs(values("extended") / values("observed") - 1), 2, max, 0, na.rm = TRUE)
}

undetermined_reason <- "The RR intervals do not determine it."

# The lower edge of one position's RR intervals, with the standard error that the order statistics
# around it imply.
lower_edge <- function(rr, share = 0.05) {
  z <- stats::qnorm((1 + verdict_level) / 2)
  around <- pmax(0, share + c(-z, 0, z) * sqrt(share * (1 - share) / length(rr)))
  edge <- stats::quantile(rr, around, names = FALSE)
  data.frame(rr_p5 = edge[2], rr_p5_se = (edge[3] - edge[1]) / (2 * z))
}

# A row for each patient and later position, with what needs no model: the `reference` position's
# lower edge, the change in that `edge` and its `edge_se`, the change in the atrial `cycle` length
# (all in ms), and the scale of the `drift` at rest.
position_changes <- function(data) {
  rows <- data$metrics
  rows$length <- data$events$to - data$events$from
  rows$middle <- (data$events$from + data$events$to) / 2
  later <- rows[duplicated(rows$patient), ]
  first <- rows[match(later$patient, rows$patient), ]
  same_rate <- signif(later$afr, 10) == signif(first$afr, 10)
  later$afr[stats::ave(same_rate, later$position, FUN = is_copied_rate)] <- NA
  data.frame(
    patient = later$patient, position = as.character(later$position), reference = first$rr_p5,
    edge = later$rr_p5 - first$rr_p5, edge_se = sqrt(later$rr_p5_se^2 + first$rr_p5_se^2),
    cycle = atrial_cycle_ms(later$afr) - atrial_cycle_ms(first$afr),
    drift = drift_scale(
      sqrt((later$slow_variation^2 + first$slow_variation^2) / 2),
      (later$length + first$length) / 2, abs(later$middle - first$middle)
    )
  )
}

# One row for one or more rows of position_changes(). Several patients show their own scatter, drift
# included. For one, the drift is taken to move the edge in proportion to the refractory period.
pool_changes <- function(changes) {
  n <- nrow(changes)
  upper_tail <- (1 + verdict_level) / 2
  margin <- if (n > 1) {
    stats::qt(upper_tail, n - 1) * stats::sd(changes$edge) / sqrt(n)
  } else {
    drift <- stats::qt(upper_tail, resting_drift$df) * changes$drift * changes$reference
    sqrt((stats::qnorm(upper_tail) * changes$edge_se)^2 + drift^2)
  }
  edge <- mean(changes$edge)
  data.frame(
    reference = mean(changes$reference), estimate = edge, lower = edge - margin,
    upper = edge + margin, cycle = nan_to_na(mean(changes$cycle, na.rm = TRUE)),
    unmeasured = mean(is.na(changes$cycle)), poor = mean(changes$poor) > 0.5
  )
}

# Adds the grade and the verdict to `tone`, from summarise_tone(). `changes` is that of
# tone_evidence(). `poor` is TRUE if the model is already known to fit these patients poorly.
judge_tone <- function(tone, changes, by, poor = FALSE) {
  pooled <- do.call(rbind, Map(function(patient, position) {
    own <- changes$position == position & (by != "patient" | changes$patient == patient)
    pool_changes(changes[own, ])
  }, tone$patient, tone$position, USE.NAMES = FALSE))
  is_delay <- tone$factor == "delay"
  pooled[is_delay, c("estimate", "lower", "upper")] <- NA
  poor <- poor | pooled$poor

  # The lower edge is close to the refractory period, so it turns a factor into ms. Without an edge
  # only the factor's direction matters.
  period <- replace(pooled$reference, is.na(pooled$reference), 1)
  factors <- data.frame(estimate = tone$estimate, lower = tone$lower_95, upper = tone$upper_95)
  ruling <- node_verdict((factors - 1) * period, pooled, pooled$cycle, pooled$unmeasured)

  # Each later reason is the more basic, and replaces an earlier one.
  reason <- ruling$reason
  reason[is_delay & nzchar(reason)] <- "Nothing in the RR intervals can confirm a changed delay."
  reason[!tone$determined] <- undetermined_reason
  reason[tone$at_limit] <- "It may lie beyond the range that was searched."
  reason[poor] <- "The model fits poorly."
  data.frame(
    tone[names(tone) != "at_limit"],
    grade = ifelse(poor, "poor fit", ifelse(tone$determined, "measured", "assumed")),
    edge_change = pooled$estimate, edge_lower = pooled$lower, edge_upper = pooled$upper,
    cycle_change = pooled$cycle, verdict = ifelse(nzchar(reason), "cannot tell", ruling$verdict),
    reason, atrial_note = ruling$atrial_note
  )
}

# Drift at rest -----------------------------------------------------------------------------------

# How far A_R moves between two stretches of a recording when nothing is done to the patient.
#
# The drift follows a t distribution. Its scale grows with the variation of the heart rate within
# the two stretches, with their length, and with the time between them. The constants come from sham
# tests on 15 records of the Long-Term AF Database: `Rscript inst/bench/tilt-sham.R constants`.
# `least` is a third above its fitted value, with which the steadiest recordings got too many
# changes.
resting_drift <- list(
  least = 0.012, per_variation = 0.74, df = 2.6, reference_s = 300, length_power = 0.42,
  distance_power = 0.64, usual_variation = 0.045
)

# Five parts are a minute each in the usual position: long enough to average out single beats.
n_position_parts <- 5

# The standard deviation of the mean RR interval between the parts of one position, beyond what
# chance gives, as a share of the mean.
slow_variation <- function(rr) {
  part <- ceiling(seq_along(rr) * n_position_parts / length(rr))
  means <- vapply(split(rr, part), mean, 0)
  chance <- mean((rr - means[part])^2) / (length(rr) / n_position_parts - 1)
  sqrt(max(0, stats::var(means) - chance)) / mean(rr)
}

# The scale of the drift between two positions. `variation` is the root mean square of their
# slow_variation(), or NA if that is unknown. `distance_s` is between their middles.
drift_scale <- function(variation, length_s, distance_s, drift = resting_drift) {
  variation[is.na(variation)] <- drift$usual_variation
  least <- drift$least * (length_s / drift$reference_s)^drift$length_power
  sqrt(least^2 + (drift$per_variation * variation)^2) *
    pmax(distance_s / length_s, 1)^drift$distance_power
}

# Turns a log-likelihood of the whole change in A_R, with a row for each value on `axis`, into that
# of the part that is not drift.
allow_for_drift <- function(surface, axis, scale) {
  log(spread_kernel(scale, axis, resting_drift$df) %*% exp(surface - max(surface)) + 1e-300)
}
