# A posterior for every window. A simulation does not depend on the data, so windows share them: the
# sampler runs once for each group of like windows, and a window draws on the nearest groups' banks.

shared_plan <- list(
  max_groups = 40, min_groups = 4, windows_per_group = 16, size = 128, n_banks = 5, n_nearest = 900,
  n_tried = c(32, 6), tried_beats = c(2000, 8000),
  block = 1500, # windows that share banks, which bounds the memory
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
  n_groups <- min(max(n_groups, shared_plan$min_groups), shared_plan$max_groups)
  if (nrow(unique(points)) <= n_groups) {
    keys <- apply(points, 1, toString)
    return(match(keys, unique(keys)))
  }
  # Any grouping will do, so one that has not converged is no cause for a warning.
  suppressWarnings(stats::kmeans(points, n_groups, iter.max = 30))$cluster
}

# `runs` has each window's valid_runs(), and `afr` its rate or is NULL. Returns a list a window, of
# `mean`, `quantiles` and the `fitting` set.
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
  centre_of <- function(members, of) rowMeans(of[, members, drop = FALSE])
  centres <- vapply(groups, centre_of, features[, 1], features)

  whole <- new_prior(settings, afr, max(shortest))
  whole$lower <- pmin(whole$lower, new_prior(settings, afr, min(shortest))$lower)
  limits <- value_limits(whole)
  banks <- lapply(groups, function(members) {
    prior <- new_prior(settings, afr[members], stats::median(shortest[members]))
    target <- centre_of(members, rhythms)
    bank <- run_sampler(target, prior, n_beats, recorder, \() tick(0), shared_plan$size)
    tick(length(members) / 2)
    list(values = bank$values, features = with_rate(bank$features, bank$values[, "afr"]))
  })

  results <- vector("list", length(runs))
  for (group in seq_along(groups)) {
    near <- nearest_rows(squared_distances(centres, centres[, group]), shared_plan$n_banks)
    bank <- bind_banks(banks[near])
    angles <- to_angles(bank$values, limits)
    for (i in groups[[group]]) {
      rows <- nearest_rows(squared_distances(bank$features, features[, i]), shared_plan$n_nearest)
      moved <- adjust_to_target(angles[rows, ], bank$features[, rows], features[, i], n_beats)
      draws <- within_rule(from_angles(moved, limits), whole)
      tried <- seq_len(shared_plan$n_tried[1] / 2)
      sets <- interleave(bank$values[rows[tried], ], draws[tried, ])
      if (!is.null(afr)) sets[, "afr"] <- draws[, "afr"] <- afr[i]
      fitting <- fitting_sets(
        sets, runs[[i]], settings, recorder, shared_plan$n_tried, shared_plan$tried_beats, 1
      )
      results[[i]] <- list(
        mean = colMeans(draws), quantiles = column_quantiles(draws), fitting = fitting[1, ]
      )
      tick(1 / 2)
    }
  }
  results
}

# Returns `means` and `fitting`, with a row a window, and `quantiles` (centile, column, window).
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
    means = stack("mean"), fitting = stack("fitting"),
    quantiles = vapply(results, `[[`, results[[1]]$quantiles, "quantiles")
  )
}
