# Averages a track's posteriors over time, but only between windows whose rhythm is alike, so that
# noise goes and a sudden change stays.

smooth_plan <- list(
  n_directions = 4, # of the features: those in which the windows differ most
  tolerance = 3, # the gap between two windows, in its standard errors, that leaves 61% of a weight
  max_neighbours = 200
)

# Each window's place along those directions, in standard errors of a gap between two windows.
rhythm_places <- function(features, n_beats) {
  centred <- features - rowMeans(features)
  basis <- eigen(tcrossprod(centred), symmetric = TRUE)$vectors[, seq_len(smooth_plan$n_directions)]
  crossprod(basis, centred) * sqrt(n_beats / 2)
}

# `values` and `features` have a column for each window, and `time` rises. Weights fall to zero at
# `reach`, in the unit of `time`.
smooth_alike <- function(values, features, n_beats, time, reach) {
  if (reach == 0) {
    return(values)
  }
  places <- rhythm_places(features, n_beats)
  first <- findInterval(time - reach, time, left.open = TRUE) + 1
  last <- findInterval(time + reach, time)
  values[] <- vapply(seq_along(time), function(i) {
    stride <- ceiling((last[i] - first[i] + 1) / smooth_plan$max_neighbours)
    near <- union(i, seq(first[i], last[i], by = stride))
    gaps <- squared_distances(places[, near, drop = FALSE], places[, i])
    weights <- (1 - abs(time[near] - time[i]) / reach) * exp(-gaps / (2 * smooth_plan$tolerance^2))
    # As a change from the window's own values, so that given ones stay exactly as they are.
    values[, i] + drop((values[, near, drop = FALSE] - values[, i]) %*% weights) / sum(weights)
  }, values[, 1])
  values
}

# `found` is from track_posterior(). A known atrial rate stays as it is.
smooth_posteriors <- function(found, windows, afr_known, settings) {
  time <- (windows$time_start + windows$time_end) / 2
  n_beats <- min(settings$window, sampler_plan$max_beats)
  smooth <- function(values) smooth_alike(values, found$features, n_beats, time, settings$smooth)
  columns <- setdiff(colnames(found$means), if (afr_known) "afr")
  found$means[, columns] <- t(smooth(t(found$means[, columns, drop = FALSE])))
  found$quantiles[, columns, ] <- smooth(matrix(found$quantiles[, columns, ], ncol = length(time)))
  found
}
