# The posterior of one segment.

posterior_plan <- list(
  sampled_minutes = 10000, # of simulated rhythm in each generation
  nearest_share = 0.6, n_draws = 1500, n_tried = c(800, 300), tried_beats = c(3000, 20000),
  n_fitting = 10
)

# `afr` is NULL if unknown. Returns the posterior's `draws`, and the `fitting` sets.
fit_posterior <- function(rr, afr, clock_hz, settings) {
  recorder <- list(clock_hz = clock_hz, engine = engine_settings())
  prior <- new_prior(settings, afr, shortest_rr(rr))
  target <- observed_features(rr)
  n_beats <- min(sum(poincare_counts(rr)) + 1, sampler_plan$max_beats)
  size <- sampler_size(posterior_plan$sampled_minutes, rr, n_beats, settings$effort)
  bar <- cli::cli_progress_bar("Sampling", total = sum(sampler_stages$generations))
  tick <- function() cli::cli_progress_update(id = bar)
  bank <- run_sampler(cbind(target), prior, n_beats, recorder, size, tick)

  distances <- squared_distances(bank$features, target)
  bank <- bank_rows(bank, nearest_rows(distances, posterior_plan$nearest_share * length(distances)))
  found <- learn_posterior(bank, prior, n_beats)(target, posterior_plan$n_draws)
  candidates <- interleave(bank$values, found$draws)
  list(
    draws = found$draws[sample.int(nrow(found$draws)), ], prior = prior,
    fitting = fitting_sets(list(candidates), list(rr), settings, recorder, posterior_plan)[[1]]
  )
}

posterior_estimate <- function(rr, afr, clock_hz, settings) {
  found <- fit_posterior(rr, afr, clock_hz, settings)
  means <- apply(found$draws, 2, mean)
  list(
    params = means[param_names], cn_refractory = means[["cn_refractory"]], afr = means[["afr"]],
    error = found$fitting[[1, "error"]], pathways = means[summary_columns()],
    draws = as.data.frame(found$draws), fitting = as.data.frame(found$fitting),
    prior = found$prior[c("lower", "upper")]
  )
}
