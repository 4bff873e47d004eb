# The check of fit: a long simulation of each window's set, beside what was recorded.

# The simulations of the check of fit draw from this seed, and leave the user's stream alone.
check_seed_value <- 1

# `sets` has a row for each window of `seen`, from observe_windows(). Returns a row each: the set's
# summaries, its `heart_rate`, `rmssd` and `lag1`, and its `misfit`.
check_fit <- function(sets, seen, engine = engine_settings()) {
  sets <- patient_columns(as.matrix(sets))
  keys <- drop(sets %*% sqrt(seq_len(ncol(sets))))
  own <- match(keys, unique(keys)) # neighbours often share a set
  run <- with_fixed_seed(check_seed_value + 1, run_patients(
    on_clock(sets[!duplicated(keys), , drop = FALSE], seen$clock_hz), summary_beats,
    seen$mean_rr[!duplicated(keys)], c("metrics", "histograms", "moments"), engine
  ))
  moments <- run$moments[, own, drop = FALSE]
  summaries <- cbind(run$metrics[own, , drop = FALSE], cn_refractory = sets[, "cn_refractory"])
  data.frame(
    add_refractory_node(summaries)[, summary_columns(), drop = FALSE],
    heart_rate = 60000 / moments[1, ], rmssd = sqrt(2 * pmax(moments[2, ] - moments[3, ], 0)),
    lag1 = moments_lag1(moments),
    misfit = misfit_ratio(seen$counts, run$histograms, seq_along(own), own), row.names = NULL
  )
}
