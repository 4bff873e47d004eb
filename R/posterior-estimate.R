# method = "posterior": the trained networks where they cover the settings, and else the sampler.

# For draw_windows(). `n_other_blocks` serve the papers' two coupling nodes.
trained_fit_plan <- list(n_blocks = 48, n_other_blocks = 32, n_kept = 2000)
trained_track_plan <- list(n_blocks = 12, n_other_blocks = 2, n_kept = 32)

inform_sampler <- function(reason) {
  inform_avnode("sampler", c(
    "The trained posterior does not cover {reason}, so the sampler runs instead.",
    "!" = "It takes from seconds to many minutes, and its answer varies with the seed.",
    "!" = "It assumes steady tone and Poisson input, so its credible intervals are too narrow for
      patients."
  ))
}

# The result of trained_posterior(), or NULL after saying why the sampler must run.
try_trained <- function(portraits, seen, afr, settings, plan, engine) {
  reason <- beyond_training(settings, afr)
  found <- if (is.null(reason)) trained_posterior(portraits, seen, afr, settings, plan, engine)
  if (is.null(found)) inform_sampler(reason %||% "bounds that leave out nearly all that it finds")
  found
}

# `seen` is from observe_windows(), and `afr` is NULL if unknown. Returns the fields of a fit.
posterior_estimate <- function(seen, afr, settings) {
  engine <- engine_settings()
  portraits <- portraits_of(seen$rr, seen$first, seen$last, engine)
  found <- try_trained(portraits, seen, afr, settings, trained_fit_plan, engine)
  found <- if (is.null(found)) {
    sampled_fit(seen, afr, settings, engine)
  } else {
    trained_fit(found, seen, portraits, afr, settings, engine)
  }
  means <- apply(found$draws, 2, mean)
  found$draws <- as.data.frame(found$draws)
  found$fitting <- as.data.frame(found$fitting)
  c(list(
    params = means[param_names], cn_refractory = means[["cn_refractory"]], afr = means[["afr"]],
    error = found$fitting$error[1], pathways = means[summary_columns()]
  ), found)
}

# The networks work in single precision. What the user gave comes back as it was given.
with_known <- function(values, afr, settings) {
  if (!is.null(afr)) values[, "afr"] <- rep(afr, each = nrow(values) / length(afr))
  if (!is.null(settings$cn_refractory)) values[, "cn_refractory"] <- settings$cn_refractory
  values[!is.na(values[, 1]), reported_columns(), drop = FALSE]
}

# A short recording catches the tone at one moment. The training allows for its drift over `beats`.
# The drift that takes longer moves the usual refractory periods too. We take it to be this `share`
# of the other, with which 90% credible intervals cover 90% in the second simulator.
unseen_drift <- c(beats = 400, share = 1.2)

with_unseen_drift <- function(draws, n_beats, settings) {
  unseen <- unseen_drift[["share"]] * sqrt(max(1 - n_beats / unseen_drift[["beats"]], 0))
  periods <- c("refractory_sp", "refractory_fp")
  if (is.null(settings$cn_refractory)) periods <- c(periods, "cn_refractory")
  tone <- exp(stats::rnorm(nrow(draws), 0, unseen * draws[, "drift"]))
  draws[, periods] <- draws[, periods] * tone
  draws[, "refractory_node"] <- pmax(draws[, "refractory_sp"], draws[, "cn_refractory"])
  draws
}

trained_fit <- function(found, seen, portraits, afr, settings, engine) {
  narrow <- with_known(found$draws, afr, settings)
  prior <- trained_prior(settings, afr)
  with_fixed_seed(check_seed_value, {
    draws <- with_unseen_drift(narrow[sample.int(nrow(narrow)), ], sum(!is.na(seen$rr)), settings)
    fitting <- search_segment(new_search(seen, settings, engine, afr, portraits, draws))
  })
  found$evidence <- widen_evidence(found$evidence, narrow, draws)
  c(
    list(
      estimator = "trained", draws = draws, fitting = fitting,
      prior = lapply(prior, `[`, set_columns())
    ),
    found[c("explanations", "capped", "coupling", "evidence")],
    list(flags = posterior_flags(t(colMeans(draws)), prior, afr, is_unfamiliar(portraits, engine)))
  )
}

# The same for the `windows` of a track. Returns `means`, `fitting` and perhaps its `check`, with a
# row a window, and the fields of a track.
posterior_trends <- function(seen, windows, afr, settings) {
  engine <- engine_settings()
  portraits <- portraits_of(seen$rr, seen$first, seen$last, engine)
  pooled <- pool_portraits(portraits, windows, settings$window, settings$smooth)
  found <- try_trained(pooled, seen, afr, settings, trained_track_plan, engine)
  if (is.null(found)) {
    return(sampled_track(seen, portraits, windows, afr, settings, engine))
  }
  found$means <- with_known(found$means, afr, settings)
  found$draws <- with_known(found$draws, afr, settings)
  columns <- c(set_columns(), summary_columns(), "atrial_cv", "drift")
  found$quantiles <- found$quantiles[, columns, , drop = FALSE]
  for (name in c(if (!is.null(afr)) "afr", if (!is.null(settings$cn_refractory)) "cn_refractory")) {
    found$quantiles[, name, ] <- rep(found$means[, name], each = length(kept_probabilities))
  }
  found$unfamiliar <- is_unfamiliar(portraits, engine)
  prior <- trained_prior(settings, afr)
  search <- new_search(seen, settings, engine, afr, portraits, found$draws)
  c(found, with_fixed_seed(check_seed_value, search_track(search)), list(
    estimator = "trained", flags = posterior_flags(found$means, prior, afr, found$unfamiliar)
  ))
}
