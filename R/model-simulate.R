# The exact engine.

max_simulated_beats <- 1e7

network_args <- function(params, tone, cn_refractory, cn_delay) {
  list(
    params = check_param_set(params),
    tone = check_tone(tone),
    cn_refractory = check_number(cn_refractory, 0, max_param_ms, "ms"),
    cn_delay = check_number(cn_delay, 0, max_param_ms, "ms")
  )
}

pathway_names <- function(slow) {
  c("fast", "slow")[slow + 1]
}

#' Conduct atrial impulses through the AV node
#'
#' Runs the model of [av_params()] on given atrial impulses, event by event in double precision.
#'
#' The model is chaotic: a difference in rounding can change the beats after a few dozen. Compare
#' long runs by their distributions.
#'
#' When two delays outlast a refractory period, an impulse can echo between model nodes for ever.
#' The run therefore ends `horizon` ms after the last arrival, with a warning if impulses are still
#' under way.
#'
#' @param arrivals Numeric vector in ms, from 0 and not decreasing: when impulses reach the AV node.
#' @param params Named numeric vector in ms, as from [av_params()].
#' @param tone An [av_tone()] or [av_tone_respiration()].
#' @param cn_refractory,cn_delay Numbers in ms: the coupling node's refractory period and delay.
#' @param horizon Number in ms, at most one hour: how long to go on after the last arrival.
#' @return A data frame with one row a beat: `time_ms`, and `pathway`, which is `"slow"` or
#'   `"fast"` by where the impulse entered.
#' @examples
#' av_conduct(c(0, 180, 420, 600, 790, 1100), av_params())
#' @export
av_conduct <- function(arrivals, params, tone = av_tone(), cn_refractory = 250, cn_delay = 60,
                       horizon = 10000) {
  args <- network_args(params, tone, cn_refractory, cn_delay)
  args$arrivals <- check_numbers(arrivals, 0, 1e11, "ms")
  if (is.unsorted(arrivals)) {
    abort_avnode("argument", c(
      "{.arg arrivals} goes backwards at position {which(diff(arrivals) < 0)[1] + 1}.",
      i = "Give times, not intervals: {.fn cumsum} converts them."
    ))
  }
  args$horizon <- max(arrivals) + check_number(horizon, 0, 3.6e6, "ms")
  beats <- .Call(C_conduct, args)
  if (beats$pending) {
    warn_avnode("echo", c(
      "The run ended at its horizon, {horizon} ms after the last arrival, with impulses under way.",
      i = "An echo sustains itself when two delays outlast a refractory period."
    ))
  }
  data.frame(time_ms = beats$time_ms, pathway = pathway_names(beats$slow))
}

#' Simulate an RR series
#'
#' Drives the exact model of [av_conduct()] with random atrial input, from rest at time 0.
#'
#' @inheritParams av_conduct
#' @param atrial The atrial input, from [atrial_poisson()] or [atrial_pearson()].
#' @param n_beats Whole number, at most 10 million: how many RR intervals to give.
#' @param ... Must be empty.
#' @inheritParams rr_series
#' @return An [rr_series()] with the further column `pathway`, for the beat that ends each RR
#'   interval.
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8), n_beats = 1000)
#' summary(x)
#' @export
av_simulate <- function(params, atrial, n_beats, tone = av_tone(), cn_refractory = 250, ...,
                        cn_delay = 60, start = NULL, clock_hz = NULL) {
  check_no_dots(...)
  args <- network_args(params, tone, cn_refractory, cn_delay)
  args$atrial <- check_atrial(atrial)
  args$n_beats <- check_number(n_beats, 1, max_simulated_beats, whole = TRUE) + 1
  start <- parse_start(start)
  clock_hz <- check_clock(clock_hz)
  args$seed <- draw_seed()

  beats <- .Call(C_simulate, args)
  time <- beats$time_ms / 1000
  if (!is.na(clock_hz)) time <- floor(time * clock_hz) / clock_hz
  x <- new_rr_series(
    time[-1], 1000 * diff(time),
    reason = exclusion(list(), n_beats), start = start, clock_hz = clock_hz, rhythm = "simulated"
  )
  x$pathway <- pathway_names(beats$slow[-1])
  x
}
