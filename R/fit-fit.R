#' Fit the AV node model to a segment
#'
#' Finds the parameters whose simulated Poincare histogram best matches that of `x`. It suits 15 to
#' 30 minutes of atrial fibrillation (AF); [av_track()] follows longer recordings.
#'
#' The 12 parameters trade off against each other, and some are barely fixed by RR intervals. Read
#' the per-pathway summaries first: each pathway's mean refractory period and total delay as they
#' occur in a simulation, and the slow pathway's share of beats, defined in [av_sweep()]. No
#' estimate is clinically validated.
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
#' stops when the mean best error of three
#' generations has changed by under 2%, three generations in a row.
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
#' @param x An [rr_series()], or a numeric vector of intervals in ms.
#' @param afr The atrial fibrillatory rate: a number in Hz from 2 to 15, or a trend as a data frame
#'   with `time` (s from the start of the recording) and `afr` (Hz, `NA` where unknown). `NULL`
#'   assumes 6 Hz, with a message.
#' @param method String: `"ga"`, the papers' genetic algorithm.
#' @param ... Must be empty.
#' @param check_rhythm `TRUE` or `FALSE`. `FALSE` fits the series whatever its rhythm, and takes in
#'   the intervals outside annotated AF.
#' @param cn_refractory Number in ms: the coupling node's refractory period. `NULL` takes the mean
#'   of the ten shortest intervals, as the papers do, but passes over those under 85% of the second
#'   centile as false detections.
#' @param bounds Named list of lower and upper bounds in ms, such as `list(r_min_sp = c(200, 400))`.
#'   The others keep those of Karlsson et al. (2022): `r_min` 150 to 650, `r_delta` 0 to 700,
#'   `d_min` 0 to 30, `d_delta` 0 to 75, and time constants 40 to 300.
#' @param ordered `TRUE` or `FALSE`: whether the slow pathway must have the shorter refractory
#'   period and the longer delay after every length of rest (Plappert et al. 2022). Without this
#'   rule the pathways can swap names.
#' @param match_rate `TRUE` or `FALSE`. The Poincare error barely sees the thin tails that move the
#'   heart rate. With `TRUE` the genetic algorithm ranks sets by that error times
#'   `1 + (miss / 0.05)^2`, where `miss` is the relative miss in mean RR. `FALSE` ranks by the error
#'   alone, as the papers do. The error reported is the plain one either way.
#' @inheritParams av_score
#' @return An object of class `av_fit`, with the [methods][av_fit-methods] `print()`, `summary()`,
#'   `coef()`, `simulate()` and `as.data.frame()`, and [plot()][plot.av_fit]. It is a list that
#'   holds, among others, `params`, `cn_refractory`, `afr`, `error`, `pathways` and `data`.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 1500)
#' fit <- av_fit(x, afr = 6, method = "ga")
#' summary(fit)
#' @export
av_fit <- function(x, afr = NULL, method = "ga", ..., check_rhythm = TRUE, cn_refractory = NULL,
                   bounds = NULL, ordered = TRUE, weight = c("observed", "simulated"),
                   match_rate = TRUE) {
  check_no_dots(...)
  method <- check_choice(method, "ga")
  settings <- fit_settings(cn_refractory, bounds, ordered, weight, match_rate)
  input <- fit_input(x, afr)
  x <- fittable_series(input$x, check_rhythm)
  atrial_rate <- resolve_afr(input$afr, x)
  afr <- mean_afr(atrial_rate, min(x$time[x$valid]), max(x$time[x$valid]))

  rr <- valid_runs(x)
  segment <- new_segment(rr, afr, attr(x, "clock_hz"), settings, engine_settings())
  found <- fit_ga(segment, settings$space)
  simulated <- unlist(simulated_summaries(t(found$params), afr, segment$cn_refractory))
  observed <- observed_rhythm(rr)
  structure(list(
    params = found$params, cn_refractory = segment$cn_refractory, afr = afr, error = found$error,
    pathways = simulated[c(pathway_columns, "slow_share")],
    rhythm = rbind(observed = observed, fitted = simulated[names(observed)]),
    outside_share = outside_share(segment$target$counts), history = found$history,
    finalists = data.frame(found$finalists$params, error = found$finalists$error),
    method = method, afr_source = atrial_rate$source, settings = settings, data = x,
    format_version = format_version
  ), class = "av_fit")
}
