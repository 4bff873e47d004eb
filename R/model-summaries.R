# What a parameter set does in a long simulation.

# Enough to give the per-pathway summaries to about 1 ms.
summary_beats <- 20000

set_columns <- function() c(param_names, "cn_refractory", "afr")

summary_columns <- function() c(pathway_columns, "slow_share")

# What each row of `params` does in a long simulation: the per-pathway summaries and its rhythm.
# With `observed`, a column of Poincare counts for each row, also its `misfit`.
simulated_summaries <- function(params, afr, cn_refractory, observed = NULL, clock_hz = NA) {
  run <- run_batch(
    params, atrial_from_afr(afr), summary_beats, cn_refractory,
    clock_hz = clock_hz, histograms = !is.null(observed), metrics = TRUE
  )
  metrics <- as.data.frame(run$metrics)
  summaries <- cbind(
    metrics[summary_columns()],
    heart_rate = 60000 / metrics$mean_rr, metrics[c("rmssd", "lag1")]
  )
  if (!is.null(observed)) {
    misfit_of <- function(i) misfit_ratio(observed[, i], run$histograms[, i])
    summaries$misfit <- vapply(seq_len(nrow(params)), misfit_of, numeric(1))
  }
  summaries
}
