# A mean of sets that fit need not fit, and adjusted draws have not been simulated. So simulations
# pick the sets that stand for a posterior.

# The relative miss in mean RR, and the miss in lag-1 autocorrelation, that double a cost.
doubling_misses <- c(rate = 0.025, lag1 = 0.15)

# A column for each row of `metrics`: the means of RR, of its square, and of its product with the
# next. Unlike the autocorrelation, these can be averaged over sets.
raw_moments <- function(metrics) {
  mean_rr <- metrics[, "mean_rr"]
  variance <- metrics[, "rmssd"]^2 / (2 * (1 - metrics[, "lag1"]))
  rbind(mean_rr, variance + mean_rr^2, metrics[, "lag1"] * variance + mean_rr^2)
}

# A trial is a list of `sets`, and the `counts` and `moments` of their simulations. This simulates a
# list of matrices of sets in one batch, which keeps the engine's lanes full.
run_trials <- function(candidates, n_beats, recorder) {
  run <- run_sets(do.call(rbind, candidates), n_beats, recorder, histograms = TRUE)
  moments <- raw_moments(run$metrics)
  owner <- rep(seq_along(candidates), vapply(candidates, nrow, 1L))
  Map(function(sets, i) {
    list(sets = sets, counts = run$histograms[, i], moments = moments[, i])
  }, candidates, split(seq_along(owner), owner))
}

# For each set of a trial, how badly it matches `observed` once pooled with the `chosen` ones.
pooled_cost <- function(trial, observed, chosen = integer()) {
  counts <- trial$counts + as.integer(rowSums(trial$counts[, chosen, drop = FALSE]))
  moments <- (trial$moments + rowSums(trial$moments[, chosen, drop = FALSE])) / (length(chosen) + 1)
  lag1 <- (moments[3, ] - moments[1, ]^2) / (moments[2, ] - moments[1, ]^2)
  misses <- rbind(moments[1, ] / observed$mean_rr - 1, lag1 - observed$lag1) / doubling_misses
  penalty <- observed$match_rate * colSums(misses^2, na.rm = TRUE)
  ifelse(is.na(moments[1, ]), Inf, poincare_error(observed$target, counts) * (1 + penalty))
}

best_sets <- function(trial, observed, n) {
  trial$sets[nearest_rows(pooled_cost(trial, observed), n), ]
}

# The best set, and then each time the one that best makes up for what those before it lack.
complementary_sets <- function(trial, observed, n) {
  chosen <- integer()
  for (i in seq_len(n)) chosen[i] <- nearest_rows(pooled_cost(trial, observed, chosen), 1)
  error <- poincare_error(observed$target, trial$counts[, chosen, drop = FALSE])
  cbind(trial$sets[chosen, , drop = FALSE], error = error)
}

# For each of `runs`, from valid_runs(), picks `plan$n_fitting` of its `candidates`. The first
# `plan$n_tried[1]` are simulated briefly, and the best `plan$n_tried[2]` of those at length.
fitting_sets <- function(candidates, runs, settings, recorder, plan) {
  observed <- lapply(runs, function(rr) {
    list(
      target = poincare_target(rr, settings$weight), match_rate = settings$match_rate,
      mean_rr = mean(rr, na.rm = TRUE), lag1 = rr_autocorrelation(rr, 1)
    )
  })
  candidates <- lapply(candidates, \(sets) utils::head(sets[, set_columns()], plan$n_tried[1]))
  trials <- run_trials(candidates, plan$tried_beats[1], recorder)
  candidates <- Map(best_sets, trials, observed, plan$n_tried[2])
  trials <- run_trials(candidates, plan$tried_beats[2], recorder)
  Map(complementary_sets, trials, observed, plan$n_fitting)
}

# The rows of two matrices in turn.
interleave <- function(a, b) {
  rbind(a, b)[order(c(seq_len(nrow(a)), seq_len(nrow(b)))), ]
}
