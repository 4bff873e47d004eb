# Sequential Monte Carlo that brings simulations close to a recording. A set is a row of the 12
# parameters, `cn_refractory` and `afr`. A bank is a list of simulated sets: their `values` (the set
# and its per-pathway summaries, a row each) and their `features` (a column each).

sampler_plan <- list(
  size = 400, generations = 76, banked_generations = 12, kept_share = 0.88, max_sharpness = 0.04,
  short_generations = 57, short_share = 0.3,
  max_beats = 3000, afr_hz = c(4, 9), cn_refractory_ms = c(200, 700)
)

# The relative spread of RR intervals in AF, which gives the mean the other features' noise.
typical_rr_spread <- 0.2

# Beyond any distance between two real series. It stands for a set whose echoes ran away.
runaway_feature <- 100

rhythm_features <- function(histograms, mean_rr, lag1) {
  lag1[!is.finite(lag1)] <- 0
  rate <- ifelse(is.finite(mean_rr), log(mean_rr) / typical_rr_spread, runaway_feature)
  rbind(.Call(C_histogram_features, histograms), rate, lag1, deparse.level = 0)
}

# `rr` is from valid_runs().
observed_features <- function(rr) {
  drop(rhythm_features(poincare_counts(rr), mean(rr, na.rm = TRUE), rr_autocorrelation(rr, 1)))
}

squared_distances <- function(features, target) {
  .Call(C_squared_distances, features, target)
}

# The search space with two more ranges. `afr` is the range of the known rates, or NULL. The
# coupling node cannot be refractory for longer than the `shortest` intervals.
new_prior <- function(settings, afr, shortest) {
  longest <- min(shortest, sampler_plan$cn_refractory_ms[2])
  cn <- settings$cn_refractory %||% c(min(sampler_plan$cn_refractory_ms[1], 0.8 * longest), longest)
  afr <- afr %||% sampler_plan$afr_hz
  space <- settings$space
  list(
    lower = c(space$lower, cn_refractory = min(cn), afr = min(afr)),
    upper = c(space$upper, cn_refractory = max(cn), afr = max(afr)),
    ordered = space$ordered, space = space
  )
}

sample_prior <- function(prior, n) {
  extra <- c("cn_refractory", "afr")
  cbind(sample_space(prior$space, n), latin_hypercube(n, prior$lower[extra], prior$upper[extra]))
}

# `recorder` is a list of the recording's `clock_hz`, and the `engine`.
run_sets <- function(sets, n_beats, recorder, ...) {
  run_batch(
    sets[, param_names, drop = FALSE], atrial_from_afr(sets[, "afr"]), n_beats,
    sets[, "cn_refractory"],
    clock_hz = recorder$clock_hz, metrics = TRUE, engine = recorder$engine, ...
  )
}

simulate_bank <- function(sets, n_beats, recorder) {
  run <- run_sets(sets, n_beats, recorder, histograms = TRUE)
  list(
    values = cbind(sets, run$metrics[, summary_columns(), drop = FALSE]),
    features = rhythm_features(run$histograms, run$metrics[, "mean_rr"], run$metrics[, "lag1"])
  )
}

bind_banks <- function(banks) {
  list(
    values = do.call(rbind, lapply(banks, `[[`, "values")),
    features = do.call(cbind, lapply(banks, `[[`, "features"))
  )
}

bank_rows <- function(bank, rows) {
  list(values = bank$values[rows, , drop = FALSE], features = bank$features[, rows, drop = FALSE])
}

propose <- function(sets, prior) {
  proposals <- .Call(C_propose, c(prior, list(sets = sets, seed = draw_seed())))
  dimnames(proposals) <- dimnames(sets)
  proposals
}

# Samples the prior times exp(-sharpness * distance), with the sharpness rising from zero. Returns
# the bank of the last generations' proposals, accepted or not, so that chance in a simulation has
# no say in whether it is kept.
run_sampler <- function(target, prior, n_beats, recorder, tick, size = sampler_plan$size) {
  distance_of <- function(bank) n_beats * squared_distances(bank$features, target)
  sets <- sample_prior(prior, size)
  sharpness <- 0
  banks <- vector("list", sampler_plan$generations)
  for (generation in seq_along(banks)) {
    # Short simulations are enough while the population is far from the data.
    share <- if (generation > sampler_plan$short_generations) 1 else sampler_plan$short_share
    simulate <- function(sets) simulate_bank(sets, ceiling(share * n_beats), recorder)
    if (generation %in% c(1, sampler_plan$short_generations + 1)) {
      distance <- distance_of(simulate(sets))
    }
    room <- max(share * sampler_plan$max_sharpness - sharpness, 0)
    tempered <- .Call(C_temper, distance, room, sampler_plan$kept_share, draw_seed())
    sharpness <- sharpness + tempered$step
    sets <- sets[tempered$chosen + 1, ]
    distance <- distance[tempered$chosen + 1]

    proposals <- propose(sets, prior)
    banks[[generation]] <- simulate(proposals)
    proposed <- distance_of(banks[[generation]])
    accepted <- log(stats::runif(size)) < sharpness * (distance - proposed)
    sets[accepted, ] <- proposals[accepted, ]
    distance[accepted] <- proposed[accepted]
    tick()
  }
  bank <- bind_banks(utils::tail(banks, sampler_plan$banked_generations))
  usable <- which(is.finite(rowSums(bank$values)))
  if (length(usable) < size) abort_status("runaway")
  bank_rows(bank, usable)
}
