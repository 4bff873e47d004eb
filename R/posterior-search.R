# Draws miss a recording's histogram by chance, and by what the networks do not read. A search from
# the best of them comes closer, for the check of fit alone. No estimate depends on it.
#
# A descent settles on one kind of account of the histogram, and it may be the wrong one. So the
# search gains more from several fresh starts than from a longer run.

# Traits that the networks do not estimate and the search may still vary, with their ranges.
searched_traits <- rbind(
  lower = c(drift_skew = -1.2, drift_power = 0), upper = c(drift_skew = 0.6, drift_power = 2)
)

# A fresh start begins at the best of `n_draws`, and descends for `n_steps`. This `share` of the
# draws have the coupling node's explanation, because the search is for any set that fits, however
# unlikely the posterior finds it.
fresh_start <- list(n_draws = 48, n_steps = 12, share = 0.6)

# A fit's fresh starts, the beats for which their results are simulated, and the number of sets that
# then stand for it.
segment_plan <- list(n_starts = 6, final_beats = 12000, n_fitting = 10)

# `seen` is from observe_windows(), with a column of `portraits` for each window. `afr` is NULL if
# unknown. `draws` are the posterior's, equally many for each window and in their order.
new_search <- function(seen, portraits, afr, draws, settings, engine) {
  prior <- trained_prior(settings, afr)
  list(
    seen = seen, portraits = portraits, afr = afr, draws = draws, settings = settings,
    engine = engine, prior = list(
      lower = c(prior$lower, searched_traits["lower", ]),
      upper = c(prior$upper, searched_traits["upper", ])
    )
  )
}

# `n` of the `draws` for each of the `windows`, at random, as sets for a search. The draws are
# `n_each` rows for each window.
pick_draws <- function(draws, n_each, windows, n) {
  picked <- replicate(length(windows), sample.int(n_each, n, replace = n > n_each))
  rows <- c(picked) + rep(windows - 1, each = n) * n_each
  traits <- latin_hypercube(length(rows), searched_traits["lower", ], searched_traits["upper", ])
  cbind(patient_columns(draws[rows, , drop = FALSE]), traits)
}

posterior_draws <- function(search, windows, n) {
  pick_draws(search$draws, nrow(search$draws) / length(search$seen$mean_rr), windows, n)
}

# `n` draws from the own beats of each of the `windows`, which may repeat. Where the bounds leave
# none, the posterior's stand in.
unpooled_draws <- function(search, windows, n) {
  distinct <- unique(windows)
  case <- new_case(
    search$portraits[, distinct, drop = FALSE], search$afr[distinct], search$settings$cn_refractory
  )
  shares <- if (is.null(case$cn_refractory)) {
    rep(fresh_start$share, length(distinct))
  } else {
    explanation_shares(case, search$engine, settled = FALSE)$shares
  }
  n_each <- n * max(tabulate(match(windows, distinct)))
  n_blocks <- ceiling(n_each / least_draws_per_block)
  space <- search$settings$space
  found <- draw_windows(case, shares, space, search$engine, n_blocks, n_kept = n_each)
  draws <- pick_draws(found$draws, n_each, match(windows, distinct), n)
  lacking <- is.na(draws[, 1])
  if (any(lacking)) draws[lacking, ] <- posterior_draws(search, windows, n)[lacking, ]
  draws
}

# The set that a fresh start finds for each of the `windows`.
start_afresh <- function(search, windows) {
  draws <- unpooled_draws(search, windows, fresh_start$n_draws)
  descend(search, draws, windows, fresh_start$n_steps)
}

# The sets that stand for one segment.
search_segment <- function(search) {
  sets <- start_afresh(search, rep(1, ceiling(segment_plan$n_starts * search$settings$effort)))
  trial <- run_trial(search, sets, segment_plan$final_beats, search$seen$mean_rr)
  complementary_sets(search, trial, 1, segment_plan$n_fitting)
}
