#' Plot a fit
#'
#' Compares the recording with a simulation from the fitted model, or draws the fitted curves.
#' The caption gives the misfit ratio and flags a poor fit. Plotting leaves the random number
#' stream as it was.
#'
#' @param x An [av_fit()].
#' @param type String.
#'   * `"fit"`: the next three together (Karlsson et al. 2021, figure 7).
#'   * `"poincare"`, `"histogram"`, `"autocorrelation"`: observed against fitted intervals.
#'   * `"curves"`: each pathway's refractory period and total delay against the time that it has
#'     rested (figure 6). A posterior has its median curves, with 90% bands. A curve is
#'     dashed where the recording leaves its summary only assumed.
#'   * `"summaries"`: each summary with its 90% interval and its grade, beside the estimates under
#'     the papers' two coupling nodes.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.3), afr = 6)
#' plot(fit)
#' plot(fit, "curves")
#' @export
plot.av_fit <- function(x, type = "fit", ...) {
  check_no_dots(...)
  types <- c("fit", "poincare", "histogram", "autocorrelation", "curves")
  type <- check_choice(if (identical(type, types)) "fit" else type, c(types, "summaries"))
  x <- upgrade_estimate(x)
  caption <- describe_misfit(x$misfit)
  if (type == "summaries") {
    return(plot_summaries(x, caption))
  }
  if (type == "curves") {
    return(plot_fit_curves(x, caption) + ggplot2::labs(subtitle = describe_node(x)))
  }
  observed <- valid_runs(x$data)
  fitted <- simulate(x, seed = 1, n_beats = max(summary_beats, length(observed)))$rr
  series <- list(Observed = observed, Fitted = fitted)
  switch(type,
    poincare = plot_poincare(series) + ggplot2::labs(caption = caption),
    histogram = plot_histogram(series) + ggplot2::labs(caption = caption),
    autocorrelation = plot_autocorrelation(series) + ggplot2::labs(caption = caption),
    fit = patchwork::wrap_plots(
      plot_poincare(series), plot_histogram(series), plot_autocorrelation(series),
      design = "AA\nBC", heights = c(1.3, 1)
    ) + patchwork::plot_annotation(subtitle = describe_node(x), caption = caption)
  )
}

describe_node <- function(fit) {
  limits <- if (has_posterior(fit)) draw_limits(fit$draws["refractory_node"])
  grade <- grade_in(fit$evidence, "refractory_node")
  paste0(
    sprintf("Rate-limiting refractory period: %.0f ms", fit$pathways[["refractory_node"]]),
    if (!is.null(limits)) sprintf(" (90%% interval %.0f-%.0f)", limits[1], limits[2]),
    if (!is.na(grade)) paste0(", ", grade)
  )
}

plot_fit_curves <- function(fit, caption) {
  curves <- if (has_posterior(fit)) curve_bands(fit$draws) else model_curves(fit$params)
  column <- paste0(
    c("refractory", "delay")[as.integer(curves$panel)],
    ifelse(curves$pathway == "Fast pathway", "_fp", "_sp")
  )
  curves$linetype <- grade_linetype(grade_in(fit$evidence, column))
  dashed <- if (any(curves$linetype != "solid")) " Dashed: only assumed."
  lines <- c(if (has_posterior(fit)) paste0(band_caption(), dashed), caption)
  plot_curves(curves) + ggplot2::aes(linetype = .data$linetype) +
    ggplot2::scale_linetype_identity() + ggplot2::labs(caption = paste(lines, collapse = "\n"))
}

# Stacks the data frames that `f` makes of the observed and the fitted intervals.
by_source <- function(series, f) {
  parts <- lapply(names(series), function(name) {
    data.frame(f(series[[name]]), source = factor(name, names(series)))
  })
  do.call(rbind, parts)
}

rr_limits <- function(series) {
  range(lapply(series, stats::quantile, c(0.0005, 0.9995), na.rm = TRUE)) + c(-50, 50)
}

