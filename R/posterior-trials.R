# A mean of sets that fit need not fit, and no draw has been simulated. So simulations pick the sets
# that stand for a posterior. A `search` is from new_search().

# A long simulation is cut into parts, which fill the engine's lanes, and of which few meet an echo
# that needs the slow engine. A part stays long enough to hold a recording's drift.
least_part_beats <- 2000

# A trial is a list of `sets`, and the `counts` and `moments` of their simulated recordings. Each
# set's drift is made as long as its recording should be, at about its `mean_rr`.
run_trial <- function(search, sets, n_beats, mean_rr) {
  sets <- patient_columns(sets)
  n <- nrow(sets)
  n_parts <- max(n_beats %/% least_part_beats, 1)
  run <- run_patients(
    on_clock(sets[rep(seq_len(n), n_parts), , drop = FALSE], search$seen$clock_hz),
    ceiling(n_beats / n_parts), mean_rr, c("histograms", "moments"), search$engine
  )
  summed <- function(x) matrix(.rowSums(x, length(x) / n_parts, n_parts), ncol = n)
  counts <- summed(run$histograms)
  storage.mode(counts) <- "integer"
  list(sets = sets, counts = counts, moments = summed(run$moments) / n_parts)
}

trial_rows <- function(trial, rows) {
  list(
    sets = trial$sets[rows, , drop = FALSE], counts = trial$counts[, rows, drop = FALSE],
    moments = trial$moments[, rows, drop = FALSE]
  )
}

bind_trials <- function(a, b) {
  list(
    sets = rbind(a$sets, b$sets), counts = cbind(a$counts, b$counts),
    moments = cbind(a$moments, b$moments)
  )
}

# The `rows` and `costs` of the `n` best sets of a trial, a column for each of the `windows`; see
# ranking.h.
rank_sets <- function(search, trial, windows, n) {
  .Call(C_rank, list(
    windows = window_rhythms(search, windows),
    simulated = list(
      counts = trial$counts, mean_rr = trial$moments[1, ], lag1 = moments_lag1(trial$moments),
      afr = trial$sets[, "afr"]
    ),
    by_simulated = search$settings$weight == "simulated", match_rate = search$settings$match_rate,
    same_afr = same_afr_share, n_best = n, threads = search$engine$threads
  ))
}

# The `windows` as av_rhythms.
window_rhythms <- function(search, windows) {
  seen <- search$seen
  list(
    counts = seen$counts[, windows, drop = FALSE], mean_rr = seen$mean_rr[windows],
    lag1 = seen$lag1[windows], afr = search$afr[windows]
  )
}

# A simulation serves the windows whose known atrial rate is within this share of its own.
same_afr_share <- 0.01

has_set_at_rate <- function(search, trial, windows) {
  if (is.null(search$afr)) {
    return(rep(TRUE, length(windows)))
  }
  rates <- trial$sets[, "afr"]
  vapply(search$afr[windows], \(afr) any(abs(rates - afr) <= same_afr_share * afr), NA)
}

# The row of the best set for each of the `windows`. Where none can serve, the first stands in.
best_rows <- function(search, trial, windows) {
  pmax(rank_sets(search, trial, windows, 1)$rows[1, ], 1)
}

# Each of these `rows` of a trial, with its Poincare `error` in its own of the `windows`.
with_errors <- function(search, trial, rows, windows) {
  error <- compare_histograms(
    search$seen$counts, trial$counts, windows, rows, search$settings$weight == "simulated"
  )$error
  cbind(trial$sets[rows, , drop = FALSE], error = error)
}

# The best set for a `window`, and then each time the one that best makes up for what those before
# it lack.
complementary_sets <- function(search, trial, window, n) {
  chosen <- integer()
  pooled <- trial
  for (i in seq_len(n)) {
    chosen[i] <- best_rows(search, pooled, window)
    so_far <- trial_rows(trial, chosen)
    pooled$counts <- trial$counts + as.integer(rowSums(so_far$counts))
    pooled$moments <- (trial$moments + rowSums(so_far$moments)) / (i + 1)
  }
  with_errors(search, trial, chosen, rep(window, n))
}
