# Pools the evidence of neighbouring windows, but only of those whose rhythm is alike, so that noise
# goes and a sudden change stays.

pool_plan <- list(
  n_directions = 4, # of the features: those in which the windows differ most
  tolerance = 3, # the gap between two windows, in its standard errors, that leaves 61% of a weight
  max_neighbours = 200
)

# Each window's place along those directions, in standard errors of a gap between two windows.
rhythm_places <- function(features, n_beats) {
  basis <- main_directions(features, pool_plan$n_directions)
  crossprod(basis, features - rowMeans(features)) * sqrt(n_beats / 2)
}

# `features` has a column for each row of `windows`, which hold `n_beats` each. Weights fall to zero
# at `reach` s. Returns the pooled `features`, and the `n_beats` that each column then stands for.
pool_windows <- function(features, windows, n_beats, reach) {
  time <- (windows$time_start + windows$time_end) / 2
  duration <- windows$time_end - windows$time_start
  places <- rhythm_places(features, n_beats)
  first <- findInterval(time - reach, time, left.open = TRUE) + 1
  last <- findInterval(time + reach, time)
  pooled <- vapply(seq_along(time), function(i) {
    stride <- ceiling((last[i] - first[i] + 1) / pool_plan$max_neighbours)
    near <- union(i, seq(first[i], last[i], by = stride))
    gaps <- squared_distances(places[, near, drop = FALSE], places[, i])
    weights <- (1 - abs(time[near] - time[i]) / max(reach, 1e-9)) *
      exp(-gaps / (2 * pool_plan$tolerance^2))
    weights <- weights / sum(weights)
    overlap <- pmax(1 - abs(outer(time[near], time[near], "-")) / duration[i], 0)
    c(n_beats / drop(weights %*% overlap %*% weights), features[, near, drop = FALSE] %*% weights)
  }, numeric(nrow(features) + 1))
  list(features = pooled[-1, , drop = FALSE], n_beats = pooled[1, ])
}