# Both panels get equally many points, so that their densities compare.
plot_poincare <- function(series) {
  n_pairs <- sum(poincare_counts(series$Observed))
  pairs <- by_source(series, function(rr) {
    all <- stats::na.omit(data.frame(rr = rr[-length(rr)], next_rr = rr[-1]))
    all[round(seq(1, nrow(all), length.out = n_pairs)), ]
  })
  limits <- rr_limits(series)
  ggplot2::ggplot(pairs, ggplot2::aes(.data$rr, .data$next_rr, colour = .data$source)) +
    ggplot2::geom_point(shape = 16, size = 0.8, alpha = if (n_pairs > 10000) 0.1 else 0.45) +
    ggplot2::facet_wrap("source") +
    ggplot2::coord_cartesian(limits, limits) +
    ggplot2::scale_colour_manual(values = source_colours, guide = "none") +
    ggplot2::labs(x = "RR interval (ms)", y = "Next RR interval (ms)") +
    theme_avnode() +
    ggplot2::theme(panel.spacing = ggplot2::unit(24, "pt"))
}

plot_histogram <- function(series, width = 50) {
  limits <- rr_limits(series)
  edges <- width * seq(floor(limits[1] / width), ceiling(limits[2] / width))
  bins <- by_source(series, function(rr) {
    counts <- tabulate(findInterval(rr + 1e-3, edges), length(edges))
    data.frame(rr = edges, percent = 100 * counts / sum(!is.na(rr)))
  })
  ggplot2::ggplot(bins, ggplot2::aes(.data$rr, .data$percent, colour = .data$source)) +
    ggplot2::geom_step(linewidth = 0.7) +
    ggplot2::scale_colour_manual(values = source_colours) +
    ggplot2::labs(x = "RR interval (ms)", y = "Share of intervals (%)") +
    theme_avnode()
}

plot_autocorrelation <- function(series, lags = 1:10) {
  values <- by_source(series, function(rr) data.frame(lag = lags, r = rr_autocorrelation(rr, lags)))
  ggplot2::ggplot(values, ggplot2::aes(.data$lag, .data$r, colour = .data$source)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey70") +
    ggplot2::geom_line(linewidth = 0.7, na.rm = TRUE) +
    ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::scale_colour_manual(values = source_colours) +
    ggplot2::scale_x_continuous(breaks = lags) +
    ggplot2::expand_limits(y = c(-0.2, 0.2)) +
    ggplot2::labs(x = "Lag (beats)", y = "Autocorrelation") +
    theme_avnode()
}

band_caption <- function(level = shown_level) {
  sprintf("Lines: posterior medians. Bands: %g%% intervals.", 100 * level)
}

# A ribbon from `lower` to `upper` in the colours of the pathways; `...` are further aesthetics.
pathway_band <- function(..., data = NULL) {
  list(
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper, ...),
      data = data, colour = NA, alpha = 0.2, show.legend = FALSE
    ),
    ggplot2::scale_fill_manual(values = pathway_colours)
  )
}

plot_curves <- function(curves) {
  ggplot2::ggplot(curves, ggplot2::aes(.data$rest, .data$value, colour = .data$pathway)) +
    (if (!is.null(curves$lower)) pathway_band(fill = .data$pathway)) +
    ggplot2::geom_line(linewidth = 0.9) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::scale_colour_manual(values = pathway_colours) +
    ggplot2::labs(x = "Diastolic interval (ms)", y = NULL) +
    theme_avnode() +
    facet_stacked(ncol = 2)
}

#' @rdname compare_fits
#' @export
plot.av_fit_comparison <- function(x, ...) {
  check_no_dots(...)
  if (is.null(attr(x, "curves"))) {
    abort_avnode("argument", "{.arg x} has lost its curves. Plot the whole comparison.")
  }
  poor <- names(which(is_poor_fit(attr(x, "misfit"))))
  plot_curves(by_source(attr(x, "curves"), identity)) +
    ggplot2::aes(linetype = .data$source) +
    ggplot2::labs(caption = paste0(
      band_caption(attr(x, "level")), if (length(poor) > 0) paste("\nPOOR FIT:", toString(poor))
    ))
}
