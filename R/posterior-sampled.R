# The posterior from the sampler, of one segment and of every window of a track.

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
  tick <- function() advance_bar(bar)
  bank <- run_sampler(cbind(target), prior, n_beats, recorder, size, tick)

  distances <- squared_distances(bank$features, target)
  bank <- bank_rows(bank, nearest_rows(distances, posterior_plan$nearest_share * length(distances)))
  found <- learn_posterior(bank, prior, n_beats)(target, posterior_plan$n_draws)
  candidates <- interleave(bank$values, found$draws)
  draws <- add_refractory_node(found$draws[sample.int(nrow(found$draws)), ])
  fitting <- fitting_sets(list(candidates), seen, 1, settings, engine, posterior_plan)[[1]]
  found_in_draws(
    "sampler", draws, fitting, seen,
    prior = prior[c("lower", "upper")], flags = posterior_flags(t(colMeans(draws)), prior, afr)
  )
}

# The sets that stand for the posterior: `plan$n_fitting` of the `candidates` of each of `windows`.
# The first `plan$n_tried[1]` are simulated briefly, and the best `plan$n_tried[2]` of those at
# length.
fitting_sets <- function(candidates, seen, windows, settings, engine, plan) {
  search <- new_search(seen, settings, engine)
  candidates <- lapply(candidates, utils::head, plan$n_tried[1])
  candidates <- Map(function(trial, window) {
    rows <- rank_sets(search, trial, window, plan$n_tried[2])$rows
    trial$sets[unique(pmax(drop(rows), 1)), , drop = FALSE]
  }, run_trials(search, candidates, windows, plan$tried_beats[1]), windows)
  trials <- run_trials(search, candidates, windows, plan$tried_beats[2])
  Map(complementary_sets, list(search), trials, windows, plan$n_fitting)
}

# One trial for each of the `windows`, of its own matrix of `candidates`. One batch keeps the
# engine's lanes full.
run_trials <- function(search, candidates, windows, n_beats) {
  owner <- rep(seq_along(candidates), vapply(candidates, nrow, 1L))
  mean_rr <- search$seen$mean_rr[windows[owner]]
  trial <- run_trial(search, do.call(rbind, candidates), n_beats, mean_rr)
  lapply(unname(split(seq_along(owner), owner)), trial_rows, trial = trial)
}

# The rows of two matrices in turn.
interleave <- function(a, b) {
  rbind(a, b)[order(c(seq_len(nrow(a)), seq_len(nrow(b)))), ]
}

# A simulation does not depend on the data, so for a track the sampler runs once for each group of
# like windows, and a window draws on the nearest groups' banks.
shared_plan <- list(
  windows_per_group = 100, min_groups = 3,
  sampled_minutes = 7000, # of simulated rhythm in each generation of each group
  pooled_centile = 0.25, # simulations are as long as this share of windows' evidence
  n_banks = 3, n_draws = 600, min_share = 0.1,
  n_tried = c(40, 8), tried_beats = c(2000, 8000), n_fitting = 1,
  n_targets = 24, # of a group's windows, which choose the simulations that it learns from
  block = 1000, # windows that share banks, which bounds the memory
  afr_noise_hz = 0.1 # the gap in a known atrial rate that counts as one standard error
)

column_quantiles <- function(draws) {
  n <- nrow(draws)
  sorted <- matrix(draws[order(col(draws), draws)], n, dimnames = dimnames(draws))
  sorted[round(1 + (n - 1) * kept_probabilities), ]
}

# A group number for each column of `features`.
group_windows <- function(features) {
  points <- t(features)
  n_groups <- max(ceiling(nrow(points) / shared_plan$windows_per_group), shared_plan$min_groups)
  if (nrow(unique(points)) <= n_groups) {
    keys <- apply(points, 1, toString)
    return(match(keys, unique(keys)))
  }
  # Any grouping will do, so one that has not converged is no cause for a warning.
  suppressWarnings(stats::kmeans(points, n_groups, iter.max = 30))$cluster
}

# A known rate is one more feature to match, because it differs between windows.
with_rate <- function(features, afr, n_beats) {
  if (is.null(afr)) features else rbind(features, afr / shared_plan$afr_noise_hz / sqrt(n_beats))
}

