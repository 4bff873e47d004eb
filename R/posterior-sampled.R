# The posterior of one segment from the sampler.

posterior_plan <- list(
  sampled_minutes = 10000, # of simulated rhythm in each generation
  nearest_share = 0.6, n_draws = 1500, n_tried = c(800, 300), tried_beats = c(3000, 20000),
  n_fitting = 10
)

# `seen` is from observe_windows(), and `afr` is NULL if unknown.
sampled_fit <- function(seen, afr, settings, engine) {
  rr <- seen$rr
  recorder <- list(clock_hz = seen$clock_hz, engine = engine)
  prior <- new_prior(settings, afr, shortest_rr(rr))
  target <- observed_features(rr)
  n_beats <- min(sum(poincare_counts(rr)) + 1, sampler_plan$max_beats)
  size <- sampler_size(posterior_plan$sampled_minutes, rr, n_beats, settings$effort)
  bar <- local_progress_bar("Sampling", sum(sampler_stages$generations))
  tick <- function() cli::cli_progress_update(id = bar)
  bank <- run_sampler(cbind(target), prior, n_beats, recorder, size, tick)

  distances <- squared_distances(bank$features, target)
  bank <- bank_rows(bank, nearest_rows(distances, posterior_plan$nearest_share * length(distances)))
  found <- learn_posterior(bank, prior, n_beats)(target, posterior_plan$n_draws)
  candidates <- interleave(bank$values, found$draws)
  draws <- add_refractory_node(found$draws[sample.int(nrow(found$draws)), ])
  list(
    estimator = "sampler", draws = draws, prior = prior[c("lower", "upper")],
    fitting = fitting_sets(list(candidates), seen, 1, settings, engine, posterior_plan)[[1]],
    flags = posterior_flags(t(colMeans(draws)), prior, afr)
  )
}
