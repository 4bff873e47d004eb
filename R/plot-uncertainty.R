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
  found$pathway <- pathway_of(param_names)
  values <- c("lower", "median", "upper")
  found[values] <- lapply(found[values], \(share) pmin(100 * share, max_shown_uncertainty))
  new_plot(found, ggplot2::aes(.data$parameter, .data$median, colour = .data$pathway)) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), size = 0.25) +
    ggplot2::scale_colour_manual(values = pathway_colours) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = NULL, y = "Uncertainty (% of range)",
      caption = sentences(
        "Median and quartiles over windows.",
        sprintf("%d%% stands for more, or not determined.", max_shown_uncertainty),
        describe_poor_windows(x$table$misfit)
      )
    )
}

# In percent of a parameter's range.
max_shown_uncertainty <- 200

has_uncertainty <- function(trends) {
  NROW(trends) > 0 && all(paste0(param_names, "_uncertainty") %in% names(trends))
}

# Karlsson 2022, figure 6. Equation 7 has no upper limit, so that a few windows would decide a mean.
# No step is therefore taken to be longer than the parameter's whole range.
plot_cohort_uncertainty <- function(trends, call = caller_env()) {
  if (!has_uncertainty(trends)) {
    abort_avnode("argument", c(
      "This cohort has no uncertainties.",
      i = "Run {.fn av_cohort} with {.code uncertainty = TRUE}."
    ), call = call)
  }
  ranges <- default_bounds["upper", ] - default_bounds["lower", ]
  shares <- t(t(trends[paste0(param_names, "_uncertainty")]) / ranges)
  percent <- 100 * pmin(shares, 1, na.rm = TRUE)
  index <- recording_index(trends)
  means <- rowsum(percent, index) / tabulate(index)
  rows <- data.frame(parameter = in_order(param_names), pathway = pathway_of(param_names))
  rows[c("mean", "lower", "upper")] <- t(apply(means, 2, mean_and_sd))
  new_plot(rows, ggplot2::aes(.data$parameter, .data$mean, fill = .data$pathway)) +
    ggplot2::geom_col(width = 0.7) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = pmax(.data$lower, 0), ymax = pmin(.data$upper, 100)),
      show.legend = FALSE
    ) +
    ggplot2::scale_fill_manual(values = pathway_colours) +
    ggplot2::labs(x = NULL, y = "Uncertainty (% of range)", caption = sentences(
      sprintf("Mean \u00b1 standard deviation over %s.", counted(nrow(means), "recording")),
      "A window counts as 100% where it is more uncertain than that, or does not determine the
      parameter."
    ))
}

plot_uncertainty_trends <- function(x) {
  table <- x$table
  time <- window_middles(table)
  rhythmic <- !anyNA(table$hour) && length(coverage_flags(table)) == 0
  rows <- do.call(rbind, lapply(param_names, function(name) {
    fit <- if (rhythmic) fit_cosine(table[[name]], table$hour)
    wave <- if (!is.null(fit)) fit$amplitude * cos(pi * table$hour / 12 + fit$acrophase)
    step <- table[[paste0(name, "_uncertainty")]]
    data.frame(
      time = time, value = table[[name]], step = replace(step, is.na(step), Inf),
      stretch = x$stretch,
      state = ifelse(is.na(step), "Not determined", "Uncertainty"),
      panel = factor(name, param_names),
      cosine = if (is.null(fit)) NA else fit$coefficients[[1]] + wave
    )
  }))
  rows <- with_cut_bands(rows, pmax(rows$value - rows$step, 0), rows$value + rows$step)
  new_plot(rows, ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper, colour = .data$state)
    ) +
    ggplot2::geom_point(size = 0.3) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$cosine, group = .data$stretch), rows[!is.na(rows$cosine), ],
      colour = "#0072B2", linewidth = 0.8
    ) +
    facet_panels(3) +
    ggplot2::scale_colour_manual(values = uncertainty_colours) +
    scale_x_axis(time_axis(x$start, range(time))) +
    ggplot2::labs(y = "Estimate (ms)", caption = describe_poor_windows(table$misfit))
}

uncertainty_colours <- c(Uncertainty = "#F0A78A", "Not determined" = "grey88")

# Bands are cut near each panel's own range of values, so that they do not flatten the trends.
with_cut_bands <- function(rows, lower, upper) {
  limit <- function(f) stats::ave(rows$value, rows$panel, FUN = f)
  margin <- (limit(max) - limit(min)) / 4
  rows$lower <- pmax(lower, limit(min) - margin)
  rows$upper <- pmin(upper, limit(max) + margin)
  rows
}
