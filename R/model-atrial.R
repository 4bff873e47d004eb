# The time that the atria take to depolarise, as in the example of Karlsson et al.
atrial_dead_time_ms <- 50

#' Poisson atrial input
#'
#' Describes impulses that reach the AV node at random. Each interval is a dead time plus an
#' exponential wait.
#'
#' `rate` is the papers' lambda, not the atrial fibrillatory rate (AFR) that an ECG shows. With the
#' default dead time, `rate = afr / (1 - 0.05 * afr)`. Functions that take `afr` convert it
#' themselves.
#'
#' @param rate Number in Hz, from 0.1 to 1,000: the rate of the exponential wait. For [av_sweep()]
#'   it may hold one value for each parameter set.
#' @param dead_time Number in ms, from 0 to 1,000.
#' @return An object of class `av_atrial`, for [av_simulate()] and [av_sweep()].
#' @examples
#' atrial_poisson(8)
#' @export
atrial_poisson <- function(rate, dead_time = 50) {
  input <- list(
    rate = check_numbers(rate, 0.1, 1000, "Hz"),
    dead_time = check_number(dead_time, 0, 1000, "ms")
  )
  structure(input, class = c("av_atrial_poisson", "av_atrial"))
}

#' @export
print.av_atrial_poisson <- function(x, ...) {
  cat(sprintf(
    "<Poisson atrial input> rate %s Hz, dead time %g ms\n",
    toString(signif(x$rate, 3), width = 40), x$dead_time
  ))
  invisible(x)
}

# The Poisson input whose impulses come at the fibrillatory rate `afr`.
atrial_from_afr <- function(afr) {
  atrial_poisson(afr / (1 - atrial_dead_time_ms / 1000 * afr), atrial_dead_time_ms)
}

check_atrial <- function(atrial, n_sets = 1, call = caller_env()) {
  check_class(atrial, "av_atrial", "`atrial_poisson()`", call = call)
  if (!length(atrial$rate) %in% c(1, n_sets)) {
    abort_avnode(
      "argument", "{.arg atrial} has {length(atrial$rate)} rates for {n_sets} parameter set{?s}.",
      call = call
    )
  }
  atrial
}

# The input of some of a batch's sets.
atrial_rows <- function(atrial, rows) {
  if (length(atrial$rate) > 1) atrial$rate <- atrial$rate[rows]
  atrial
}
