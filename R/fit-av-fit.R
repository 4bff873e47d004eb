#' Fit the AV node model to a segment
#'
#' Estimates the properties of the AV node from one stretch of atrial fibrillation (AF). It suits 15
#' to 30 minutes. It also takes as little as 50 pairs of RR intervals, about 40 seconds, and then
#' gives wide credible intervals. [av_track()] follows longer recordings. No estimate is clinically
#' validated.
#'
#' Read `refractory_node` first: the refractory period that limits the heart rate. It is the longer
#' of the slow pathway's (`refractory_sp`) and the coupling node's (`cn_refractory`). RR intervals
#' determine it well, but often cannot say which of the two it is. It is not the effective
#' refractory period of an electrophysiology study, and in real recordings it lies close to the 5th
#' centile of the RR intervals; see [rr_measures()]. The other summaries are defined in
#' [av_sweep()]. The 12 parameters trade off against each other, and a recording determines few of
#' them. `vignette("limits")` says what a recording can and cannot tell.
#'
#' @section Methods:
#' | method | what it is | its own arguments |
#' | --- | --- | --- |
#' | `"posterior"` | avnode's, with credible intervals | `effort`, and in [av_track()] `smooth` |
#' | `"ga"` | the papers' search, with safeguards | `plain`, and in [av_fit()] `pull` |
#' | `"karlsson2021"`, `"karlsson2022"` | that search as published | as for `"ga"` |
#'
#' All other arguments serve every method. One that the chosen method does not use gets a warning,
#' unless it has its default value.
#'
#' As published, `ordered`, `match_rate` and `pull` are `FALSE`, and `weight` is that paper's,
#' unless you set them. The coupling node's period is the mean of the very ten shortest RR
#' intervals, so one false beat shortens it. Simulated beats are not rounded to the recording's
#' sampling rate. Under either name, [av_fit()] runs the search of 2021 and [av_track()] that of
#' 2022. `vignette("papers")` lists what still differs.
#'
#' @section The posterior:
#' `method = "posterior"` gives all the values that the recording supports, and so
#' [credible intervals][confint.av_fit]. The estimates are their means. They come from neural
#' networks that were trained once, on simulated patients, and **do not depend on the seed**.
#'
#' Those patients are the prior: what avnode assumes before it sees a recording. Their parameters
#' are spread evenly within the default `bounds` and the two-pathway rule. Their coupling node is
#' refractory for 150 to 1,300 ms, and their atrial rate is 3 to 10 Hz; both are estimated unless
#' you give them. About a third follow the published model. The others also have some of what real
#' recordings show: more regular atrial impulses, a drifting autonomic tone, breathing, impulses
#' that are concealed at random, errors in the timing of beats, and a few false beats. Three pairs
#' of networks saw different kinds of such patients, and their answers are pooled, so that any
#' disagreement widens the credible intervals. These stop narrowing at 3,000 beats.
#'
#' The result also holds:
#'
#' * `explanations`: the probabilities of two accounts, that the `slow_pathway` or the
#'   `coupling_node` limits the heart rate. The second often needs much noise or breathing to
#'   explain the shortest RR intervals. Because that is weak evidence, avnode then caps its
#'   probability, at 67% where it needs most, and sets `capped` to `TRUE`.
#' * `evidence`: a row for each summary, with its `grade` (see below). `narrowing` is the share by
#'   which its 90% credible interval is narrower than the prior's. `cn_shortest` and `cn_250` are
#'   its estimates with the coupling node's period set to the shortest RR intervals (Karlsson et
#'   al.) and to 250 ms (Plappert et al.), and `shift` is their relative difference. `coupling` has
#'   those estimates for each window.
#' * `flags`: sentences that warn of an estimate within 5% of its range from a bound, of a segment
#'   that is too long, and of a heart rhythm less like the training than 49 in 50 of its patients.
#'   The model can imitate sinus rhythm, so only the rhythm check keeps that out.
#' * in `draws`, `atrial_cv` (the standard deviation of the atrial cycle length over its mean),
#'   `drift` (the relative standard deviation of the tone) and `concealment` (the chance that an
#'   impulse which would have made a beat is concealed).
#'
#' Settings that the training does not cover run a sampler instead, with a message: wider `bounds`,
#' a parameter held fixed, bounds that exclude nearly every draw, `ordered = FALSE`, and an atrial
#' rate or coupling node outside the ranges above. It is approximate Bayesian computation on the
#' published model alone. It is slower, varies with the seed and gives no grades, and for real
#' patients its credible intervals are too narrow. `estimator` says which ran.
#'
#' @section Grades:
#' | grade | rule |
#' | --- | --- |
#' | measured | a `narrowing` of two thirds, and a `shift` within 15% |
#' | weakly measured | a `narrowing` of one third, and a `shift` within 30% |
#' | assumed | anything less: the number mostly reflects the model's assumptions |
#' | poor fit | the model does not reproduce the recording, so every grade is withdrawn |
#'
#' All summaries but `refractory_node` presume two pathways, and an AV node with one pathway can
#' give much the same RR intervals. They are therefore at best weakly measured, unless the credible
#' interval of `slow_share` is at most 10 percentage points wide and leaves each pathway 2% of the
#' beats. That is rare in real recordings.
#'
#' Your `bounds` and `cn_refractory` cannot earn a better grade.
#'
#' @section Check of fit:
#' `misfit` compares the recorded Poincare plot with one that the model simulates. It is the
#' Poincare error over the error that chance alone would give, so it is near 1 if the model could
#' have made the recording. Over 2 is a poor fit. A longer segment shows the same mismatch more
#' clearly, and so has a higher misfit. A segment of over two hours, or a poorly fitted one of over
#' 3,000 beats, is called too long: use [av_track()] and [av_periods()].
#'
#' A low misfit means little with under 200 pairs of RR intervals, or if over 20% of the pairs lie
#' outside the plot's 250 to 1,800 ms. The fit is then *not checked*: `checked` is `FALSE`, and no
#' grade is above weakly measured. A poor fit always counts as checked.
#'
#' The mean of many parameter sets that fit need not fit itself. The check therefore simulates
#' single sets from the posterior, each with its own drift, concealment and noise. From six of the
#' best, a search moves step by step towards the recorded Poincare plot. It keeps to sets in which
#' no impulse can echo between model nodes. A fresh simulation of the winner gives `misfit` and the
#' fitted heart rhythm. A fit keeps the winner in `fitting`, followed by the nine choices among the
#' six that best make up for what it lacks. `simulate()` and the plots use all ten. No estimate
#' depends on them.
#'
#' @section The genetic algorithm:
#' `method = "ga"` is the search of Karlsson et al. (2021), section 2.5, for the lowest [av_score()]
#' error. Five islands of 300 sets evolve for six generations. The better half of each joins the
#' main population, which evolves for up to 15 generations on simulations that grow from 3,000 to
#' 10,000 beats. The best 15 are ranked again on 50,000. The paper stops there. The package reports
#' their mean instead of the winner if its error is within 5%, because that recovers known
#' parameters better. The ranked sets are kept as `finalists`.
#'
#' On real beats its `refractory_node` is usually just the coupling node's period, which this search
#' fixes beforehand. `flags` then says so.
#'
#' The paper leaves these settings to a supplement, so they are the package's: tournaments of three;
#' crossover in 80% of matings; no mating between sets closer than half the population's mean
#' distance; mutation of two genes a child, by a normal step of 7% of the range, and of more once
#' that mean distance is under 20% of the range. A mutation also moves its gene up to 40% of the
#' way to the middle of the range, where parameters that the data do not fix then settle. The search
#' stops when the mean best error of three generations has changed by under 2%, three times running.
#'
#' @section Rhythm check:
#' Only atrial fibrillation (AF) is fitted. Where the heart rhythm is not labelled, [rr_af()] finds
#' the AF, and a message says how much was left out. Under 10% of AF gives a warning, because
#' premature beats or noise can pass for that little. A series without AF is refused. This is no
#' diagnosis. Runs of AF that last under 30 s are left out too. The posterior needs 50 pairs of
#' adjacent valid RR intervals, and the genetic algorithm and each window of a track need 200.
#'
#' @section Atrial rate:
#' A trend is reduced to one median a minute. Values over 0.5 Hz and three robust standard
#' deviations from the median of the surrounding 70 minutes are dropped, where Karlsson et al.
#' (2022) do so by eye, and the rest is smoothed with their 70-minute triangular window.
#'
#' @param x An [rr_series()] or a numeric vector of RR intervals in ms. Or an ECG: the result of
#'   [read_ecg()] or [ecg_beats()], or the path of an ECG file.
#' @param afr The atrial fibrillatory rate: a number in Hz from 2 to 15, or a trend as a data frame
#'   with `time` (s from the start of the recording) and `afr` (Hz, `NA` where unknown), or the
#'   path of a file with such a trend. With `NULL`, an ECG gives its own rate; otherwise the
#'   posterior estimates it, and the genetic algorithm assumes 6 Hz, with a message.
#' @param method String: `"posterior"`, `"ga"`, `"karlsson2021"` or `"karlsson2022"`; see Methods.
#' @param ... Must be empty.
#' @param check_rhythm `TRUE` or `FALSE`. `FALSE` fits the series whatever its heart rhythm, and
#'   takes in the RR intervals outside AF.
#' @param cn_refractory Number in ms: the coupling node's refractory period. With `NULL` the
#'   posterior estimates it. The genetic algorithm takes the mean of the ten shortest
#'   RR intervals, as the papers do, but `"ga"` passes over those under 85% of the second centile as
#'   false detections.
#' @param bounds Named list of lower and upper bounds in ms, such as `list(r_min_sp = c(200, 400))`.
#'   The others keep those of Karlsson et al. (2022): `r_min` 150 to 650, `r_delta` 0 to 700,
#'   `d_min` 0 to 30, `d_delta` 0 to 75, and time constants 40 to 300.
#' @param ordered `TRUE` or `FALSE`: whether the slow pathway must have the shorter refractory
#'   period and the longer delay after every length of rest (Plappert et al. 2022). `NULL` is
#'   `TRUE`, except as published. Without this rule, the pathway whose mean refractory period turns
#'   out shorter is called slow. (If `bounds` differ between the pathways, only the summaries follow
#'   that name, and the 12 parameters keep theirs.)
#' @param weight String, as in [av_score()]: `"observed"` or `"simulated"`. `NULL` is the first, but
#'   the second for `method = "karlsson2022"`.
#' @param match_rate `TRUE` or `FALSE`. The Poincare error barely sees the thin tails that move the
#'   heart rate. With `TRUE` the genetic algorithm ranks sets by that error times
#'   `1 + (miss / 0.05)^2`, where `miss` is the relative miss in mean RR. `FALSE` ranks by the error
#'   alone, as the papers do. The error reported is the plain one either way. For the posterior it
#'   sets whether heart rate and autocorrelation count in the choice of the `fitting` draws. `NULL`
#'   is `TRUE`, except as published.
#' @param effort Number from 0.1 to 10, for `method = "posterior"`. It scales the search of the
#'   check of fit, and the sampler's population. The trained estimates do not depend on it.
#' @param plain `TRUE` or `FALSE`, for the genetic algorithm. `TRUE` runs the plain one that the
#'   papers compare theirs with; see [plot_ga()]. A fit then has no islands and scores every
#'   generation on 5,000 beats, and a track works equally hard on every window.
#' @param pull `TRUE` or `FALSE`, for the genetic algorithm. With `FALSE`, mutations are not pulled
#'   to mid-range, and the estimate is the winner, never the finalists' mean. `NULL` is `TRUE`,
#'   except as published.
#' @return An object of class `av_fit`, with the [methods][av_fit-methods] `print()`, `summary()`,
#'   `coef()`, `simulate()` and `as.data.frame()`, [predict()][predict.av_fit] and
#'   [plot()][plot.av_fit]. It is a list that
#'   holds, among others, `params`, `cn_refractory`, `afr`, `error`, `misfit`, `checked`, `pathways`
#'   and `data`, and for a posterior the data frames `draws` and `fitting`.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 1500)
#' fit <- av_fit(x, afr = 6)
#' summary(fit)
#' @export
av_fit <- function(x, afr = NULL, method = "posterior", ..., check_rhythm = TRUE,
                   cn_refractory = NULL, bounds = NULL, ordered = NULL, weight = NULL,
                   match_rate = NULL, effort = 1, plain = FALSE, pull = NULL) {
  check_no_dots(...)
  method <- check_choice(method, fit_methods)
  settings <- fit_settings(
    cn_refractory, bounds, ordered, weight, match_rate, effort, plain, pull, method
  )
  warn_ignored_settings(settings, method)
  input <- fit_input(x, afr)
  min_pairs <- if (method == "posterior") min_fit_pairs else min_histogram_pairs
  x <- fittable_series(input$x, check_rhythm, min_pairs = min_pairs)
  check_coupling_node(settings$cn_refractory, x)
  atrial_rate <- atrial_rate_for(method, input$afr, x)
  afr <- known_afr(atrial_rate, min(x$time[x$valid]), max(x$time[x$valid]))

  seen <- observe_windows(x)
  estimate <- if (method == "posterior") posterior_estimate else ga_estimate
  found <- estimate(seen, afr, settings)
  means <- unlist(found$means)
  observed <- c(heart_rate = 60000 / seen$mean_rr, rmssd = mean_rmssd(seen$rr)[2], lag1 = seen$lag1)
  found$fields$flags <- c(found$fields[["flags"]], flag_long_segment(x, found$check$misfit))
  new_result("av_fit", found, method, atrial_rate, settings, x, list(
    params = means[param_names], cn_refractory = means[["cn_refractory"]], afr = means[["afr"]],
    error = found$fitting$error[1], pathways = means[stored_summaries()],
    rhythm = rbind(observed = observed, fitted = unlist(found$check[names(observed)])),
    misfit = found$check$misfit, outside_share = outside_share(seen$counts)
  ))
}

# The AV node changes over hours, and one set of parameters then fits none of the segment. Beyond
# `beats` the misfit also grows with the length alone, so a poor one says little about the model.
long_segment <- c(hours = 2, beats = 3000)

# A sentence if the segment is too long for one fit, after a warning.
flag_long_segment <- function(x, misfit) {
  too_long <- data_seconds(x) > 3600 * long_segment[["hours"]] ||
    (sum(x$valid) > long_segment[["beats"]] && is_poor_fit(misfit))
  if (!too_long) {
    return(NULL)
  }
  flag <- sprintf(paste(
    "This segment (%s, %s RR intervals) is too long for one fit. The AV node changes over such a",
    "time, so one fit can be poor where every short window fits well. Follow it with av_track(),",
    "and summarise parts such as the night with av_periods()."
  ), format_duration(data_seconds(x)), format_count(sum(x$valid)))
  warn_avnode("too_long", "{flag}")
  flag
}
