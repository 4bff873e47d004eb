# The positions of Plappert 2022, with the mean atrial intervals in ms of its Table 3, and its tone.
paper_positions <- data.frame(
  position = c("supine", "head-down", "head-up"), mu = c(147.5, 151.1, 146.2),
  refractory = c(1, 1, 0.95), delay = c(1, 0.9, 0.9)
)

# What a study without any atrial rate is taken to have in all positions.
assumed_mu_ms <- paper_positions$mu[1]

# The shortest and the longest position that a protocol may have.
position_limits_s <- c(30, 7200)

#' A tilt protocol
#'
#' Describes the positions of a tilt test, in order. The first is the reference, on which parameter
#' sets are chosen. The default is the test of Plappert et al. (2022).
#'
#' Each other argument has one value for each position, or one for all. `mu`, `refractory` and
#' `delay` default to the paper's value for positions named as there, and to the supine value for
#' any other: mean atrial intervals from the rates in its Table 3 (147.5, 151.1 and 146.2 ms), A_R
#' of 1, 1 and 0.95, and A_D of 1, 0.9 and 0.9.
#'
#' The `sigma` of 20 ms is the package's own choice, within the 15 to 30 ms of the paper's
#' sensitivity analysis. The paper's tilt simulation follows a `sigma` measured in its patients,
#' which changes with time and is published only as a picture.
#'
#' With these defaults, the fall in RMSSD that the paper's patients show head-down does not
#' reproduce; see `vignette("tilt")`.
#'
#' @param positions Character vector of at least two different names.
#' @param duration Numbers in s, from 30 to 7,200.
#' @param mu,sigma Numbers in ms: the mean and standard deviation of atrial intervals.
#' @param refractory,delay Numbers without unit: A_R and A_D of [av_tone()].
#' @return A data frame of class `tilt_protocol` with one row a position, and its `start` and `end`
#'   in s.
#' @inherit av_tone references
#' @examples
#' tilt_protocol()
#' tilt_protocol(c("supine", "standing"), duration = c(600, 300), refractory = c(1, 0.9))
#' @export
tilt_protocol <- function(positions = c("supine", "head-down", "head-up"), duration = 300,
                          mu = NULL, sigma = 20, refractory = NULL, delay = NULL) {
  are_names <- is.character(positions) && !anyNA(positions)
  if (!are_names || length(positions) < 2 || anyDuplicated(positions) > 0) {
    abort_argument("positions", "two or more different names", positions)
  }
  n <- length(positions)
  paper <- paper_positions[match(positions, paper_positions$position, nomatch = 1), ]
  column <- function(x, default, min, max, unit = NULL, arg = caller_arg(x)) {
    rep_len(check_numbers(x %||% default, min, max, unit, size = c(1, n), arg = arg), n)
  }
  duration <- column(duration, NULL, position_limits_s[1], position_limits_s[2], "s")
  protocol <- data.frame(
    position = positions, start = cumsum(duration) - duration, end = cumsum(duration),
    mu = column(mu, paper$mu, 20, 5000, "ms"),
    sigma = column(sigma, NULL, 0, 1000, "ms"),
    refractory = column(refractory, paper$refractory, 0.1, 10),
    delay = column(delay, paper$delay, 0.1, 10)
  )
  structure(protocol, class = c("tilt_protocol", "data.frame"))
}

check_protocol <- function(protocol) {
  check_class(protocol, "tilt_protocol", "`tilt_protocol()`")
}

protocol_tone <- function(protocol) {
  av_tone(as_steps(protocol$start, protocol$refractory), as_steps(protocol$start, protocol$delay))
}

# A data frame of time, mu and sigma.
protocol_atrial <- function(protocol) {
  mu <- as_steps(protocol$start, protocol$mu)
  data.frame(time = mu$time, mu = mu$value, sigma = as_steps(protocol$start, protocol$sigma)$value)
}

atrial_from_trend <- function(trend) {
  atrial_pearson(trend[c("time", "mu")], trend[c("time", "sigma")])
}

# Trends have a point this often, in s.
tilt_step_s <- 20

tilt_times <- function(protocol) {
  seq(tilt_step_s / 2, max(protocol$end), by = tilt_step_s)
}

# Enough beats to last the protocol, at a resting mean RR of `mean_rr`, with a quarter to spare.
most_beats <- function(protocol, mean_rr) {
  speed_up <- 1.25 / min(1, protocol$refractory, protocol$mu / protocol$mu[1])
  ceiling(1000 * max(protocol$end) / min(mean_rr) * speed_up)
}
