#' Follow the AV node through a long recording
#'
#' Estimates the model's parameters in overlapping windows, as [av_fit()] does for one segment.
#'
#' A window holds `window` valid RR intervals, and a new one starts every `step` seconds. No window
#' spans more than `max_gap` seconds without a valid RR interval; the last one before such a gap is
#' moved back to end at it. Stretches too short for a window are not used, and `summary()` says how
#' many RR intervals that leaves out. In paroxysmal AF a window may join several episodes; its
#' `episodes_joined` counts them, and a smaller `max_gap` keeps them apart.
#'
#' @section The posterior:
#' `method = "posterior"` gives every window the posterior of [av_fit()], and so
#' [credible intervals][confint.av_fit]. A window first pools its evidence with that of the windows
#' within `smooth` seconds whose RR intervals are nearly the same. That removes noise, and leaves a
#' sudden change sharp. The whole recording settles the probabilities of the two explanations, which
#' then hold in every window. Only with a given `cn_refractory` does each window have its own. A
#' track has the same `explanations`, `capped`, `evidence`, `coupling` and `flags` as a fit. Its
#' grades are the median window's.
#'
#' Errors of neighbouring windows are not independent. For the check of fit, each window takes the
#' parameter set that suits its own beats best, among all that were tried for the recording. The
#' search gives most of its time to the windows that fit worst, and a new simulation of the chosen
#' sets then gives the misfits. A window gets less of a search than [av_fit()] would give it, and
#' that passes most of a real day's few poor windows. If the median window is poor, the track's
#' grades are withdrawn. Unless half of the windows pass the check, none is above weakly measured.
#'
#' @inheritSection av_fit Methods
#' @inheritSection av_fit Check of fit
#' @section The genetic algorithm:
#' `method = "ga"` is the search of Karlsson et al. (2022), section 2.4. A population of 400 sets is
#' carried from window to window and scored on 1,500 beats, and its best ten again on 5,000. The
#' faster the Poincare histogram changes, the harder the search works: 55%, 30% and 15% of windows
#' get one, two and three generations, and 10% to 70% of the population is replaced by immigrants.
#' They come in equal parts from an archive of earlier finalists, from eight small populations that
#' evolve alongside, and from random draws.
#'
#' The paper's thresholds for those shares do not fit its equation 5, so centiles within the
#' recording stand in. Also the package's own are the operators described in [av_fit()], without the
#' pull to mid-range, a mutation rate that rises to double with the centile, an archive of 100
#' generations, and ten generations for the first window.
#'
#' @inheritSection av_fit Rhythm check
#' @inheritSection av_fit Atrial rate
#' @inheritParams av_fit
#' @param window Whole number, from 300 to 100,000: valid RR intervals in a window.
#' @param step Number in s, at least 1: the time between the starts of windows.
#' @param max_gap Number in s: the longest gap that a window may span.
#' @param smooth Number in s, for `method = "posterior"`: how far apart windows may be and still
#'   pool their evidence. With 0, each stands alone.
#' @return An object of class `av_track`, with the [methods][av_track-methods] `print()`,
#'   `summary()`, `coef()`, `simulate()` and `as.data.frame()`, [predict()][predict.av_fit] and
#'   [plot()][plot.av_track].
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' x <- av_example_day(hours = 1)
#' track <- av_track(x, afr = 6, step = 300)
#' summary(track)
#' plot(track)
#' @export
av_track <- function(x, afr = NULL, method = "posterior", ..., window = 1000, step = 108,
                     max_gap = 300, check_rhythm = TRUE, cn_refractory = NULL, bounds = NULL,
                     ordered = NULL, weight = NULL, match_rate = NULL, effort = 1, smooth = 3600,
                     plain = FALSE) {
  check_no_dots(...)
  method <- check_choice(method, fit_methods)
  settings <- fit_settings(
    cn_refractory, bounds, ordered, weight, match_rate, effort, plain,
    method = method
  )
  settings$window <- check_number(window, 300, 1e5, whole = TRUE)
  settings$step <- check_number(step, 1, unit = "s")
  settings$max_gap <- check_number(max_gap, 0, unit = "s")
  settings$smooth <- check_number(smooth, 0, unit = "s")
  warn_ignored_settings(settings, method)
  input <- fit_input(x, afr)
  x <- fittable_series(input$x, check_rhythm, window, min_histogram_pairs)
  check_coupling_node(settings$cn_refractory, x)
  windows <- track_windows(x, window, step, max_gap)
  atrial_rate <- atrial_rate_for(method, input$afr, x)
  afr <- known_afr(atrial_rate, windows$time_start, windows$time_end)

  inform_long_track(nrow(windows), method, settings$effort)

  seen <- observe_windows(x, windows$first, windows$last)
  differences <- poincare_differences(x, windows, window)
  found <- if (method == "posterior") {
    posterior_trends(seen, windows, afr, settings)
  } else {
    ga_trends(seen, differences, afr, settings)
  }
  windows$afr <- afr %||% found$means$afr
  trends <- cbind(
    track_table(found, windows, seen, x, differences), model_free_columns(x, windows, input$afr)
  )
  own <- list(trends = trends, windows = windows, afr_outliers = atrial_rate$n_outliers)
  new_result("av_track", found, method, atrial_rate, settings, x, own)
}

model_free_columns <- function(x, windows, afr = NULL) {
  cbind(
    track_measures(x, windows, afr),
    episodes_joined = count_episodes(x, windows$first, windows$last)
  )
}

# About how many windows take a minute on two cores.
windows_a_minute <- c(posterior = 9000, ga = 2000)

inform_long_track <- function(n_windows, method, effort) {
  minutes <- n_windows / windows_a_minute * c(max(effort, 1), 1)
  if (minutes[[if (method == "posterior") method else "ga"]] > 1) {
    inform_avnode("slow", c(
      "Tracking {format_count(n_windows)} windows may take minutes.",
      i = "A longer {.arg step} gives fewer."
    ))
  }
}

track_table <- function(found, windows, seen, x, differences) {
  table <- data.frame(
    window_times(windows, x), found$means[c(param_names, "cn_refractory")],
    afr = windows$afr, error = found$fitting$error, found$means[summary_columns()],
    heart_rate = 60000 / seen$mean_rr, heart_rate_fitted = found$check$heart_rate,
    outside_share = outside_share(seen$counts), misfit = found$check$misfit,
    poincare_difference = differences, row.names = NULL
  )
  table[names(found$columns)] <- found$columns
  quantiles <- found$fields[["quantiles"]]
  if (is.null(quantiles)) table else cbind(table, window_limits(quantiles))
}
