# The level of the intervals in tables, summaries and plots.
shown_level <- 0.9

# An interval is "nearly the whole range" from this share of the width that a flat prior gives.
undetermined_width <- 0.8

#' Intervals of a posterior
#'
#' Gives equal-tailed credible intervals for a fit or a track made with `method = "posterior"`.
#'
#' The intervals hold if the model does. They leave out any mismatch between model and patient, so
#' read them together with the misfit ratio; see `vignette("fitting")`.
#'
#' @param object An [av_fit()] or [av_track()].
#' @param parm Character vector of names, or their positions: any of the 12 parameters,
#'   `"cn_refractory"`, `"afr"`, `"refractory_fp"`, `"refractory_sp"`, `"delay_fp"`, `"delay_sp"`
#'   and `"slow_share"`. The default is all. A value that was given has an interval of no width.
#' @param level Number from 0.01 to 0.99.
#' @param ... Must be empty.
#' @return For a fit, a matrix with a row a quantity and the two limits in its columns. For a track,
#'   a data frame with a row a window: `time_start`, `time_end`, and `<name>_lower` and
#'   `<name>_upper` for each quantity. Units are ms, but Hz for `afr` and 0 to 1 for `slow_share`.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.2), afr = 6, effort = 0.3)
#' confint(fit, c("refractory_sp", "delay_sp"), level = 0.9)
#' @export
confint.av_fit <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  check_posterior(object)
  parm <- check_parm(if (!missing(parm)) parm)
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
  parm <- check_parm(if (!missing(parm)) parm)
  tails <- interval_tails(level)
  cbind(object$trends[c("time_start", "time_end")], window_limits(object$quantiles, parm, tails))
}

has_posterior <- function(x) {
  identical(x$method, "posterior")
}

check_posterior <- function(x, arg = caller_arg(x), call = caller_env()) {
  if (!has_posterior(x)) {
    abort_avnode("argument", c(
      "{.arg {arg}} has no posterior, because it comes from the genetic algorithm.",
      i = "Fit it with {.code method = \"posterior\"}."
    ), call = call)
  }
}

check_parm <- function(parm, call = caller_env()) {
  all <- c(set_columns(), summary_columns())
  if (is.numeric(parm)) parm <- all[check_numbers(parm, 1, length(all), whole = TRUE, call = call)]
  check_choice(parm %||% all, all, several = TRUE, arg = "parm", call = call)
}

interval_tails <- function(level = shown_level, call = caller_env()) {
  (1 + c(-1, 1) * check_number(level, 0.01, 0.99, call = call)) / 2
}

# A row for each column of the data frame `draws`.
draw_limits <- function(draws, tails = interval_tails()) {
  t(vapply(draws, stats::quantile, c(lower = 0, upper = 0), tails, names = FALSE))
}

limit_names <- function(columns) {
  paste0(rep(columns, each = 2), c("_lower", "_upper"))
}

# Interpolates between the centiles that a track keeps.
window_limits <- function(quantiles, columns = colnames(quantiles), tails = interval_tails()) {
  limits <- lapply(columns, function(column) {
    at <- function(values) stats::approx(kept_probabilities, values, tails)$y
    t(apply(quantiles[, column, , drop = FALSE], 3, at))
  })
  stats::setNames(as.data.frame(do.call(cbind, limits)), limit_names(columns))
}

# The names of the estimated unknowns whose interval, of `width`, is nearly their whole range.
undetermined <- function(width, prior) {
  range <- prior$upper - prior$lower
  names(range)[range > 0 & width[names(range)] >= undetermined_width * shown_level * range]
}
