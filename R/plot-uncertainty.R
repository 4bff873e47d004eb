#' Plot the parameters' uncertainty
#'
#' @param x The result of [av_uncertainty()].
#' @param type String.
#'   * `"ranking"`: the median and quartiles over windows, as a share of each range. For a cohort's
#'     means (Karlsson et al. 2022, figure 6), see [plot.av_cohort()].
#'   * `"trends"`: for a track, each estimate with its uncertainty, and its own 24-hour cosine if
#'     the windows cover a day. For the paper's figure 5, see [plot.av_cosinor_mixed()].
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 1), afr = 6, method = "ga", step = 600)
#' plot(av_uncertainty(track))
#' @export
plot.av_uncertainty <- function(x, type = c("ranking", "trends"), ...) {
  warn_unused_dots(...)
  if (check_choice(type, c("ranking", "trends")) == "trends") {
    if (is.null(x$stretch)) abort_avnode("argument", "Only a track has trends.")
    return(plot_uncertainty_trends(x))
  }
  found <- uncertainty_quartiles(x)
  values <- c("lower", "median", "upper")
  found[values] <- lapply(found[values], \(share) pmin(100 * share, max_shown_uncertainty))
  plot_by_parameter(found, "median", c(
    "Median and quartiles over windows.",
    sprintf("%d%% stands for more, or not determined.", max_shown_uncertainty),
    describe_poor_windows(x$table$misfit)
  )) +
    ggplot2::geom_pointrange(aes_limits(colour = .data$pathway), size = 0.25) +
    ggplot2::expand_limits(y = 0)
}

# `rows` has the uncertainty of each of the 12 parameters in the column `value`.
plot_by_parameter <- function(rows, value, caption) {
  rows[c("parameter", "pathway")] <- list(in_order(param_names), pathway_of(param_names))
  mapping <- ggplot2::aes(.data$parameter, .data[[value]])
  new_plot(rows, mapping, y = "Uncertainty (% of range)", caption = caption) +
    scale_series(pathway_colours) +
    scale_x_names(param_names)
}

# In percent of a parameter's range.
max_shown_uncertainty <- 200

has_uncertainty <- function(trends) {
  NROW(trends) > 0 && all(paste0(param_names, "_uncertainty") %in% names(trends))
}

# Karlsson 2022, figure 6. Equation 7 has no upper limit, so that a few windows would decide a mean.
# No step is therefore taken to be longer than the parameter's whole range.
plot_cohort_uncertainty <- function(trends) {
  if (!has_uncertainty(trends)) {
    abort_avnode("argument", c(
      "This cohort has no uncertainties.",
      i = "Run {.fn av_cohort} with {.code uncertainty = TRUE}."
    ))
  }
  ranges <- default_bounds["upper", ] - default_bounds["lower", ]
  shares <- t(t(trends[paste0(param_names, "_uncertainty")]) / ranges)
  percent <- 100 * pmin(shares, 1, na.rm = TRUE)
  index <- recording_index(trends)
  means <- rowsum(percent, index) / tabulate(index)
  rows <- stats::setNames(data.frame(t(apply(means, 2, mean_and_sd))), c("mean", "lower", "upper"))
  rows[c("lower", "upper")] <- list(pmax(rows$lower, 0), pmin(rows$upper, 100))
  plot_by_parameter(rows, "mean", c(
    sprintf("Mean \u00b1 standard deviation over %s.", counted(nrow(means), "recording")),
    "A window counts as 100% where it is more uncertain than that, or does not determine the
    parameter."
  )) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$pathway), width = 0.7) +
    ggplot2::geom_linerange(aes_limits())
}

plot_uncertainty_trends <- function(x) {
  table <- x$table
  time <- window_middles(table)
  rhythmic <- !anyNA(table$hour) && length(coverage_flags(table)) == 0
  curves <- stack_tables(lapply(in_order(param_names), function(panel) {
    fit <- if (rhythmic) fit_cosine(table[[as.character(panel)]], table$hour)
    if (!is.null(fit)) {
      wave <- fit$amplitude * cos(pi * table$hour / 12 + fit$acrophase)
      data.frame(time, value = fit$coefficients[[1]] + wave, panel, curve = x$stretch)
    }
  }))
  plot_window_bands(
    window_bands(table, time, param_names), curves,
    y = "Estimate (ms)", caption = describe_poor_windows(table$misfit), ncol = 3
  ) +
    scale_x_axis(time_axis(x$start, range(time), 3))
}

uncertainty_colours <- c(Uncertainty = "#F0A78A", "Not determined" = "grey88")

# The `value` of each of the `parameters` in the `windows`, which lie at `time`, with the limits of
# its uncertainty or else of its credible interval. These are cut near the range of the values, so
# that they do not flatten the trend.
window_bands <- function(windows, time, parameters, titles = parameters) {
  rows <- stack_tables(lapply(parameters, function(name) {
    column <- function(suffix) windows[[paste0(name, suffix)]]
    value <- windows[[name]]
    step <- column("_uncertainty")
    step[is.na(step)] <- Inf # the window does not determine it
    lower <- if (length(step) > 0) pmax(0, value - step) else column("_lower") %||% NA_real_
    upper <- if (length(step) > 0) value + step else column("_upper") %||% NA_real_
    data.frame(parameter = name, time, value, lower, upper)[!is.na(value), ]
  }))
  rows$panel <- factor(rows$parameter, parameters, titles)
  rows$state <- names(uncertainty_colours)[1 + is.infinite(rows$upper)]
  limit <- function(f) stats::ave(rows$value, rows$panel, FUN = f)
  margin <- (limit(max) - limit(min)) / 4
  rows$lower <- pmax(rows$lower, limit(min) - margin)
  rows$upper <- pmin(rows$upper, limit(max) + margin)
  rows
}

# `rows` is from window_bands(). `curves` has the `time`, `value` and `panel` of each `curve`, and
# `...` is for new_plot().
plot_window_bands <- function(rows, curves, ...) {
  bands <- rows[!is.na(rows$lower), ]
  bars <- ggplot2::geom_linerange(aes_limits(colour = .data$state), bands)
  by_curve <- ggplot2::aes(group = .data$curve)
  new_plot(rows, ggplot2::aes(.data$time, .data$value), ...) +
    list(bars, scale_series(uncertainty_colours))[nrow(bands) > 0] +
    ggplot2::geom_point(size = 0.3) +
    if (nrow(curves) > 0) ggplot2::geom_line(by_curve, curves, colour = "#0072B2", linewidth = 0.8)
}
