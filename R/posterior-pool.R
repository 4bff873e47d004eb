# Pools the evidence of neighbouring windows; see pool.h.

# In beats, as in portrait.h.
most_evidence <- 3000

# Each window's level, spread, skewness and lag-1 dependence, in standard errors of a gap between
# two windows of `n_beats`.
rhythm_places <- function(portraits, n_beats) {
  places <- portraits[portrait_rows[c("mean", "spread", "skew", "lag1")], , drop = FALSE]
  spread <- exp(stats::median(places[2, ]))
  places / c(spread, sqrt(1 / 2), sqrt(6), 1) * sqrt(n_beats / 2)
}

# `portraits` and `features` have a column for each row of `windows`, which hold `n_beats` each.
# Weights fall to zero at `reach` s. Returns the pooled `features`, and the `n_beats` that each
# column then stands for.
pool_windows <- function(features, portraits, windows, n_beats, reach) {
  pooled <- .Call(C_pool, list(
    features = features, places = rhythm_places(portraits, n_beats), reach = reach,
    time = window_middles(windows),
    duration = as.double(windows$time_end - windows$time_start)
  ))
  list(features = pooled$features, n_beats = n_beats * pooled$n_windows)
}

pool_portraits <- function(portraits, windows, n_beats, reach) {
  pooled <- pool_windows(portraits, portraits, windows, n_beats, reach)
  pooled$features[portrait_rows[["count"]], ] <- log(pmin(pooled$n_beats, most_evidence))
  pooled$features
}
