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

# `seen` is from observe_windows(), and `afr` is NULL if unknown. Returns a new_found().
posterior_estimate <- function(seen, afr, settings) {
  engine <- engine_settings()
  portraits <- portraits_of(seen$rr, seen$first, seen$last, engine)
  trained <- try_trained(portraits, seen, afr, settings, trained_fit_plan, engine)
  if (is.null(trained)) {
    sampled_fit(seen, afr, settings, engine)
  } else {
    trained_fit(trained, seen, portraits, afr, settings, engine)
  }
}

# A new_found() for the `draws` of one segment, with more `fields` in the dots.
found_in_draws <- function(estimator, draws, fitting, seen, ...) {
  new_found(
    estimator, t(apply(draws, 2, mean)), fitting, check_fit(fitting[1, , drop = FALSE], seen),
    fields = rlang::list2(draws = as.data.frame(draws), ...)
  )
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

trained_fit <- function(trained, seen, portraits, afr, settings, engine) {
  narrow <- with_known(trained$draws, afr, settings)
  prior <- trained_prior(settings, afr)
  with_fixed_seed(check_seed_value, {
    draws <- with_unseen_drift(narrow[sample.int(nrow(narrow)), ], sum(!is.na(seen$rr)), settings)
    fitting <- search_segment(new_search(seen, settings, engine, afr, portraits, draws))
  })
  found_in_draws(
    "trained", draws, fitting, seen,
    prior = lapply(prior, `[`, set_columns()), !!!trained[c("explanations", "capped", "coupling")],
    evidence = widen_evidence(trained$evidence, narrow, draws),
    flags = posterior_flags(t(colMeans(draws)), prior, afr, is_unfamiliar(portraits, engine))
  )
}

# As posterior_estimate(), for the `windows` of a track.
posterior_trends <- function(seen, windows, afr, settings) {
  engine <- engine_settings()
  portraits <- portraits_of(seen$rr, seen$first, seen$last, engine)
  pooled <- pool_portraits(portraits, windows, settings$window, settings$smooth)
  trained <- try_trained(pooled, seen, afr, settings, trained_track_plan, engine)
  if (is.null(trained)) {
    return(sampled_track(seen, portraits, windows, afr, settings, engine))
  }
  means <- with_known(trained$means, afr, settings)
  draws <- with_known(trained$draws, afr, settings)
  traits <- c("atrial_cv", "drift")
  quantiles <- trained$quantiles[, c(set_columns(), summary_columns(), traits), , drop = FALSE]
  for (name in c(if (!is.null(afr)) "afr", if (!is.null(settings$cn_refractory)) "cn_refractory")) {
    quantiles[, name, ] <- rep(means[, name], each = length(kept_probabilities))
  }
  unfamiliar <- is_unfamiliar(portraits, engine)
  search <- new_search(seen, settings, engine, afr, portraits, draws)
  searched <- with_fixed_seed(check_seed_value, search_track(search))
  new_found(
    "trained", means, searched$fitting, searched$check,
    columns = c(as.data.frame(means)[traits], list(unfamiliar = unfamiliar)),
    fields = rlang::list2(
      quantiles = quantiles, draws = draws,
      !!!trained[c("explanations", "capped", "coupling", "evidence")],
      flags = posterior_flags(means, trained_prior(settings, afr), afr, unfamiliar)
    )
  )
}

# A track keeps each window's posterior as quantiles: an array of probability, column and window.

kept_probabilities <- c(0, 0.005, 0.01, 1:39 / 40, 0.99, 0.995, 1)

# The level of the intervals in tables, summaries and plots.
shown_level <- 0.9

interval_tails <- function(level = shown_level) {
  (1 + c(-1, 1) * check_number(level, 0.01, 0.99)) / 2
}

limit_names <- function(columns) {
  paste0(rep(columns, each = 2), c("_lower", "_upper"))
}

# A row a window and a column for each of `columns`, interpolated at one `probability`.
window_quantile <- function(quantiles, columns, probability) {
  below <- findInterval(probability, kept_probabilities, all.inside = TRUE)
  part <- (probability - kept_probabilities[below]) / diff(kept_probabilities[below + 0:1])
  values <- quantiles[below, columns, ]
  values <- values + part * (quantiles[below + 1, columns, ] - values)
  matrix(values, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns))
}

window_limits <- function(quantiles, columns = colnames(quantiles), tails = interval_tails()) {
  limits <- lapply(tails, window_quantile, quantiles = quantiles, columns = columns)
  in_pairs <- do.call(cbind, limits)[, order(rep(seq_along(columns), 2)), drop = FALSE]
  stats::setNames(as.data.frame(in_pairs), limit_names(columns))
}

interval_widths <- function(quantiles, columns, tails = interval_tails()) {
  window_quantile(quantiles, columns, tails[2]) - window_quantile(quantiles, columns, tails[1])
}
