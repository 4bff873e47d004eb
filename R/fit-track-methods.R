#' Read a track
#'
#' Methods for the result of [av_track()].
#'
#' @param object,x An `av_track`.
#' @inheritParams av_fit-methods
#' @param n_beats Whole number: RR intervals in each series. The default is one window's length.
#' @param window Whole number: the row of `as.data.frame(object)` to simulate from.
#' @return
#' * `as.data.frame()`: one row a window.
#'   * `time_start`, `time_end`: in s from the start of the recording.
#'   * `hour`: the hour of the day at the window's middle, or `NA` without a clock start.
#'   * The 12 parameters and `cn_refractory` in ms, `afr` in Hz, and the [av_score()] `error`.
#'   * `refractory_node`: the longer of `refractory_sp` and `cn_refractory`, in ms.
#'   * `refractory_fp`, `refractory_sp`, `delay_fp`, `delay_sp`, `slow_share`: see [av_sweep()].
#'   * `heart_rate`, `heart_rate_fitted`: observed and simulated, in bpm.
#'   * `outside_share`: the share of observed pairs outside the Poincare grid.
#'   * `misfit`: the error over that of sampling noise; over 2 is a poor fit (see [av_fit()]).
#'   * `checked`: `FALSE` where the check of fit could not have said no, so that a low `misfit`
#'     means nothing.
#'   * `poincare_difference`: how fast the Poincare histogram changes there (Karlsson et al. 2022,
#'     equation 5).
#'   * `atrial_cv`, `drift`, `unfamiliar`, for the trained posterior: the sd of atrial intervals
#'     over their mean, the relative sd of the tone within the window, and whether its heart rhythm
#'     is unlike any in the training.
#'   * `generations`, for the genetic algorithm: how long it worked on the window.
#'   * `<column>_lower`, `<column>_upper`, for a posterior: 90% credible intervals. Its estimates
#'     are means, while `error`, `heart_rate_fitted`, `misfit` and `simulate()` use the draw that
#'     fits best.
#'   * `sdnn`, `rmssd`, `sampen`, `rr_p5`, `envelope`, `envelope_slope`, `scatter`: the window's
#'     [rr_measures()], which need no model. `rr_p1` is its 1st centile of RR in ms. From an ECG
#'     there is also `fwave_amplitude` in mV.
#'   * `episodes_joined`: how many episodes of AF the window's beats come from.
#' * `coef()`: a matrix of the 12 parameters with one row a window.
#' * `summary()`: a list of `quartiles` over the windows, `heart_rate_miss` (median, in bpm), the
#'   summary of the `data` and more.
#' * `simulate()`: an [rr_series()], or a list of `nsim` of them.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 0.5), afr = 6, step = 300)
#' as.data.frame(track)
#' coef(track)
#' simulate(track, window = 2)
#' @name av_track-methods
NULL

#' @rdname av_track-methods
#' @export
as.data.frame.av_track <- function(x, ...) {
  warn_unused_dots(...)
  upgrade_estimate(x)$trends
}

#' @rdname av_track-methods
#' @export
coef.av_track <- function(object, ...) {
  warn_unused_dots(...)
  as.matrix(object$trends[param_names])
}

#' @rdname av_track-methods
#' @export
simulate.av_track <- function(object, nsim = 1, seed = NULL, n_beats = object$settings$window,
                              window = 1, ...) {
  check_no_dots(...)
  window <- check_number(window, 1, nrow(object$trends), whole = TRUE)
  rows <- object$windows$first[window]:object$windows$last[window]
  simulate_estimate(object$fitting[window, ], object$data, nsim, seed, n_beats, rows)
}

#' @rdname av_track-methods
#' @export
summary.av_track <- function(object, ...) {
  warn_unused_dots(...)
  object <- upgrade_estimate(object)
  trends <- object$trends
  columns <- c(summary_columns(), param_names, "cn_refractory", "error", "misfit")
  structure(c(shared_summary(object), list(
    quartiles = vapply(trends[columns], stats::quantile, numeric(3), 1:3 / 4, na.rm = TRUE),
    n_windows = nrow(trends), n_poor = sum(is_poor_fit(trends$misfit)),
    n_unchecked = sum(!trends$checked), check = describe_misfits(trends),
    heart_rate_miss = stats::median(abs(trends$heart_rate_fitted - trends$heart_rate)),
    n_joining = sum(trends$episodes_joined > 1), most_joined = max(trends$episodes_joined),
    n_outside = sum(trends$outside_share > max_outside_share),
    n_unused = sum(object$data$valid & !used_intervals(object, object$data)),
    afr = range(trends$afr), afr_outliers = object$afr_outliers
  )), class = "summary_av_track")
}

#' @export
print.av_track <- function(x, ...) {
  print_track_lead(summary(x))
  print_research_note()
  invisible(x)
}

#' @export
print.summary_av_track <- function(x, ...) {
  print_track_lead(x)
  cat(sprintf(
    "\nThe median window misses the heart rate by %.1f bpm, and has a Poincare error of %.3g.\n",
    x$heart_rate_miss, x$quartiles[2, "error"]
  ))
  counts <- c(
    "Windows with over 5% of pairs outside the fitted 250-1800 ms" = x$n_outside,
    "Valid RR intervals in no window" = x$n_unused,
    "Outliers dropped from the atrial rate" = x$afr_outliers
  )
  cat(sprintf("%s: %s\n", names(counts), format_count(counts))[counts > 0], sep = "")
  cat("\nMedian parameters (ms; delays are per model node):\n")
  print_params(x$quartiles[2, param_names])
  if (length(x$undetermined) > 0) {
    writeLines(strwrap(paste("Not determined in the median window:", toString(x$undetermined))))
  }
  cat(sprintf("Coupling node: refractory for %.0f ms\n\n", x$quartiles[2, "cn_refractory"]))
  print(x$data)
  print_research_note()
  invisible(x)
}

print_track_lead <- function(x) {
  cat(sprintf(
    "<AV node track> %s windows over %s, method \"%s\", atrial rate %s\n\n",
    format_count(x$n_windows), format_duration(3600 * x$data$span_hours), x$method,
    format_afr(x$afr, x$afr_source)
  ))
  print_summaries(x$quartiles[c(2, 1, 3), ], "median (quartiles)", x$evidence)
  print_findings(x, x$check)
  if (isTRUE(x[["n_joining"]] > 0)) {
    cat(sprintf(
      "%s of the windows join separate episodes of AF, up to %s in one.\n",
      format_count(x$n_joining), format_count(x$most_joined)
    ))
  }
}
