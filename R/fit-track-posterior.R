# A posterior for every window. A simulation does not depend on the data, so windows share them: the
# sampler runs once for each group of like windows, and a window draws on the nearest groups' banks.

shared_plan <- list(
  windows_per_group = 80, min_groups = 3,
  sampled_minutes = 4000, # of simulated rhythm in each generation of each group
  n_banks = 3, n_draws = 600, n_tried = c(40, 8), tried_beats = c(2000, 8000), n_fitting = 1,
  block = 1000, # windows that share banks, which bounds the memory
  afr_noise_hz = 0.1 # the gap in a known atrial rate that counts as one standard error
)

# The centiles that are kept of each window's posterior.
kept_probabilities <- c(0, 0.005, 0.01, 1:39 / 40, 0.99, 0.995, 1)

column_quantiles <- function(draws) {
  n <- nrow(draws)
  sorted <- matrix(draws[order(col(draws), draws)], n, dimnames = dimnames(draws))
  sorted[round(1 + (n - 1) * kept_probabilities), ]
}

# A group number for each column of `features`.
group_windows <- function(features) {
  points <- t(features)
  n_groups <- ceiling(nrow(points) / shared_plan$windows_per_group)
  n_groups <- max(n_groups, shared_plan$min_groups)
  if (nrow(unique(points)) <= n_groups) {
    keys <- apply(points, 1, toString)
    return(match(keys, unique(keys)))
  }
  # Any grouping will do, so one that has not converged is no cause for a warning.
  suppressWarnings(stats::kmeans(points, n_groups, iter.max = 30))$cluster
}

# `runs` has each window's valid_runs(), and `afr` its rate or is NULL. Returns a list a window, of
# `features`, `mean`, `quantiles` and the `set` that fits best.
track_block <- function(runs, afr, settings, recorder, tick) {
  n_beats <- min(settings$window, sampler_plan$max_beats)
  # A known rate is one more feature to match, because it differs between windows.
  with_rate <- function(features, rate) {
    if (is.null(afr)) features else rbind(features, rate / shared_plan$afr_noise_hz / sqrt(n_beats))
  }
  rhythms <- do.call(cbind, lapply(runs, observed_features))
  features <- with_rate(rhythms, afr)
  shortest <- vapply(runs, shortest_rr, numeric(1))
  groups <- split(seq_along(runs), group_windows(features))

  whole <- new_prior(settings, afr, max(shortest))
  whole$lower <- pmin(whole$lower, new_prior(settings, afr, min(shortest))$lower)
  minutes <- n_beats * mean(unlist(runs), na.rm = TRUE) / 60000
  size <- sampler_size(shared_plan$sampled_minutes / minutes, settings$effort)
  banks <- lapply(groups, function(members) {
    prior <- new_prior(settings, afr[members], max(shortest[members]))
    targets <- rhythms[, members, drop = FALSE]
    bank <- run_sampler(targets, prior, n_beats, recorder, size, \() tick(0))
    tick(length(members) / 2)
    list(values = bank$values, features = with_rate(bank$features, bank$values[, "afr"]))
  })

  centres <- vapply(groups, \(members) rowMeans(features[, members, drop = FALSE]), features[, 1])
  results <- vector("list", length(runs))
  for (group in seq_along(groups)) {
    members <- groups[[group]]
    near <- nearest_rows(squared_distances(centres, centres[, group]), shared_plan$n_banks)
    n_kept <- nrow(banks[[group]]$values)
    bank <- nearest_to_any(bind_banks(banks[near]), features[, members, drop = FALSE], n_kept)
    posterior_of <- learn_posterior(bank, whole, n_beats)
    found <- lapply(members, \(i) window_posterior(posterior_of, features[, i], bank, afr[i]))
    candidates <- lapply(found, `[[`, "candidates")
    fitting <- fitting_sets(candidates, runs[members], settings, recorder, shared_plan)
    results[members] <- Map(\(x, set) c(x[names(x) != "candidates"], list(set = set)), found, fitting)
    tick(length(members) / 2)
  }
  results
}

# The `n` simulations of a bank that lie nearest to one of the `targets`, or to a sample of them.
nearest_to_any <- function(bank, targets, n) {
  distances <- Inf
  for (i in utils::head(sample.int(ncol(targets)), 24)) {
    distances <- pmin(distances, squared_distances(bank$features, targets[, i]))
  }
  bank_rows(bank, nearest_rows(distances, n))
}

window_posterior <- function(posterior_of, features, bank, afr) {
  found <- posterior_of(features, shared_plan$n_draws)
  draws <- found$draws
  tried <- seq_len(shared_plan$n_tried[1] / 2)
  candidates <- interleave(bank$values[found$rows[tried], ], draws[tried, ])
  if (!is.null(afr)) candidates[, "afr"] <- draws[, "afr"] <- afr
  list(
    features = features, mean = colMeans(draws), quantiles = column_quantiles(draws),
    candidates = candidates
  )
}

# Returns `means` and `fitting` with a row a window, `features` with a column a window, and
# `quantiles` (centile, column, window).
track_posterior <- function(runs_at, n_windows, afr, clock_hz, settings) {
  recorder <- list(clock_hz = clock_hz, engine = engine_settings())
  bar <- cli::cli_progress_bar("Tracking", total = n_windows + 1)
  done <- 0
  tick <- function(windows) {
    done <<- done + windows
    cli::cli_progress_update(set = floor(done), id = bar)
  }
  n_blocks <- ceiling(n_windows / shared_plan$block)
  blocks <- split(seq_len(n_windows), ceiling(seq_len(n_windows) * n_blocks / n_windows))
  results <- do.call(c, lapply(unname(blocks), function(rows) {
    track_block(lapply(rows, runs_at), afr[rows], settings, recorder, tick)
  }))
  stack <- function(name) do.call(rbind, lapply(results, `[[`, name))
  list(
    means = stack("mean"), fitting = stack("set"), features = t(stack("features")),
    quantiles = vapply(results, `[[`, results[[1]]$quantiles, "quantiles")
  )
}
