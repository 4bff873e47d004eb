# Karlsson 2022, 2.5.
sobol_plan <- list(n_samples = 30, box = 0.15, error_rise = 0.1, n_beats = 1500)

#' Relative uncertainty of the parameters
#'
#' Estimates how far each parameter can move before the Poincare error rises by 10% (Karlsson et al.
#' 2022, equations 6 and 7), for a fit or for every window of a track.
#'
#' It samples a box of 15% of each range around the estimate, or around a posterior's draw that fits
#' best. Where a parameter moves the error no more than chance does, it is *not determined*. The
#' measure is no confidence interval: it serves only to compare parameters, windows and patients.
#' For credible intervals, see [confint.av_fit()].
#'
#' @param fit_or_track An [av_fit()] or [av_track()].
#' @param ... Must be empty.
#' @return An object of class `av_uncertainty`, with `print()` and [plot()][plot.av_uncertainty].
#'   `as.data.frame()` gives the table of the fit or track with a column `<parameter>_uncertainty`
#'   in ms for each of the 12, which is `NA` where not determined.
#' @inherit av_params references
#' @examples
#' set.seed(1)
#' av_uncertainty(av_fit(av_example_day(hours = 0.3), afr = 6, method = "ga"))
#' @export
av_uncertainty <- function(fit_or_track, ...) {
  check_no_dots(...)
  check_class(fit_or_track, c("av_fit", "av_track"), "`av_fit()` or `av_track()`")
  object <- upgrade_estimate(fit_or_track)
  table <- as.data.frame(object)
  ranges <- object$settings$space$upper - object$settings$space$lower
  engine <- engine_settings()
  sets <- utils::head(object$fitting, nrow(table))
  estimates <- check_params(sets)
  stretches <- as_stretches(object$data, object$windows$first, object$windows$last)
  uncertainty <- lapply_with_bar(seq_len(nrow(table)), "Varying parameters", function(i) {
    settings <- utils::modifyList(object$settings, list(cn_refractory = sets$cn_refractory[i]))
    rr <- stretch_rr(stretches, i)
    segment <- new_segment(rr, sets$afr[i], attr(object$data, "clock_hz"), settings, engine)
    errors <- score_segment(segment, sobol_sets(estimates[i, ], ranges), sobol_plan$n_beats)$error
    sobol_uncertainty(matrix(errors, sobol_plan$n_samples), ranges)
  })
  table[paste0(param_names, "_uncertainty")] <- do.call(rbind, uncertainty)
  structure(list(
    table = table, ranges = ranges, start = attr(object$data, "start"),
    stretch = if (is_track(object)) object$windows$stretch, format_version = format_version
  ), class = "av_uncertainty")
}

# Blocks of sets: the estimate itself, the matrix A, and A with each column in turn from B.
sobol_sets <- function(estimate, ranges) {
  lower <- pmax(estimate - sobol_plan$box / 2 * ranges, min_tau_ms * grepl("tau", param_names))
  draw <- function() latin_hypercube(sobol_plan$n_samples, lower, lower + sobol_plan$box * ranges)
  a <- draw()
  b <- draw()
  mixed <- lapply(seq_along(estimate), function(p) replace(a, col(a) == p, b[, p]))
  rbind(t(replicate(sobol_plan$n_samples, estimate)), a, do.call(rbind, mixed))
}

# `errors` has a column for each block of sobol_sets().
sobol_uncertainty <- function(errors, ranges) {
  excess <- sqrt(colMeans((errors[, -(1:2)] - errors[, 2])^2) / 2) - stats::sd(errors[, 1])
  step <- sobol_plan$box * ranges / excess * sobol_plan$error_rise * mean(errors[, 1])
  ifelse(is.finite(excess) & excess > 0 & ranges > 0, step, NA_real_)
}

#' @export
as.data.frame.av_uncertainty <- function(x, ...) {
  warn_unused_dots(...)
  x$table
}

# Quartiles over windows, as a share of the range. "Not determined" ranks above every number.
uncertainty_quartiles <- function(x) {
  values <- t(t(x$table[paste0(param_names, "_uncertainty")]) / x$ranges)
  quartiles <- apply(replace(values, is.na(values), Inf), 2, stats::quantile, 1:3 / 4, type = 1)
  data.frame(
    parameter = factor(param_names, param_names), lower = quartiles[1, ], median = quartiles[2, ],
    upper = quartiles[3, ], undetermined = colMeans(is.na(values)), row.names = NULL
  )
}

#' @export
print.av_uncertainty <- function(x, ...) {
  found <- uncertainty_quartiles(x)
  cat("<Parameter uncertainty> median of", nrow(x$table), "window(s); a relative measure\n")
  cat(sprintf("  %-11s %s\n", param_names, ifelse(
    is.finite(found$median),
    sprintf("%.1f ms, %.0f%% of the range", found$median * x$ranges, 100 * found$median),
    "not determined"
  )), sep = "")
  invisible(x)
}
