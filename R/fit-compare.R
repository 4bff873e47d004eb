#' Compare two fits
#'
#' Gives the change from one posterior to another, such as from baseline to a drug, with credible
#' intervals. `plot()` draws both fits' curves, as Karlsson et al. (2021) do in their figure 6.
#'
#' The fits must come from separate stretches of data, because their errors are taken to be
#' independent. The credible intervals do not include a patient's variation from hour to hour.
#'
#' @param first,second Results of [av_fit()] with `method = "posterior"`.
#' @param ... Must be empty.
#' @param level Number from 0.01 to 0.99: the level of the credible intervals.
#' @param labels Two different strings that name the fits in the plot.
#' @param x The result of `compare_fits()`.
#' @return A data frame of class `av_fit_comparison` with one row a `quantity`, named and in units
#'   as in [confint.av_fit()]: the means `first` and `second`, their `difference` (second less
#'   first), `difference_lower`, `difference_upper`, and `p_increase`, the posterior probability of
#'   a rise. `grade` is the lower of the two fits' grades, where they have them. `plot()` returns a
#'   ggplot.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' fit_under <- function(tone) {
#'   x <- av_simulate(av_params(), atrial_poisson(8.57), n_beats = 500, tone = tone)
#'   av_fit(x, afr = 6)
#' }
#' change <- compare_fits(fit_under(av_tone()), fit_under(av_tone(1.2)))
#' change[1:6, ]
#' @export
compare_fits <- function(first, second, ..., level = 0.9, labels = c("First", "Second")) {
  check_no_dots(...)
  check_posterior(check_class(first, "av_fit", "`av_fit()`"), "first")
  check_posterior(check_class(second, "av_fit", "`av_fit()`"), "second")
  if (first$format_version != second$format_version) {
    warn_avnode("estimator", c(
      "The two fits come from different releases of avnode, whose estimates differ.",
      i = "Fit both recordings with one release, or part of the change is the estimator's."
    ))
  }
  first <- upgrade_estimate(first)
  second <- upgrade_estimate(second)
  tails <- interval_tails(level)
  if (!is.character(labels) || length(labels) != 2 || anyNA(labels) || anyDuplicated(labels)) {
    abort_argument("labels", "two different strings", labels)
  }
  columns <- c(summary_columns(), set_columns())
  # Draws are in random order, so pairing them backwards pairs them at random.
  rows <- seq_len(min(nrow(first$draws), nrow(second$draws)))
  differences <- second$draws[rev(rows), columns] - first$draws[rows, columns]
  limits <- draw_limits(differences, tails)
  table <- data.frame(
    quantity = columns,
    first = colMeans(first$draws[columns]), second = colMeans(second$draws[columns]),
    row.names = NULL
  )
  table$difference <- table$second - table$first
  table$difference_lower <- unname(limits[, "lower"])
  table$difference_upper <- unname(limits[, "upper"])
  table$p_increase <- unname(colMeans(differences > 0))
  table$grade <- lower_grade(grade_in(first$evidence, columns), grade_in(second$evidence, columns))

  misfit <- stats::setNames(c(first$misfit, second$misfit), labels)
  if (any(is_poor_fit(misfit))) {
    warn_avnode("misfit", c(
      "The model fits {.val {labels[is_poor_fit(misfit)]}} poorly.",
      i = "The credible intervals leave that mismatch out, and may be too narrow."
    ))
  }
  curves <- lapply(list(first, second), function(fit) curve_bands(fit$draws, tails))
  structure(
    table,
    curves = stats::setNames(curves, labels), level = level, misfit = misfit,
    format_version = format_version, class = c("av_fit_comparison", "data.frame")
  )
}
