# An interval is "nearly the whole range" from this share of the width that a flat prior gives.
undetermined_width <- 0.8

#' Credible intervals of a posterior
#'
#' Gives equal-tailed credible intervals for a fit or a track made with `method = "posterior"`.
#'
#' They allow for the drift, noise and false beats of the simulated patients on which the posterior
#' was trained, but not for an AV node that is unlike the model's. Read them with the grades, the
#' flags and the misfit in `summary()`; see `vignette("fitting")`.
#'
#' The tracks that [av_cohort()] stores keep their estimates and 90% limits exactly. To save space,
#' limits at other levels are rounded, typically by under a thousandth of the 90% interval's width,
#' and the draws for [predict()][predict.av_fit] by under a hundredth. Both are far below the Monte
#' Carlo error.
#'
#' @param object An [av_fit()] or [av_track()].
#' @param parm Character vector of names, or their positions: any of the 12 parameters,
#'   `"cn_refractory"`, `"afr"`, `"refractory_fp"`, `"refractory_sp"`, `"delay_fp"`, `"delay_sp"`,
#'   `"slow_share"`, `"refractory_node"` and, for the trained posterior, `"atrial_cv"` and
#'   `"drift"`. The default is all. A value that was given has a credible interval of no width.
#' @param level Number from 0.01 to 0.99.
#' @param ... Must be empty.
#' @return For a fit, a matrix with a row a quantity and the two limits in its columns. For a track,
#'   a data frame with a row a window: `time_start`, `time_end`, and `<name>_lower` and
#'   `<name>_upper` for each quantity. Units are ms, but Hz for `afr`; `slow_share`, `atrial_cv`
#'   and `drift` are ratios.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.2), afr = 6)
#' confint(fit, c("refractory_node", "delay_sp"), level = 0.9)
#' @export
confint.av_fit <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  check_posterior(object)
  object <- upgrade_estimate(object)
  parm <- check_parm(if (!missing(parm)) parm, object)
  tails <- interval_tails(level)
  limits <- draw_limits(object$draws[parm], tails)
  colnames(limits) <- paste(format(100 * tails, trim = TRUE, digits = 3), "%")
  limits
}

#' @rdname confint.av_fit
#' @export
confint.av_track <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  check_posterior(object)
  object <- upgrade_estimate(object)
  parm <- check_parm(if (!missing(parm)) parm, object)
  tails <- interval_tails(level)
  # A stored track's quantiles are rounded, but the limits among its trends are not.
  limits <- if (level == shown_level) {
    object$trends[limit_names(parm)]
  } else {
    window_limits(object$quantiles, parm, tails)
  }
  cbind(object$trends[c("time_start", "time_end")], limits)
}

check_posterior <- function(x, arg = caller_arg(x)) {
  if (!has_posterior(x)) {
    abort_avnode("argument", c(
      "{.arg {arg}} has no posterior, because it comes from the genetic algorithm.",
      i = "Fit it with {.code method = \"posterior\"}."
    ))
  }
}

# The summaries in the order of a fit's `pathways`, where programs may find them by position.
stored_summaries <- function() c(summary_columns()[-1], "refractory_node")

# The quantities that have an interval.
quantities_with_limits <- function(x) {
  c(set_columns(), stored_summaries(), if (x$estimator == "trained") c("atrial_cv", "drift"))
}

check_parm <- function(parm, x) {
  all <- quantities_with_limits(x)
  if (is.numeric(parm)) parm <- all[check_numbers(parm, 1, length(all), whole = TRUE)]
  check_choice(parm %||% all, all, several = TRUE, arg = "parm")
}

# A row for each column of the data frame `draws`.
draw_limits <- function(draws, tails = interval_tails()) {
  t(vapply(draws, stats::quantile, c(lower = 0, upper = 0), tails, names = FALSE))
}

# The unknowns of a fit or track whose interval in the median window is nearly their whole range.
# NULL without a posterior.
undetermined <- function(x) {
  if (has_posterior(x)) {
    prior <- x[["prior"]] %||% x$settings$space
    range <- prior$upper - prior$lower
    limit <- function(side) x$trends[paste0(names(range), side)]
    width <- vapply(limit("_upper") - limit("_lower"), stats::median, 0)
    names(range)[range > 0 & width >= undetermined_width * shown_level * range]
  }
}
