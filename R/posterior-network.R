# The trained networks, and what goes into them; see posterior.h.

# The first rows of a portrait, as in portrait.h.
portrait_rows <- c(count = 1, mean = 2, spread = 3, skew = 4, shortest = 5, lag1 = 6)

# A column for each portrait. `scaling` has the `centre` and `scale` of each feature. `afr` and
# `cn_refractory` are NULL if unknown; their four and three rows are then zero.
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
  inputs <- rbind((portraits - scaling$centre) / scaling$scale, known)
  inputs[inputs > 8] <- 8
  inputs[inputs < -8] <- -8
  inputs
}

# The portraits of the stretches of `rr` from each of `first` to `last`, a column each.
portraits_of <- function(rr, first = 1, last = length(rr), engine = engine_settings()) {
  .Call(C_portraits, rr, as.double(first), as.double(last), engine$threads)
}

# Of a fixed, made-up series. The stored networks hold their answer to it.
reference_portrait <- function() {
  i <- 1:1200
  rr <- 420 + 500 * ((i^2 * 0.6180339887) %% 1)^2 + 30 * sin(i / 40) + 40 * ((i^3 * 0.4142135) %% 1)
  portraits_of(replace(rr, i %% 97 == 0, NA))
}

# Read on first use.
trained_networks <- local({
  networks <- NULL
  function() {
    if (is.null(networks)) {
      stored <- readRDS(system.file("networks.rds", package = "avnode", mustWork = TRUE))
      stored$weights <- .Call(C_unpack_weights, stored$weights)
      networks <<- stored
    }
    networks
  }
})

# These keep a call into C short.
windows_per_call <- 256

# A case is a list of the windows' `portraits`, and their `afr` and `cn_refractory` or NULL. Calls
# `routine` with the inputs of a few windows at a time, and binds the columns that it gives.
over_windows <- function(case, engine, routine) {
  networks <- trained_networks()
  n <- ncol(case$portraits)
  run_in_chunks(n_sets = n, per_call = windows_per_call, function(rows) {
    known <- list(afr = case$afr[rows], cn_refractory = case$cn_refractory[rows])
    inputs <- network_inputs(
      case$portraits[, rows, drop = FALSE], networks$scaling, known$afr, known$cn_refractory
    )
    routine(c(engine, known, list(weights = networks$weights, inputs = inputs)), rows)
  })
}

# Each window's `log_odds` that the coupling node limits the rate, and its `novelty`.
weigh_windows <- function(case, engine) {
  lapply(over_windows(case, engine, function(args, rows) .Call(C_weigh, args)), drop)
}

drawn_columns <- function() c(rownames(trained_quantities), "refractory_node", "atrial_cv")

# Draws about 45 times `n_blocks` for each window, with the coupling node's explanation in its
# own of `shares`. Returns their `means` (a row a window), their `quantiles` (probability, column,
# window), and up to `n_kept` of the `draws` (a row each, window by window).
draw_windows <- function(case, shares, space, engine, n_blocks, probabilities = numeric(),
                         n_kept = 0) {
  found <- over_windows(case, engine, function(args, rows) {
    .Call(C_draw, c(args, space[c("lower", "upper")], list(
      plan = trained_quantities, shares = shares[rows], dead_time = atrial_dead_time_ms,
      n_blocks = n_blocks, probabilities = probabilities, n_kept = n_kept
    )))
  })
  columns <- drawn_columns()
  by_row <- function(x) {
    matrix(x, ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns))
  }
  sizes <- c(length(probabilities), length(columns), ncol(case$portraits))
  list(
    means = by_row(found$means), draws = by_row(found$kept),
    quantiles = array(found$quantiles, sizes, list(NULL, columns, NULL))
  )
}
