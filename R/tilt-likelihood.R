# How well each pair of factors explains one patient's changes between positions.

# The three RR statistics from which the factors are estimated.
tone_summaries <- function(metrics) {
  cbind(log(metrics[, "mean_rr"]), log(metrics[, "rmssd"]), metrics[, "lag1"])
}

quadratic_terms <- function(factors) {
  r <- log(factors$refractory)
  d <- log(factors$delay)
  cbind(1, r, d, r^2, r * d, d^2)
}

# The summaries of every set under every row of `factors`, with the sets changing fastest.
simulate_factors <- function(sets, factors, atrial) {
  each <- factors[rep(seq_len(nrow(factors)), each = nrow(sets)), ]
  scale <- matrix(1, nrow(each), length(param_names), dimnames = list(NULL, param_names))
  scale[, grep("^r_(min|delta)", param_names)] <- each$refractory
  scale[, grep("^d_(min|delta)", param_names)] <- each$delay
  tone_summaries(run_batch(
    sets[rep(seq_len(nrow(sets)), nrow(factors)), , drop = FALSE] * scale, atrial, likelihood_beats,
    plappert$cn_refractory * each$refractory,
    metrics = TRUE
  )$metrics)
}

# Each set is simulated for so many beats at a time. At rest that is repeated, to measure the noise.
likelihood_beats <- 2000
n_resting_runs <- 20

# Each factor is simulated at so many values, which leaves a quadratic surface room to show misfit.
n_simulated_levels <- 5

# For one patient, with a column for each later position: the `log_likelihood` at each row of
# `grid`, and the share by which the best factors `miss` the recorded mean RR and RMSSD. `observed`
# has the patient's row of metrics for each position.
tone_likelihoods <- function(observed, sets, grid, atrial) {
  simulate_position <- function(row, factors) {
    atrial[c("mean", "sd")] <- list(observed$mu[row], observed$sigma[row])
    simulate_factors(sets, factors, atrial)
  }
  runs <- simulate_position(1, data.frame(refractory = rep(1, n_resting_runs), delay = 1))
  set_of <- rep(seq_len(nrow(sets)), n_resting_runs)
  at_rest <- rowsum(runs, set_of) / n_resting_runs
  noise_of_one_beat <- likelihood_beats * crossprod(runs - at_rest[set_of, ]) /
    (length(set_of) - nrow(sets))
  recorded <- tone_summaries(observed)
  resting_miss <- colMeans(at_rest) - recorded[1, ]

  levels <- seq(min(grid), max(grid), length.out = n_simulated_levels)
  design <- expand.grid(refractory = levels, delay = levels)
  terms <- quadratic_terms(grid)
  later <- rlang::set_names(seq_len(nrow(observed)), observed$position)[-1]
  fits <- lapply(later, function(row) {
    simulated <- simulate_position(row, design)
    # For each set, by how much the simulated change misses the recorded one, against the factors.
    surfaces <- lapply(seq_len(nrow(sets)), function(k) {
      own <- simulated[seq(k, by = nrow(sets), length.out = nrow(design)), ]
      wanted <- at_rest[k, ] + recorded[row, ] - recorded[1, ]
      stats::lm.fit(quadratic_terms(design), sweep(own, 2, wanted))
    })
    noise <- noise_of_one_beat * sum(1 / observed$n_intervals[c(1, row)])
    surface_likelihood(surfaces, terms, noise, resting_miss)
  })
  list(
    log_likelihood = vapply(fits, `[[`, grid$delay, "log_likelihood"),
    miss = vapply(fits, `[[`, c(mean_rr = 0, rmssd = 0), "miss")
  )
}

# One position's `log_likelihood` at each row of `terms`, averaged over the sets' `surfaces`, and
# the larger `miss` of that position and the first. `noise` is the recorded change's covariance.
surface_likelihood <- function(surfaces, terms, noise, resting_miss) {
  by_set <- vapply(surfaces, function(surface) {
    # What the surface cannot follow counts as noise too.
    spread <- noise + crossprod(surface$residuals) / surface$df.residual + diag(1e-10, 3)
    -(stats::mahalanobis(terms %*% surface$coefficients, FALSE, spread) + log(det(spread))) / 2
  }, numeric(nrow(terms)))
  likelihood <- rowMeans(exp(by_set - max(by_set)))
  best <- terms[which.max(likelihood), ]
  change_miss <- rowMeans(vapply(surfaces, \(fit) drop(best %*% fit$coefficients), resting_miss))
  list(
    log_likelihood = log(likelihood + 1e-300),
    miss = pmax(abs(expm1(resting_miss)), abs(expm1(resting_miss + change_miss)))[1:2]
  )
}