# A block is a list of some `windows` of those `seen`, their `afr` or NULL, and their pooled
# `features` with the `n_beats` behind them. Returns a list for each window, of its posterior's
# `mean` and `quantiles` and the `set` that fits best.
track_block <- function(block, settings, recorder, tick) {
  afr <- block$afr
  seen <- block$seen
  n_beats <- round(stats::quantile(block$n_beats, shared_plan$pooled_centile, names = FALSE))
  n_beats <- min(n_beats, sampler_plan$max_beats)
  features <- with_rate(block$features, afr, n_beats)
  groups <- split(seq_along(block$windows), group_windows(features))

  shortest <- seen$shortest[block$windows]
  whole <- new_prior(settings, afr, max(shortest))
  whole$lower <- pmin(whole$lower, new_prior(settings, afr, min(shortest))$lower)
  mean_rr <- seen$mean_rr[block$windows]
  size <- sampler_size(shared_plan$sampled_minutes, mean_rr, n_beats, settings$effort)
  banks <- lapply(groups, function(members) {
    prior <- new_prior(settings, afr[members], max(shortest[members]))
    targets <- block$features[, members, drop = FALSE]
    bank <- run_sampler(targets, prior, n_beats, recorder, size, \() tick(0))
    bank$features <- with_rate(bank$features, if (!is.null(afr)) bank$values[, "afr"], n_beats)
    tick(length(members) / 2)
    bank
  })

  centres <- vapply(groups, \(members) rowMeans(features[, members, drop = FALSE]), features[, 1])
  posteriors <- lapply(seq_along(groups), function(group) {
    near <- nearest_rows(squared_distances(centres, centres[, group]), shared_plan$n_banks)
    targets <- features[, groups[[group]], drop = FALSE]
    bank <- nearest_to_any(bind_banks(banks[near]), targets, nrow(banks[[group]]$values))
    learn_posterior(bank, whole, n_beats)
  })
  results <- vector("list", ncol(features))
  for (members in groups) {
    found <- lapply(members, function(i) {
      widening <- sqrt(max(n_beats / block$n_beats[i], 1))
      window_posterior(blend_posteriors(posteriors, centres, features[, i], widening), afr[i])
    })
    candidates <- lapply(found, `[[`, "candidates")
    sets <- fitting_sets(
      candidates, seen, block$windows[members], settings, recorder$engine, shared_plan
    )
    results[members] <- Map(\(x, set) c(x[c("mean", "quantiles")], list(set = set)), found, sets)
    tick(length(members) / 2)
  }
  results
}

# The `n` simulations of a bank that lie nearest to one of the `targets`, or to a sample of them.
nearest_to_any <- function(bank, targets, n) {
  distances <- Inf
  for (i in utils::head(sample.int(ncol(targets)), shared_plan$n_targets)) {
    distances <- pmin(distances, squared_distances(bank$features, targets[, i]))
  }
  bank_rows(bank, nearest_rows(distances, n))
}

# Each group's posterior has a chance error of its own. A window between groups takes draws from
# each, so that trends do not jump where the nearest group changes.
blend_posteriors <- function(posteriors, centres, features, widening) {
  shares <- prop.table(1 / (squared_distances(centres, features) + 1e-12)^2)
  used <- utils::head(order(-shares), max(1, sum(shares >= shared_plan$min_share)))
  sizes <- round(shared_plan$n_draws * prop.table(shares[used]))
  parts <- Map(\(posterior_of, n) posterior_of(features, n, widening), posteriors[used], sizes)
  list(nearest = parts[[1]]$nearest, draws = do.call(rbind, lapply(parts, `[[`, "draws")))
}

window_posterior <- function(found, afr) {
  draws <- found$draws
  n_tried <- shared_plan$n_tried[1] / 2
  spread <- round(seq(1, nrow(draws), length.out = n_tried))
  candidates <- interleave(utils::head(found$nearest, n_tried), draws[spread, ])
  if (!is.null(afr)) candidates[, "afr"] <- draws[, "afr"] <- afr
  draws <- add_refractory_node(draws)
  list(mean = colMeans(draws), quantiles = column_quantiles(draws), candidates = candidates)
}

# Returns a new_found(), with the `quantiles` by centile, column and window.
sampled_track <- function(seen, portraits, windows, afr, settings, engine) {
  recorder <- list(clock_hz = seen$clock_hz, engine = engine)
  rows <- seq_len(nrow(windows))
  bar <- local_progress_bar("Tracking", length(rows) + 1)
  done <- 0
  tick <- function(n_windows) {
    done <<- done + n_windows
    advance_bar(bar, set = floor(done))
  }
  features <- do.call(cbind, lapply(rows, \(i) observed_features(stretch_rr(seen, i))))
  pooled <- pool_windows(features, portraits, windows, settings$window, settings$smooth)
  results <- do.call(c, lapply(even_blocks(length(rows), shared_plan$block), function(i) {
    block <- list(
      seen = seen, windows = i, afr = afr[i], features = pooled$features[, i, drop = FALSE],
      n_beats = pooled$n_beats[i]
    )
    track_block(block, settings, recorder, tick)
  }))
  stack <- function(name) do.call(rbind, lapply(results, `[[`, name))
  means <- stack("mean")
  prior <- new_prior(settings, afr, sampler_plan$cn_refractory_ms[2])
  fitting <- stack("set")
  new_found("sampler", means, fitting, check_fit(fitting, seen), fields = list(
    quantiles = vapply(results, `[[`, results[[1]]$quantiles, "quantiles"),
    flags = posterior_flags(means, prior, afr)
  ))
}
