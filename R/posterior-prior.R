# The patients on which the posterior is trained. They are its prior. After any change here,
# the networks must be trained again with tools/train.

trained_afr_hz <- c(3, 10)
trained_cn_ms <- c(150, 1300)

# What the network draws, in its order. It draws a number from 0 to 1. The first `idle` of that
# range gives `from` and the rest runs on to `to`; the result is then squared if so marked. A trait
# is thus absent in some patients and mild in most.
trained_quantities <- local({
  row <- function(from, to, idle = 0, squared = FALSE) {
    ends <- if (squared) sqrt(c(from, to)) else c(from, to)
    c(from = ends[1], to = ends[2], idle = idle, squared = squared)
  }
  trait <- function(from, to) row(from, to, idle = 0.2, squared = TRUE)
  rbind(
    refractory_sp = row(100, 1400), cn_refractory = row(trained_cn_ms[1], trained_cn_ms[2]),
    refractory_fp = row(100, 1500), slow_share = row(0, 1),
    delay_sp = row(0, 1100), delay_fp = row(0, 1100),
    afr = row(trained_afr_hz[1], trained_afr_hz[2]),
    atrial_spread = trait(1, 0.1), drift = trait(0, 0.18), timing_noise = trait(0, 40),
    late_delay = trait(0, 100), breathing = trait(0, 0.3),
    t(apply(unname(default_bounds), 2, \(bounds) row(bounds[1], bounds[2])))
  )
})
rownames(trained_quantities)[12 + seq_along(param_names)] <- param_names

# `unit` has a named column for some of the quantities.
from_unit <- function(unit) {
  plan <- as.data.frame(trained_quantities[colnames(unit), ])
  active <- pmax(t(unit) - plan$idle, 0) / (1 - plan$idle)
  t((plan$from + (plan$to - plan$from) * active)^(1 + plan$squared))
}

# Draws from `draw(n)` that lie within `limits`.
draw_within <- function(n, limits, draw) {
  values <- draw(3 * n + 50)
  utils::head(values[values > limits[1] & values < limits[2]], n)
}

either <- function(share, first, second) {
  ifelse(stats::runif(max(length(first), length(second))) < share, first, second)
}

log_uniform <- function(n, from, to) {
  exp(stats::runif(n, log(from), log(to)))
}

# Shares of the patients who follow the published model exactly, and of the others who have a delay
# after the coupling node or the input and breathing of Plappert 2022.
training_shares <- c(published = 0.22, late = 0.5, plappert = 0.5)

# A list of `sets`, their traits in `unit` form, and the `kind` of each patient.
draw_patients <- function(n) {
  kind <- vapply(training_shares, \(share) stats::runif(n) < share, logical(n))
  unit <- matrix(stats::runif(5 * n), n, dimnames = list(NULL, trait_columns))
  absent <- outer(!kind[, "late"], trait_columns == "late_delay") | kind[, "published"]
  unit[absent] <- unit[absent] * trained_quantities["drift", "idle"]
  traits <- from_unit(unit)
  untidy <- !kind[, "published"]
  plappert <- untidy & kind[, "plappert"]
  sets <- cbind(
    sample_space(search_space(), n), traits,
    # Near the 250 ms of Plappert 2022, or long enough to limit the rate as in Karlsson 2021.
    cn_refractory = draw_within(n, trained_cn_ms, function(n) {
      either(0.35, stats::rlnorm(n, log(250), 0.15), stats::rlnorm(n, log(470), 0.38))
    }),
    afr = draw_within(n, trained_afr_hz, function(n) {
      either(0.5, stats::rnorm(n, 6.2, 1.2), stats::runif(n, trained_afr_hz[1], trained_afr_hz[2]))
    }),
    pearson_input = plappert & traits[, "atrial_spread"] < 0.5, breath_spares_coupling = plappert,
    drift_time = log_uniform(n, 20, 600), drift_power = stats::runif(n, 0, 2),
    breath_hz = stats::runif(n, 0.15, 0.4),
    false_share = untidy * either(0.5, 0, log_uniform(n, 0.0005, 0.015)),
    draw_gaps(n), clock_hz = sample(c(0, 0, 125, 128, 128, 200, 250, 360), n, TRUE)
  )
  list(sets = sets, unit = unit, kind = kind)
}

# An ectopic beat costs two intervals, and noise a run of them.
draw_gaps <- function(n) {
  run <- either(0.6, 2, round(log_uniform(n, 5, 200)))
  cbind(lost_run = run, lost_share = either(0.4, 0, stats::runif(n)^2 * ifelse(run > 2, 0.6, 0.3)))
}

# Up to `n` recordings of `n_beats`: their `portraits` (a column each), the `sets` behind them with
# their summaries, and `unit` and `kind` as from draw_patients().
training_recordings <- function(n, n_beats, engine = engine_settings()) {
  drawn <- draw_patients(n)
  pilot <- run_patients(drawn$sets, 30, 1000, "metrics", engine)$metrics[, "mean_rr"]
  pilot[is.na(pilot)] <- 0
  run <- run_patients(drawn$sets, n_beats, pilot, c("metrics", "portraits"), engine)
  sound <- is.finite(colSums(run$portraits) + rowSums(run$metrics))
  list(
    portraits = run$portraits[, sound], unit = drawn$unit[sound, ], kind = drawn$kind[sound, ],
    sets = cbind(drawn$sets, run$metrics)[sound, ]
  )
}

# The `lower` and `upper` limits of a set and its traits. `afr` is NULL if unknown.
trained_prior <- function(settings, afr) {
  traits <- from_unit(matrix(0:1, 2, length(trait_columns), dimnames = list(NULL, trait_columns)))
  limits <- cbind(
    cn_refractory = settings$cn_refractory %||% trained_cn_ms,
    afr = range(afr %||% trained_afr_hz), apply(traits, 2, sort)
  )
  list(lower = c(settings$space$lower, limits[1, ]), upper = c(settings$space$upper, limits[2, ]))
}
