#' Simulate a tilt test
#'
#' Runs every set of a population through the protocol, and averages the trends of [rr_trend()]
#' (Plappert et al. 2022, section 2.6). In the `original` model only the atrial input changes. The
#' `extended` model also has the protocol's A_R and A_D. The grid tries other factors in all
#' positions after the first.
#'
#' @param population The result of [tilt_population()]. If it was made from data with atrial rates,
#'   their average trend is the atrial input.
#' @param protocol A [tilt_protocol()].
#' @param n_realisations Whole number, from 1 to 1,000: simulations of each set.
#' @param refractory,delay Numeric vectors without unit: the grid's values of A_R and A_D.
#' @return An object of class `tilt_simulation`, with `print()` and [plot()][plot.tilt_simulation].
#'   `as.data.frame()` gives the `trends`: `model`, `time` (s), `mean_rr`, `rmssd` and `sampen`.
#'   `positions` has the statistics of windows in the middle of each position, and `grid` the same
#'   for each pair of factors.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' tilt <- tilt_simulate(tilt_population(n_sets = 2, n_candidates = 2000), n_realisations = 2)
#' tilt
#' plot(tilt)
#' @export
tilt_simulate <- function(population = tilt_population(), protocol = population$protocol,
                          n_realisations = 10, refractory = c(0.95, 1, 1.05),
                          delay = c(0.9, 1, 1.1)) {
  check_class(population, "tilt_population", "`tilt_population()`")
  check_protocol(protocol)
  n_realisations <- check_number(n_realisations, 1, 1000, whole = TRUE)
  refractory <- check_numbers(refractory, 0.1, 10)
  delay <- check_numbers(delay, 0.1, 10)
  observed <- population$data
  if (!identical(observed$protocol$end, protocol$end)) observed <- NULL
  atrial <- if (has_atrial_rate(observed$metrics)) observed$atrial else protocol_atrial(protocol)
  sets <- population$sets[rep(seq_len(nrow(population$sets)), n_realisations), ]
  run <- tilt_runner(sets, atrial_from_trend(atrial))

  middle <- (protocol$start + protocol$end) / 2
  at <- sort(unique(c(tilt_times(protocol), middle)))
  trends <- rbind(
    data.frame(model = "original", run(with_factors(protocol, 1, 1, rows = TRUE), at)),
    data.frame(model = "extended", run(protocol, at))
  )
  factors <- expand.grid(refractory = refractory, delay = delay)
  grid <- lapply_with_bar(seq_along(factors$delay), "Trying factors", function(i) {
    tried <- run(with_factors(protocol, factors$refractory[i], factors$delay[i]), middle)
    data.frame(factors[i, ], position = protocol$position, tried, row.names = NULL)[-1, ]
  })
  positions <- data.frame(position = protocol$position, trends[trends$time %in% middle, ])
  structure(list(
    trends = trends, positions = positions[c("model", "position", rr_metric_names)],
    grid = data.frame(do.call(rbind, grid), row.names = NULL), atrial = atrial,
    observed = observed$trends, protocol = protocol, simulated = population$simulated,
    n_sets = nrow(population$sets), n_realisations = n_realisations, format_version = format_version
  ), class = "tilt_simulation")
}

# Replaces A_R and A_D, by default in every position but the first.
with_factors <- function(protocol, refractory, delay, rows = -1) {
  protocol$refractory[rows] <- refractory
  protocol$delay[rows] <- delay
  protocol
}

# However short the protocol, a simulation must fill one window of column_trends().
min_trend_beats <- 200

# A function that gives the sets' average trends at the times `at`. Fast and slow sets run apart,
# so that the slow ones are not simulated far past the protocol's end.
tilt_runner <- function(sets, atrial) {
  groups <- split(sets, sets$mean_rr > stats::median(sets$mean_rr))
  function(protocol, at) {
    values <- lapply(groups, function(group) {
      run_batch(
        check_params(group), atrial, max(min_trend_beats, most_beats(protocol, group$mean_rr)),
        plappert$cn_refractory, protocol_tone(protocol),
        reduce = function(series) column_trends(series, at)
      )$reduced
    })
    means <- matrix(colMeans(do.call(rbind, values), na.rm = TRUE), length(at))
    stats::setNames(data.frame(at, means), c("time", rr_metric_names))
  }
}

#' @export
as.data.frame.tilt_simulation <- function(x, ...) {
  warn_unused_dots(...)
  x$trends
}

#' @export
print.tilt_simulation <- function(x, ...) {
  cat(sprintf(
    "<Tilt simulation> %d sets%s, %d realisations each\n",
    x$n_sets, if (x$simulated) " of simulated patients" else "", x$n_realisations
  ))
  print(x$positions, digits = 3, row.names = FALSE)
  invisible(x)
}
