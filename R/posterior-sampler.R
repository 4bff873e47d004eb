# Sequential Monte Carlo that brings simulations close to a recording. A set is a row of the 12
# parameters, `cn_refractory` and `afr`. A bank is a list of simulated sets: their `values` (the set
# and its per-pathway summaries, a row each) and their `features` (a column each).

sampler_plan <- list(
  max_size = 640, min_size = 64, kept_share = 0.9, max_beats = 3000,
  cn_refractory_ms = c(200, 700),
  cn_range_share = 0.8, # of its upper limit, below which the coupling node's range always reaches
  n_recent = 3 # generations of one stage that tell the next in which directions sets differ
)

# Simulations last a `share` of the data; short ones are enough while the population is far from it.
# The likelihood itself has a sharpness of 0.5, and the regression goes the rest of the way.
sampler_stages <- data.frame(
  generations = c(55, 20, 20, 50), share = c(0.3, 1, 1, 1), sharpness = c(0.012, 0.05, 0.1, 0.1),
  n_directions = c(Inf, 24, 16, 16)
)

# The population that simulates `minutes` of rhythm like `rr` in a generation, at `n_beats` a set.
sampler_size <- function(minutes, rr, n_beats, effort) {
  affordable <- minutes / (n_beats * mean(rr, na.rm = TRUE) / 60000)
  max(round(effort * min(affordable, sampler_plan$max_size)), sampler_plan$min_size)
}

# The relative spread of RR intervals in AF, which gives the mean the other features' noise.
typical_rr_spread <- 0.2

# Beyond any distance between two real series. It stands for a set whose echoes ran away.
runaway_feature <- 100

rhythm_features <- function(of_histograms, mean_rr, lag1) {
  lag1[!is.finite(lag1)] <- 0
  rate <- ifelse(is.finite(mean_rr), log(mean_rr) / typical_rr_spread, runaway_feature)
  rbind(of_histograms, rate, lag1, deparse.level = 0)
}

# `rr` is from valid_runs().
observed_features <- function(rr) {
  of_histogram <- .Call(C_histogram_features, poincare_counts(rr))
  drop(rhythm_features(of_histogram, mean(rr, na.rm = TRUE), rr_autocorrelation(rr, 1)))
}

squared_distances <- function(features, target) {
  .Call(C_squared_distances, features, target)
}

nearest_rows <- function(distances, n) {
  order(distances)[seq_len(min(n, length(distances)))]
}

