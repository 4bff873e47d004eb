# The time that the atria take to depolarise, as in the example of Karlsson et al.
atrial_dead_time_ms <- 50

# The probabilities of a table of quantiles in atrial.h.
tail_probabilities <- local({
  entry <- 0:(31 * 32 + 1)
  2^(entry %/% 32 - 32) * (1 + entry %% 32 / 32)
})

#' Poisson atrial input
#'
#' Describes impulses that reach the AV node at random. Each atrial interval is a dead time plus an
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

#' Pearson IV atrial input
#'
#' Describes impulses whose intervals are independent draws from [dpearson4()], as in Plappert et
#' al. (2022). Each atrial interval has the mean and standard deviation of the time at which it
#' begins. Negative intervals are dropped, and none is over 20 s.
#'
#' @param mean,sd Numbers in ms, the mean from 20 to 5,000 and the standard deviation from 0 to
#'   1,000, or trends as in [av_tone()]. For [av_sweep()] they may hold one number for each set.
#' @inheritParams dpearson4
#' @return An object of class `av_atrial`, for [av_simulate()] and [av_sweep()].
#' @examples
#' atrial_pearson(150, 20)
#' atrial_pearson(data.frame(time = c(0, 600), value = c(150, 170)), 20)
#' @export
atrial_pearson <- function(mean, sd, skewness = 1, kurtosis = 6) {
  input <- list(mean = check_trend(mean, 20, 5000, "ms"), sd = check_trend(sd, 0, 1000, "ms"))
  shape <- pearson4_shape(0, 1, skewness, kurtosis)
  p <- tail_probabilities
  input$quantiles <- c(pearson4("quantile", p, shape), pearson4("quantile", p, shape, FALSE))
  structure(input, class = c("av_atrial_pearson", "av_atrial"))
}

#' @export
print.av_atrial_pearson <- function(x, ...) {
  cat(sprintf(
    "<Pearson IV atrial input> mean %s ms, sd %s ms\n", format_trend(x$mean), format_trend(x$sd)
  ))
  invisible(x)
}

# The fields of an input that hold one value for each set.
per_set_fields <- function(atrial) {
  is_many <- function(name) is.numeric(atrial[[name]]) && length(atrial[[name]]) > 1
  Filter(is_many, c("rate", "mean", "sd"))
}

check_atrial <- function(atrial, n_sets = 1) {
  check_class(atrial, "av_atrial", "`atrial_poisson()` or `atrial_pearson()`")
  for (name in per_set_fields(atrial)) {
    if (length(atrial[[name]]) != n_sets) {
      abort_avnode(
        "argument", "{.arg atrial} has {length(atrial[[name]])} {name}s for {n_sets} set{?s}."
      )
    }
  }
  atrial
}

# The input of some of a batch's sets.
atrial_rows <- function(atrial, rows) {
  for (name in per_set_fields(atrial)) atrial[[name]] <- atrial[[name]][rows]
  atrial
}

afr_limits_hz <- c(2, 15)

# The mean of the five patients of Karlsson 2021, whose lambda of 8.7 Hz is an AFR of 6.05 Hz.
default_afr_hz <- 6

check_afr <- function(afr, size = 1) {
  check_numbers(afr, afr_limits_hz[1], afr_limits_hz[2], "Hz", size = size)
}
