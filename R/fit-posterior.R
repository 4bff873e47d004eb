# From a bank of simulations near a recording to draws from the posterior.

posterior_plan <- list(
  nearest_share = 0.7, ridge = 0.05, n_draws = 1000,
  # The search for draws that fit: how many are simulated, on how many beats, in each round.
  n_tried = c(400, 60, 16), tried_beats = c(4000, 15000, 40000), n_fitting = 5,
  doubling_rate_miss = 0.025, doubling_lag1_miss = 0.15
)

nearest_rows <- function(distances, n) {
  utils::head(order(distances), n)
}

# Limits for each column of a bank's values.
value_limits <- function(prior) {
  upper <- function(name) prior$upper[paste0(name, c("_fp", "_sp"))]
  longest <- function(least, rise) upper(least) + upper(rise)
  list(
    lower = c(prior$lower, numeric(5)),
    upper = c(prior$upper, longest("r_min", "r_delta"), 10 * longest("d_min", "d_delta"), 1)
  )
}

# Values as angles, which any shift leaves within `limits`.
to_angles <- function(values, limits) {
  unit <- (t(values) - limits$lower) / pmax(limits$upper - limits$lower, 1e-9)
  t(asin(sqrt(pmin(pmax(unit, 0), 1))))
}

from_angles <- function(angles, limits) {
  t(limits$lower + (limits$upper - limits$lower) * sin(t(angles))^2)
}

# Regression adjustment (Beaumont et al. 2002): moves each simulated set to where it would lie if
# its features had been the `target`'s. The ridge keeps features that hardly vary in the bank, and
# that the model therefore cannot match, from moving the sets far.
adjust_to_target <- function(angles, features, target, n_beats) {
  n <- ncol(features)
  centre <- rowMeans(features)
  centred <- features - centre
  scatter <- tcrossprod(centred) + diag(posterior_plan$ridge * n / n_beats, nrow(features))
  slopes <- solve(scatter, centred %*% angles)
  means <- colMeans(angles)
  residuals <- angles - t(centred) %*% slopes - rep(means, each = n)
  # Fitted residuals are too small, and the slopes are themselves uncertain.
  widening <- sqrt((n + nrow(features)) / (n - nrow(features)))
  widening * residuals + rep(means + drop((target - centre) %*% slopes), each = n)
}

# Leaves out the draws that the adjustment moved across the two-pathway rule, unless few would stay.
within_rule <- function(draws, prior) {
  kept <- if (prior$ordered) is_ordered(draws[, param_names]) else TRUE
  if (mean(kept) < 0.1) draws else draws[kept, ]
}

# A mean of sets that fit need not fit, and adjusted draws have not been simulated. So rounds of
# ever longer simulations pick those of `sets` that match `rr`. Returns `n`, best first.
fitting_sets <- function(sets, rr, settings, recorder, n_tried, n_beats, n) {
  target <- poincare_target(rr, settings$weight)
  observed <- c(mean(rr, na.rm = TRUE), rr_autocorrelation(rr, 1))
  for (round in seq_along(n_tried)) {
    sets <- utils::head(sets, n_tried[round])
    run <- run_sets(sets, n_beats[round], recorder, target = target)
    misses <- cbind(
      (run$mean_rr / observed[1] - 1) / posterior_plan$doubling_rate_miss,
      (run$metrics[, "lag1"] - observed[2]) / posterior_plan$doubling_lag1_miss
    )
    cost <- run$error * (1 + settings$match_rate * rowSums(misses^2, na.rm = TRUE))
    sets <- cbind(sets[, set_columns()], error = run$error)[order(cost), ]
  }
  utils::head(sets, n)
}

# The rows of two matrices in turn.
interleave <- function(a, b) {
  rbind(a, b)[order(c(seq_len(nrow(a)), seq_len(nrow(b)))), ]
}

# `afr` is NULL if unknown. Returns the posterior's `draws`, and the `fitting` sets.
fit_posterior <- function(rr, afr, clock_hz, settings) {
  recorder <- list(clock_hz = clock_hz, engine = engine_settings())
  prior <- new_prior(settings, afr, shortest_rr(rr))
  target <- observed_features(rr)
  n_beats <- min(sum(poincare_counts(rr)) + 1, sampler_plan$max_beats)
  bar <- cli::cli_progress_bar("Sampling", total = sampler_plan$generations)
  bank <- run_sampler(target, prior, n_beats, recorder, \() cli::cli_progress_update(id = bar))

  distances <- squared_distances(bank$features, target)
  bank <- bank_rows(bank, nearest_rows(distances, posterior_plan$nearest_share * length(distances)))
  limits <- value_limits(prior)
  angles <- adjust_to_target(to_angles(bank$values, limits), bank$features, target, n_beats)
  draws <- within_rule(from_angles(angles, limits), prior)
  list(
    draws = draws[utils::head(sample.int(nrow(draws)), posterior_plan$n_draws), ], prior = prior,
    fitting = fitting_sets(
      interleave(bank$values, draws), rr, settings, recorder,
      posterior_plan$n_tried, posterior_plan$tried_beats, posterior_plan$n_fitting
    )
  )
}