# The search space with two more ranges. `afr` is the range of the known rates, or NULL. The
# coupling node cannot be refractory for longer than the `shortest` intervals.
new_prior <- function(settings, afr, shortest) {
  longest <- min(shortest, sampler_plan$cn_refractory_ms[2])
  least <- min(sampler_plan$cn_refractory_ms[1], sampler_plan$cn_range_share * longest)
  cn <- settings$cn_refractory %||% c(least, longest)
  afr <- afr %||% trained_afr_hz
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
simulate_bank <- function(sets, space, n_beats, recorder) {
  run <- run_batch(
    sets[, param_names, drop = FALSE], atrial_from_afr(sets[, "afr"]), n_beats,
    sets[, "cn_refractory"],
    clock_hz = recorder$clock_hz, features = TRUE, metrics = TRUE, engine = recorder$engine
  )
  values <- cbind(sets, run$metrics[, c(pathway_columns, "slow_share"), drop = FALSE])
  list(
    values = name_pathways(values, space),
    features = rhythm_features(run$features, run$metrics[, "mean_rr"], run$metrics[, "lag1"])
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

# A column for each of the `n` directions in which the columns of `features` differ most.
main_directions <- function(features, n) {
  vectors <- eigen(tcrossprod(features - rowMeans(features)), symmetric = TRUE)$vectors
  vectors[, seq_len(min(n, ncol(vectors)))]
}

# A matrix that turns a gap in features into standard errors along the `n_directions` in which the
# simulated `features` differ most. The other directions hold only noise, or misfit that no set can
# mend. Gaps count for less where the `targets` themselves differ, so that the bank spans them all.
distance_metric <- function(features, targets, n_beats, stage) {
  usable <- colSums(features == runaway_feature) == 0
  if (sum(usable) > nrow(features)) features <- features[, usable]
  basis <- sqrt(n_beats) * main_directions(features, stage$n_directions)
  spread <- tcrossprod(crossprod(basis, targets - rowMeans(targets))) / ncol(targets)
  backsolve(chol(diag(ncol(basis)) + 2 * stage$sharpness * spread), t(basis), transpose = TRUE)
}

# Samples the prior times exp(-sharpness * distance) for `targets`, a column of features each, with
# the sharpness rising from zero. Returns the bank of the last stage's proposals, accepted or not,
# so that chance in a simulation has no say in whether it is kept.
run_sampler <- function(targets, prior, n_beats, recorder, size, tick) {
  centre <- rowMeans(targets)
  sets <- sample_prior(prior, size)
  sharpness <- 0
  banks <- list()
  for (stage in split(sampler_stages, seq_len(nrow(sampler_stages)))) {
    stage_beats <- ceiling(stage$share * n_beats)
    simulate <- function(sets) simulate_bank(sets, prior$space, stage_beats, recorder)
    current <- simulate(sets)
    recent <- bind_banks(c(list(current), utils::tail(banks, sampler_plan$n_recent)))
    metric <- distance_metric(recent$features, targets, n_beats, stage)
    distance_of <- function(bank) colSums((metric %*% (bank$features - centre))^2)
    distance <- distance_of(current)
    banks <- vector("list", stage$generations)
    for (generation in seq_along(banks)) {
      room <- max(stage$sharpness - sharpness, 0)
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
  }
  bank <- bind_banks(banks)
  usable <- which(is.finite(rowSums(bank$values)))
  if (length(usable) < length(banks) * size / 2) abort_status("runaway")
  bank_rows(bank, usable)
}

# From a bank of simulations to draws from the posterior, by regression adjustment (Beaumont et al.
# 2002): each simulated set moves to where it would lie if its features had been the recording's.

regression_plan <- list(
  ridge = 0.05, # of a feature's noise; keeps those that hardly vary from moving the sets far
  n_trends = 14, # the combinations of features whose products join the regression
  product_ridge = 0.01, max_trend = 4, # for those combinations, in standard deviations
  widening = 1.05, # the bank was drawn towards the data, which therefore count a little twice
  min_ordered_share = 0.1, # of draws; fewer would be too few to describe a posterior
  # Of a value's variance in the bank. It keeps one that is fitted exactly from ruling the distance.
  min_residual_variance = 0.02
)

# Limits for each column of a bank's values.
value_limits <- function(prior) {
  upper <- function(name) prior$upper[paste0(name, c("_fp", "_sp"))]
  longest <- function(least, rise) upper(least) + upper(rise)
  list(
    lower = c(prior$lower, numeric(5)),
    upper = c(
      prior$upper, longest("r_min", "r_delta"), pathway_nodes * longest("d_min", "d_delta"), 1
    )
  )
}

# Values as angles, which any shift leaves within `limits`. Angles have a column a set.
to_angles <- function(values, limits) {
  unit <- (t(values) - limits$lower) / pmax(limits$upper - limits$lower, 1e-9)
  asin(sqrt(pmin(pmax(unit, 0), 1)))
}

from_angles <- function(angles, limits) {
  t(limits$lower + (limits$upper - limits$lower) * sin(angles)^2)
}

# Leaves out the draws that the adjustment moved across the two-pathway rule, unless few would stay.
# Without the rule, their pathways are named anew.
within_rule <- function(draws, prior) {
  if (!prior$ordered) {
    return(name_pathways(draws, prior$space))
  }
  kept <- is_ordered(draws[, param_names])
  if (mean(kept) < regression_plan$min_ordered_share) draws else draws[kept, ]
}

# Ridge regression of each row of `y` on the rows of `x`. Returns the function that predicts.
ridge_regression <- function(x, y, ridge) {
  centre <- rowMeans(x)
  x <- x - centre
  slopes <- t(solve(tcrossprod(x) + diag(ridge * ncol(x), nrow(x)), tcrossprod(x, y)))
  intercept <- rowMeans(y) - drop(slopes %*% centre)
  rm(x, y)
  function(x) slopes %*% x + intercept
}

# The sets that fit lie along curves, which a regression on the features alone cannot follow. This
# returns the function that adds the products of the combinations that tell most about `y`.
product_terms <- function(features, y, ridge) {
  linear <- ridge_regression(features, y, ridge)
  centre <- rowMeans(y)
  covariance <- function(x) tcrossprod(x) / ncol(x)
  whiten <- solve(t(chol(covariance(y - centre) + diag(1e-5, nrow(y)))))
  found <- eigen(whiten %*% covariance(linear(features) - centre) %*% t(whiten), symmetric = TRUE)
  kept <- seq_len(regression_plan$n_trends)
  to_trends <- crossprod(found$vectors[, kept], whiten) / sqrt(pmax(found$values[kept], 1e-4))
  pairs <- which(outer(kept, kept, "<="), arr.ind = TRUE)
  function(features) {
    trends <- to_trends %*% (linear(features) - centre)
    trends <- pmin(pmax(trends, -regression_plan$max_trend), regression_plan$max_trend)
    rbind(features, trends[pairs[, 1], , drop = FALSE] * trends[pairs[, 2], , drop = FALSE])
  }
}

# Returns a function of one recording's features and a number `n`. That gives the `n` simulations of
# `bank` that lie `nearest` to the recording, in that order, and the `draws` from them.
# A recording with fewer beats than the simulations needs a `widening` of its posterior.
learn_posterior <- function(bank, prior, n_beats) {
  limits <- value_limits(prior)
  angles <- to_angles(bank$values, limits)
  ridge <- rep(regression_plan$ridge / n_beats, nrow(bank$features))
  with_products <- product_terms(bank$features, angles, ridge)
  terms <- with_products(bank$features)
  ridge <- c(ridge, rep(regression_plan$product_ridge, nrow(terms) - length(ridge)))
  predict <- ridge_regression(terms, angles, ridge)
  fitted <- predict(terms)
  # Fitted residuals are too small, and the slopes are themselves uncertain.
  overfit <- sqrt((ncol(terms) + nrow(terms)) / (ncol(terms) - nrow(terms)))
  residuals <- (angles - fitted) * overfit * regression_plan$widening
  least_variance <- regression_plan$min_residual_variance * rowMeans((angles - rowMeans(angles))^2)
  scale <- sqrt(rowMeans(residuals^2) + least_variance) + 1e-6
  fitted <- fitted / scale
  values <- bank$values
  rm(bank, terms, angles) # a track keeps many of these functions
  function(features, n, widening = 1) {
    estimate <- drop(predict(with_products(cbind(features))))
    rows <- nearest_rows(squared_distances(fitted, estimate / scale), n)
    draws <- from_angles(widening * residuals[, rows] + estimate, limits)
    list(nearest = values[rows, ], draws = within_rule(draws, prior))
  }
}
