# Pools the evidence of neighbouring windows, but only of those whose rhythm is alike, so that noise
# goes and a sudden change stays.

pool_plan <- list(
  tolerance = 3, # the gap between two windows, in its standard errors, that leaves 61% of a weight
  max_neighbours = 200,
  most_evidence = 3000 # in beats, as in portrait.h
)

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
  time <- (windows$time_start + windows$time_end) / 2
  duration <- windows$time_end - windows$time_start
  places <- rhythm_places(portraits, n_beats)
  first <- findInterval(time - reach, time, left.open = TRUE) + 1
  last <- findInterval(time + reach, time)
  pooled <- vapply(seq_along(time), function(i) {
    stride <- ceiling((last[i] - first[i] + 1) / pool_plan$max_neighbours)
    near <- unique(c(i, seq.int(first[i], last[i], by = stride)))
    gaps <- squared_distances(places[, near, drop = FALSE], places[, i])
    weights <- (1 - abs(time[near] - time[i]) / max(reach, 1e-9)) *
      exp(-gaps / (2 * pool_plan$tolerance^2))
    weights <- weights / sum(weights)
    apart <- 1 - abs(rep(time[near], each = length(near)) - time[near]) / duration[i]
    overlap <- sum(tcrossprod(weights) * apart * (apart > 0))
    c(n_beats / overlap, features[, near, drop = FALSE] %*% weights)
  }, numeric(nrow(features) + 1))
  list(features = pooled[-1, , drop = FALSE], n_beats = pooled[1, ])
}

pool_portraits <- function(portraits, windows, n_beats, reach) {
  pooled <- pool_windows(portraits, portraits, windows, n_beats, reach)
  pooled$features[portrait_rows[["count"]], ] <- log(pmin(pooled$n_beats, pool_plan$most_evidence))
  pooled$features
}
