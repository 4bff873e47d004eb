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
