# The trained networks, and what goes into them; see posterior.h.

# The first rows of a portrait, as in portrait.h.
portrait_rows <- c(count = 1, mean = 2, spread = 3, skew = 4, shortest = 5, lag1 = 6)

# Few beats make the features noisy and biased. So `scaling` has their `centre` and `scale` (a row a
# feature) at each of a few `log_counts` of beats, and each portrait takes those of its own count.
scaled_features <- function(portraits, scaling) {
  weights <- apply(diag(length(scaling$log_counts)), 1, function(at_knots) {
    stats::approx(scaling$log_counts, at_knots, portraits[portrait_rows[["count"]], ], rule = 2)$y
  })
  weights <- matrix(weights, ncol(portraits))
  (portraits - tcrossprod(scaling$centre, weights)) / tcrossprod(scaling$scale, weights)
}

# In standard deviations. Further out, the networks' answers would run wild.
max_network_input <- 8

# A column for each portrait. `afr` and `cn_refractory` are NULL if unknown; their four and three
# rows are then zero. Their constants only bring the training's values near to mean 0 and sd 1, and
# belong to the weights. `gap` is how far the coupling node lies below the shortest RR intervals,
# and `impulses` the number of atrial impulses for each beat, both as logarithms.
network_inputs <- function(portraits, scaling, afr, cn_refractory) {
  known <- matrix(0, 7, ncol(portraits))
  if (!is.null(cn_refractory)) {
    gap <- log(cn_refractory) - portraits[portrait_rows[["shortest"]], ]
    known[1:4, ] <- rbind(1, log(cn_refractory / 350) / 0.4, gap / 0.3, gap / (abs(gap) + 0.05))
  }
  if (!is.null(afr)) {
    impulses <- log(afr / 1000) + portraits[portrait_rows[["mean"]], ]
    known[5:7, ] <- rbind(1, (afr - 6) / 2, (impulses - 1.4) / 0.4)
  }
  inputs <- rbind(scaled_features(portraits, scaling), known)
  pmax(pmin(inputs, max_network_input), -max_network_input)
}

# The portraits of the stretches of `rr` from each of `first` to `last`, a column each.
portraits_of <- function(rr, first = 1, last = length(rr), engine = engine_settings()) {
  .Call(C_portraits, rr, as.double(first), as.double(last), engine$threads)
}

trained_networks <- function() {
  trained_weights("posterior", function(stored) {
    stored$weights <- .Call(C_unpack_weights, stored$weights)
    stored
  })
}

# These keep a call into C short.
windows_per_call <- 256

# What the networks are asked about: the `portraits` of some windows, and their `afr` and
# `cn_refractory` or NULL. One `cn_refractory` serves them all.
new_case <- function(portraits, afr = NULL, cn_refractory = NULL) {
  if (!is.null(cn_refractory)) cn_refractory <- rep_len(cn_refractory, ncol(portraits))
  list(
    portraits = portraits, afr = afr, cn_refractory = cn_refractory,
    inputs = network_inputs(portraits, trained_networks()$scaling, afr, cn_refractory)
  )
}

# Calls `routine` with the inputs of a few windows at a time, and binds the columns that it gives.
over_windows <- function(case, engine, routine) {
  weights <- trained_networks()$weights
  run_in_chunks(ncol(case$inputs), windows_per_call, function(rows) {
    routine(c(engine, list(
      afr = case$afr[rows], cn_refractory = case$cn_refractory[rows], weights = weights,
      inputs = case$inputs[, rows, drop = FALSE]
    )), rows)
  })
}

# Each window's `log_odds` that the coupling node limits the rate, and its `novelty`.
weigh_windows <- function(case, engine) {
  lapply(over_windows(case, engine, function(args, rows) .Call(C_weigh, args)), drop)
}

drawn_columns <- function() c(rownames(trained_quantities), "refractory_node", "atrial_cv")

# A block draws twice as many, and more follow until the prior has accepted these.
least_draws_per_block <- 24

# Draws `n_blocks` for each window, with the coupling node's explanation in its
# own of `shares`. Returns their `means` (a row a window), their `quantiles` (probability, column,
# window), and up to `n_kept` of the `draws` (a row each, window by window).
draw_windows <- function(case, shares, space, engine, n_blocks, probabilities = numeric(),
                         n_kept = 0) {
  found <- over_windows(case, engine, function(args, rows) {
    .Call(C_draw, c(args, space[c("lower", "upper")], list(
      plan = trained_quantities, shares = shares[rows], dead_time = atrial_dead_time_ms,
      thinning = concealment_thinning, n_blocks = n_blocks, probabilities = probabilities,
      n_kept = n_kept
    )))
  })
  columns <- drawn_columns()
  by_row <- function(x) {
    matrix(x, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns))
  }
  dim(found$quantiles) <- c(length(probabilities), length(columns), ncol(case$portraits))
  dimnames(found$quantiles) <- list(NULL, columns, NULL)
  list(means = by_row(found$means), draws = by_row(found$kept), quantiles = found$quantiles)
}
