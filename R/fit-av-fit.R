#' Fit the AV node model to a segment
#'
#' Finds the parameters whose simulated Poincare histogram matches that of `x`. It suits 15 to 30
#' minutes of atrial fibrillation (AF); [av_track()] follows longer recordings.
#'
#' The 12 parameters trade off against each other, and some are barely fixed by RR intervals. Read
#' the per-pathway summaries first: each pathway's mean refractory period and total delay as they
#' occur in a simulation, and the slow pathway's share of beats, defined in [av_sweep()]. No
#' estimate is clinically validated.
#'
#' @section The posterior:
#' `method = "posterior"` finds all the sets that the data support, and so gives
#' [intervals][confint.av_fit]. The estimates are their means. The prior is flat within `bounds` and
#' the two-pathway rule. The coupling node's refractory period is estimated from 200 ms up to the
#' shortest intervals (at most 700 ms), and an unknown atrial rate from 4 to 9 Hz.
#'
#' The method is approximate Bayesian computation. Sequential Monte Carlo brings a population of
#' sets close to the data in RR histogram, dependence between successive intervals, mean RR and
#' lag-1 autocorrelation. A quadratic regression then corrects each set for the distance that is
#' left. Simulations are as long as the data, up to 3,000 beats, so intervals stop narrowing there.
#'
#' A mean of sets that fit need not fit. Ten draws are therefore kept as `fitting`: the one that
#' matches the data best, and those that best make up for what it lacks. The first gives the error,
#' the fitted rhythm and the misfit ratio. `simulate()` and the plots use all ten.
#'
#' @section Check of fit:
#' `misfit` is the Poincare error over the error that sampling noise alone would give. It is near 1
#' if the model could have made the data. Summaries and plots flag a ratio over 2 as a poor fit.
#' A longer series shows the same mismatch more clearly, and so has a higher ratio.
#'
#' @section The genetic algorithm:
#' `method = "ga"` is the search of Karlsson et al. (2021), section 2.5, for the lowest [av_score()]
#' error. Five islands of 300 sets evolve for six generations. The better half of each joins the
#' main population, which evolves for up to 15 generations on simulations that grow from 3,000 to
#' 10,000 beats. The best 15 are ranked again on 50,000. The paper stops there. The package reports
#' their mean instead of the winner if its error is within 5%, because that recovers known
#' parameters better. The ranked sets are kept as `finalists`.
#'
#' The paper leaves these settings to a supplement, so they are the package's: tournaments of three;
#' crossover in 80% of matings; no mating between sets closer than half the population's mean
#' distance; mutation of two genes a child, by a normal step of 7% of the range, and of more once
#' that mean distance is under 20% of the range. A mutation also moves its gene up to 40% of the
#' way to the middle of the range, where parameters that the data do not fix then settle. The search
#' stops when the mean best error of three generations has changed by under 2%, three times running.
#'
#' @section Rhythm check:
#' A series is refused if its rhythm annotations mark no AF. Without annotations, a block of 100
#' intervals counts as AF if the median difference between intervals one, two and three apart is
#' each over 7% of the median interval. Under 25% of such blocks is refused, and under 60% gives a
#' warning. This guards against the wrong file and is no diagnosis. A fit also needs 200 pairs of
#' adjacent valid intervals.
#'
#' @section Atrial rate:
#' A trend is reduced to one median a minute. Values over 0.5 Hz and three robust standard
#' deviations from the median of the surrounding 70 minutes are dropped, where Karlsson et al.
#' (2022) do so by eye, and the rest is smoothed with their 70-minute triangular window.
#'
#' @param x An [rr_series()] or a numeric vector of intervals in ms. Or an ECG: the result of
#'   [read_ecg()] or [ecg_beats()], or the path of an ECG file.
#' @param afr The atrial fibrillatory rate: a number in Hz from 2 to 15, or a trend as a data frame
#'   with `time` (s from the start of the recording) and `afr` (Hz, `NA` where unknown), or the
#'   path of a file with such a trend. With `NULL`, an ECG gives its own rate; otherwise the
#'   posterior estimates it, and the genetic algorithm assumes 6 Hz, with a message.
#' @param method String: `"posterior"`, which gives intervals, or `"ga"`, the papers' genetic
#'   algorithm.
#' @param ... Must be empty.
#' @param check_rhythm `TRUE` or `FALSE`. `FALSE` fits the series whatever its rhythm, and takes in
#'   the intervals outside annotated AF.
#' @param cn_refractory Number in ms: the coupling node's refractory period. `NULL` takes the mean
#'   of the ten shortest intervals, as the papers do, but passes over those under 85% of the second
#'   centile as false detections. The posterior takes that as the upper limit of its estimate.
#' @param bounds Named list of lower and upper bounds in ms, such as `list(r_min_sp = c(200, 400))`.
#'   The others keep those of Karlsson et al. (2022): `r_min` 150 to 650, `r_delta` 0 to 700,
#'   `d_min` 0 to 30, `d_delta` 0 to 75, and time constants 40 to 300.
#' @param ordered `TRUE` or `FALSE`: whether the slow pathway must have the shorter refractory
#'   period and the longer delay after every length of rest (Plappert et al. 2022). Without this
#'   rule the pathways can swap names.
#' @param match_rate `TRUE` or `FALSE`. The Poincare error barely sees the thin tails that move the
#'   heart rate. With `TRUE` the genetic algorithm ranks sets by that error times
#'   `1 + (miss / 0.05)^2`, where `miss` is the relative miss in mean RR. `FALSE` ranks by the error
#'   alone, as the papers do. The error reported is the plain one either way. For the posterior it
#'   sets whether heart rate and autocorrelation count in the choice of the `fitting` draws.
#' @param effort Number from 0.1 to 10 that scales the posterior sampler's population, and with it
#'   most of the time. Raise it if two seeds disagree. Below 1, intervals are less reliable.
#' @inheritParams av_score
#' @return An object of class `av_fit`, with the [methods][av_fit-methods] `print()`, `summary()`,
#'   `coef()`, `simulate()` and `as.data.frame()`, and [plot()][plot.av_fit]. It is a list that
#'   holds, among others, `params`, `cn_refractory`, `afr`, `error`, `misfit`, `pathways` and
#'   `data`, and for a posterior the data frames `draws` and `fitting`.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 1500)
#' fit <- av_fit(x, afr = 6, effort = 0.3) # a quick look
#' summary(fit)
#' @export
av_fit <- function(x, afr = NULL, method = "posterior", ..., check_rhythm = TRUE,
                   cn_refractory = NULL, bounds = NULL, ordered = TRUE,
                   weight = c("observed", "simulated"), match_rate = TRUE, effort = 1) {
  check_no_dots(...)
  method <- check_choice(method, c("posterior", "ga"))
  settings <- fit_settings(cn_refractory, bounds, ordered, weight, match_rate, effort)
  input <- fit_input(x, afr)
  x <- fittable_series(input$x, check_rhythm)
  check_coupling_node(settings$cn_refractory, x)
  atrial_rate <- atrial_rate_for(method, input$afr, x)
  afr <- known_afr(atrial_rate, min(x$time[x$valid]), max(x$time[x$valid]))

  rr <- valid_runs(x)
  estimate <- if (method == "ga") ga_estimate else posterior_estimate
  fit <- estimate(rr, afr, attr(x, "clock_hz"), settings)
  best <- fitted_sets(fit)[1, ]
  counts <- poincare_counts(rr)
  simulated <- unlist(simulated_summaries(
    as.matrix(best[param_names]), best$afr, best$cn_refractory, cbind(counts), attr(x, "clock_hz")
  ))
  fit$pathways <- fit$pathways %||% simulated[summary_columns()]
  observed <- observed_rhythm(rr)
  structure(c(fit, list(
    rhythm = rbind(observed = observed, fitted = simulated[names(observed)]),
    misfit = simulated[["misfit"]], outside_share = outside_share(counts),
    method = method, afr_source = atrial_rate$source, settings = settings, data = x,
    format_version = format_version
  )), class = "av_fit")
}

# The sets that stand for a fit in simulations, best first.
fitted_sets <- function(fit) {
  fit$fitting %||% data.frame(t(fit$params), cn_refractory = fit$cn_refractory, afr = fit$afr)
}
