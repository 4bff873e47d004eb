# A mean of sets that fit need not fit, and no draw has been simulated. So simulations pick the sets
# that stand for a posterior. `seen` is from observe_windows() throughout.

# The relative miss in mean RR, and the miss in lag-1 autocorrelation, that double a cost.
doubling_misses <- c(rate = 0.025, lag1 = 0.15)

# A trial is a list of `sets`, and the `counts` and `moments` of their simulated recordings.
run_trial <- function(sets, n_beats, seen, engine) {
  sets <- patient_columns(sets)
  run <- run_patients(
    on_clock(sets, seen$clock_hz), n_beats, mean(seen$mean_rr), c("histograms", "moments"), engine
  )
  list(sets = sets, counts = run$histograms, moments = run$moments)
}

trial_rows <- function(trial, rows) {
  list(
    sets = trial$sets[rows, , drop = FALSE], counts = trial$counts[, rows, drop = FALSE],
    moments = trial$moments[, rows, drop = FALSE]
  )
}

# One trial for each of a list of matrices of sets. One batch keeps the engine's lanes full.
run_trials <- function(candidates, n_beats, seen, engine) {
  trial <- run_trial(do.call(rbind, candidates), n_beats, seen, engine)
  owner <- rep(seq_along(candidates), vapply(candidates, nrow, 1L))
  lapply(unname(split(seq_along(owner), owner)), trial_rows, trial = trial)
}

observed_window <- function(i, seen, settings) {
  list(
    target = list(counts = seen$counts[, i], by_simulated = settings$weight == "simulated"),
    match_rate = settings$match_rate, mean_rr = seen$mean_rr[i], lag1 = seen$lag1[i]
  )
}

# The factor by which misses in heart rate and autocorrelation raise the cost of each set.
rhythm_penalty <- function(moments, observed) {
  misses <- rbind(moments[1, ] / observed$mean_rr - 1, moments_lag1(moments) - observed$lag1)
  penalty <- 1 + observed$match_rate * colSums((misses / doubling_misses)^2, na.rm = TRUE)
  replace(penalty, is.na(moments[1, ]), Inf)
}

# For each set of a trial, how badly it matches `observed` once pooled with the `chosen` ones.
pooled_cost <- function(trial, observed, chosen = integer()) {
  if (length(chosen) > 0) {
    sums <- trial_rows(trial, chosen)
    trial$counts <- trial$counts + as.integer(rowSums(sums$counts))
    trial$moments <- (trial$moments + rowSums(sums$moments)) / (length(chosen) + 1)
  }
  poincare_error(observed$target, trial$counts) * rhythm_penalty(trial$moments, observed)
}

best_sets <- function(trial, observed, n) {
  trial$sets[nearest_rows(pooled_cost(trial, observed), n), , drop = FALSE]
}

# The best set, and then each time the one that best makes up for what those before it lack.
complementary_sets <- function(trial, observed, n) {
  chosen <- integer()
  for (i in seq_len(n)) chosen[i] <- nearest_rows(pooled_cost(trial, observed, chosen), 1)
  error <- poincare_error(observed$target, trial$counts[, chosen, drop = FALSE])
  cbind(trial$sets[chosen, , drop = FALSE], error = error)
}

# For each of the `windows`, picks `plan$n_fitting` of its `candidates`. The first `plan$n_tried[1]`
# are simulated briefly, and the best `plan$n_tried[2]` of those at length.
fitting_sets <- function(candidates, seen, windows, settings, engine, plan) {
  observed <- lapply(windows, observed_window, seen, settings)
  candidates <- lapply(candidates, utils::head, plan$n_tried[1])
  trials <- run_trials(candidates, plan$tried_beats[1], seen, engine)
  candidates <- Map(best_sets, trials, observed, plan$n_tried[2])
  trials <- run_trials(candidates, plan$tried_beats[2], seen, engine)
  Map(complementary_sets, trials, observed, plan$n_fitting)
}

# 1 to `n` in equal blocks of at most `size`.
even_blocks <- function(n, size) {
  unname(split(seq_len(n), ceiling(seq_len(n) * ceiling(n / size) / n)))
}

# The rows of two matrices in turn.
interleave <- function(a, b) {
  rbind(a, b)[order(c(seq_len(nrow(a)), seq_len(nrow(b)))), ]
}
