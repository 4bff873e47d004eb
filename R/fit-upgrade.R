# Brings a stored fit or track to today's format. Every method calls this first.
upgrade_estimate <- function(x, call = caller_env()) {
  refuse_later_format(x, call)
  is_fit <- inherits(x, "av_fit")
  if (isTRUE(x$format_version == 1)) {
    # Format 1 had no trained posterior, and no refractory_node.
    x$estimator <- if (has_posterior(x)) "sampler" else "ga"
    x <- if (is_fit) upgrade_fit_1(x) else upgrade_track_1(x)
  }
  if (isTRUE(x$format_version <= 2)) {
    # Format 2 had no model-free columns, and graded poor fits.
    if (!is_fit) x$trends <- cbind(x$trends, model_free_columns(x$data, x$windows))
    x <- withdraw_grades(x, if (is_fit) x$misfit else x$trends$misfit)
  }
  x$format_version <- format_version
  x
}

refuse_later_format <- function(x, call) {
  if (isTRUE(x$format_version > format_version)) {
    abort_avnode("format", c(
      "This result has format {x$format_version}, and this avnode reads up to {format_version}.",
      i = "Install a later version of avnode."
    ), call = call)
  }
}

upgrade_fit_1 <- function(fit) {
  if (has_posterior(fit)) fit$draws <- add_refractory_node(fit$draws)
  fit$pathways[["refractory_node"]] <- mean(
    fit$draws$refractory_node %||% max(fit$pathways[["refractory_sp"]], fit$cn_refractory)
  )
  fit
}

# The joint draws were not kept. The larger of two quantiles is right where one period is clearly
# the longer, and a little low where they are close.
upgrade_track_1 <- function(track) {
  track$trends <- add_refractory_node(track$trends)
  if (has_posterior(track)) {
    old <- track$quantiles
    columns <- c(colnames(old), "refractory_node")
    track$quantiles <- old[, c(colnames(old), "refractory_sp"), , drop = FALSE]
    colnames(track$quantiles) <- columns
    track$quantiles[, "refractory_node", ] <- pmax(
      old[, "refractory_sp", ], old[, "cn_refractory", ]
    )
    track$trends <- cbind(track$trends, window_limits(track$quantiles, "refractory_node"))
  }
  track
}
