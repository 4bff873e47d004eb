# How the sampler picks the sets that stand for its posterior, among its own simulations.

# For each of the `windows`, it picks `plan$n_fitting` of its `candidates`.
# The first `plan$n_tried[1]` are simulated briefly, and the best `plan$n_tried[2]` of those at
# length.
fitting_sets <- function(candidates, seen, windows, settings, engine, plan) {
  search <- list(seen = seen, settings = settings, engine = engine)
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
