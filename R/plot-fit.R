#' Plot a fit
#'
#' Compares the recording with a simulation from the fitted model, or draws the estimates. The plot
#' gives the misfit and flags a poor fit. Plotting leaves the random number stream as it was.
#'
#' @inheritSection plot.rr_series Figures for a paper
#' @param x An [av_fit()].
#' @param type String.
#'   * `"fit"`: the next three together (Karlsson et al. 2021, figure 7).
#'   * `"poincare"`, `"histogram"`, `"autocorrelation"`: observed against fitted RR intervals. Each
#'     Poincare plot has its own lower envelope (see [rr_measures()]).
#'   * `"curves"`: each pathway's refractory period and total delay against the time that it has
#'     rested (figure 6). A posterior has its median curves, with 90% credible bands. A curve is
#'     dashed where it is only assumed, or where the model fits poorly.
#'   * `"summaries"`: each summary with its 90% credible interval and its grade, beside the
#'     estimates under the papers' two coupling nodes.
#'   * `"rate_histograms"`: the recording's histograms by heart rate, as in [plot.rr_series()].
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' fit <- av_fit(av_example_day(hours = 0.3), afr = 6)
#' plot(fit)
#' plot(fit, "curves")
#' @export
plot.av_fit <- function(x, type = "fit", ...) {
  warn_unused_dots(...)
  as_ggplot(fit_picture(x, type))
}

# A chart or a patchwork.
fit_picture <- function(x, type = "fit") {
  type <- check_plot_type(type, c(
    "fit", "poincare", "histogram", "autocorrelation", "curves", "summaries", "rate_histograms"
  ))
  x <- upgrade_estimate(x)
  caption <- describe_misfit(x$misfit, x$checked)
  series <- function() {
    n_beats <- max(summary_beats, sum(x$data$valid))
    list(Observed = x$data, Fitted = simulate(x, seed = 1, n_beats = n_beats))
  }
  switch(type,
    fit = plot_fit_check(series(), sentences(paste0(describe_node(x), "."), caption)),
    poincare = poincare_chart(series(), caption = caption),
    histogram = histogram_chart(series(), caption = caption),
    autocorrelation = autocorrelation_chart(series(), caption = caption),
    curves = fit_curves_chart(x, caption),
    summaries = plot_summaries(x, caption),
    rate_histograms = rate_histograms_chart(x$data)
  )
}

describe_node <- function(fit) {
  limits <- if (has_posterior(fit)) draw_limits(fit$draws["refractory_node"])
  grade <- grade_in(fit$evidence, "refractory_node")
  paste0(
    sprintf("Rate-limiting refractory period: %.0f ms", fit$pathways[["refractory_node"]]),
    if (!is.null(limits)) sprintf(" (90%% credible interval %.0f-%.0f)", limits[1], limits[2]),
    if (!is.na(grade)) paste0(", ", grade),
    if (!has_posterior(fit) && isTRUE(fit$pathways[["refractory_node"]] <= fit$cn_refractory)) {
      ", just the coupling node's fixed period"
    }
  )
}

# `series` is a list of the RR series `Observed` and `Fitted`, here and below.
plot_fit_check <- function(series, subtitle) {
  histogram <- histogram_chart(series)
  histogram$key <- NULL # the next panel's serves both
  charts <- list(poincare_chart(series, NULL, subtitle), histogram, autocorrelation_chart(series))
  patchwork::wrap_plots(lapply(charts, as_ggplot), design = "AA\nBC", heights = c(1.3, 1))
}

source_key <- c(Observed = "line", Fitted = "line")

# Stacks the data frames that `f` makes of each series' valid_runs(), in the panel `title`.
by_source <- function(series, title, f) {
  cbind(stack_named(lapply(lapply(series, valid_runs), f), "series"), panel = factor(title))
}

histogram_chart <- function(series, ..., width = 50) {
  limits <- rr_limits(lapply(series, valid_runs))
  edges <- width * seq(floor(limits[1] / width), ceiling(limits[2] / width))
  steps <- by_source(series, "RR intervals (%)", function(rr) {
    # An interval on an edge belongs above it, however it was rounded.
    counts <- tabulate(findInterval(rr + 1e-3, edges), length(edges) - 1)
    data.frame(x = rep(edges, each = 2), y = c(0, rep(100 * counts / sum(!is.na(rr)), each = 2), 0))
  })
  new_chart(
    list(chart_layer("lines", steps)), source_colours, list(title = "RR interval (ms)"),
    key = source_key, ...
  )
}

autocorrelation_chart <- function(series, ..., lags = 1:10) {
  values <- by_source(series, "Autocorrelation", function(rr) {
    data.frame(x = lags, y = rr_autocorrelation(rr, lags))
  })
  zero <- data.frame(x = range(lags), y = 0, series = "Zero")
  new_chart(
    list(
      chart_layer("points", values, 1.5), chart_layer("lines", zero, 0.4),
      chart_layer("lines", values)
    ),
    c(source_colours, Zero = "grey70"), list(title = "Lag (beats)", breaks = function(limits) lags),
    list(include = c(-0.2, 0.2)),
    key = source_key, ...
  )
}

fit_curves_chart <- function(fit, caption) {
  curves <- if (has_posterior(fit)) curve_bands(fit$draws) else model_curves(fit$params)
  grade <- grade_in(fit$evidence, paste0(
    c("refractory", "delay")[as.integer(curves$panel)],
    ifelse(curves$pathway == "Fast pathway", "_fp", "_sp")
  ))
  curves$linetype <- grade_linetype(grade)
  curves_chart(curves, subtitle = describe_node(fit), caption = c(
    if (has_posterior(fit)) band_caption(shown_level),
    if ("assumed" %in% grade) "Dashed: only assumed.",
    if ("poor fit" %in% grade) "Dashed: not to be relied on.", caption
  ))
}

band_caption <- function(level) {
  sprintf("Lines: posterior medians. Bands: %g%% credible intervals.", 100 * level)
}

# `curves` is from model_curves() or curve_bands(). `key` names more lines, which are drawn grey.
curves_chart <- function(curves, key = NULL, ...) {
  curves[c("x", "y", "series")] <- curves[c("rest", "value", "pathway")]
  new_chart(
    list(
      if ("lower" %in% names(curves)) chart_layer("band", curves, alpha = 0.2),
      chart_layer("lines", curves, 0.9)
    ),
    c(pathway_colours, vapply(key, function(style) "grey25", "")),
    list(title = "Diastolic interval (ms)"), list(include = 0),
    key = c("Fast pathway" = "line", "Slow pathway" = "line", key), ncol = 2, ...
  )
}

#' @rdname compare_fits
#' @export
plot.av_fit_comparison <- function(x, ...) {
  warn_unused_dots(...)
  if (is.null(attr(x, "curves"))) {
    abort_avnode("argument", "{.arg x} has lost its curves. Plot the whole comparison.")
  }
  key <- stats::setNames(c("line", "dashed"), names(attr(x, "curves")))
  curves <- stack_named(attr(x, "curves"), "fit")
  curves$group <- paste(curves$fit, curves$pathway)
  curves$linetype <- key_styles[key, "linetype"][match(curves$fit, names(key))]
  poor <- names(which(is_poor_fit(attr(x, "misfit"))))
  n <- attr(x, "searches")
  bands <- if (is.null(n)) {
    band_caption(attr(x, "level"))
  } else if (all(n == 1)) {
    "One search each, so their spread is unknown."
  } else {
    sprintf(
      "Mean \u00b1 standard deviation of %s searches on the same beats; no confidence interval.",
      paste(unique(n), collapse = " and ")
    )
  }
  as_ggplot(curves_chart(curves, key, caption = c(
    bands, if (length(poor) > 0) sprintf("POOR FIT: %s.", toString(poor))
  )))
}

# A fit's summaries, with their intervals and grades.

summary_shapes <- c(
  "Estimate" = 16, "Coupling node: shortest RR intervals" = 2, "Coupling node: 250 ms" = 6
)

plot_summaries <- function(fit, caption) {
  times <- setdiff(names(summary_labels), "slow_share")
  caption <- c(if (has_posterior(fit)) "Lines: 90% credible intervals.", caption)
  patchwork::wrap_plots(
    summaries_panel(fit, times, x = "Time (ms)"),
    summaries_panel(fit, "slow_share", x = "Share of beats (%)", caption = caption) +
      ggplot2::expand_limits(x = 100) + ggplot2::guides(shape = "none"),
    ncol = 1, heights = c(length(times), 1.1)
  )
}

# `...` is for new_plot().
summaries_panel <- function(fit, columns, ...) {
  grade <- grade_in(fit$evidence, columns)
  labels <- sub(" [(].*", "", summary_labels[columns])
  labels <- ifelse(is.na(grade), labels, sprintf("%s (%s)", labels, grade))
  points <- function(source, value) {
    data.frame(
      label = factor(labels, rev(labels)), alpha = grade_alpha(grade),
      source = names(summary_shapes)[source], value = shown_scale(columns) * unname(value)
    )
  }
  estimates <- points(1, fit$pathways[columns])
  interval <- if (has_posterior(fit)) {
    estimates[c("lower", "upper")] <- shown_scale(columns) * draw_limits(fit$draws[columns])
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), linewidth = 0.8)
  }
  papers <- if (!is.null(fit$evidence)) {
    evidence <- fit$evidence[match(columns, fit$evidence$quantity), ]
    ggplot2::geom_point(
      data = rbind(points(2, evidence$cn_shortest), points(3, evidence$cn_250)),
      position = ggplot2::position_nudge(y = -0.25), size = 1.4
    )
  }
  mapping <- ggplot2::aes(.data$value, .data$label, alpha = .data$alpha, shape = .data$source)
  new_plot(estimates, mapping, ...) +
    interval +
    ggplot2::geom_point(size = 2.2) +
    papers +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_shape_manual(
      values = summary_shapes, breaks = names(summary_shapes),
      guide = if (is.null(papers)) "none" else fitted_legend(names(summary_shapes))
    ) +
    ggplot2::scale_y_discrete(labels = function(names) wrap_text(names, 0.5 * column_characters)) +
    ggplot2::expand_limits(x = 0)
}

#' Plot a predicted heart rate
#'
#' Draws the recorded heart rate and the prediction with its credible interval: through the day for
#' a track, and side by side for a fit.
#'
#' @param x The result of [predict()][predict.av_fit] on a fit or a track.
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 2), afr = 6, step = 300)
#' plot(predict(track, tone = av_tone(refractory = 1.2)))
#' @export
plot.av_prediction <- function(x, ...) {
  warn_unused_dots(...)
  if (is.null(attr(x, "scenario")) || nrow(x) == 0) {
    abort_avnode("argument", "{.arg x} has lost its columns or rows. Plot the whole prediction.")
  }
  colours <- stats::setNames(source_colours, c("Recorded", "Predicted"))
  rates <- data.frame(
    time = window_middles(x),
    stretch = cumsum(x$time_start > c(-Inf, x$time_end[-nrow(x)])),
    source = factor(rep(names(colours), each = nrow(x)), names(colours)),
    value = c(x$observed, x$heart_rate), lower = c(x$observed, x$lower),
    upper = c(x$observed, x$upper)
  )
  rates$line <- interaction(rates$source, rates$stretch)
  limited <- rates[rates$source == "Predicted" & !is.na(rates$lower), ]
  layers <- if (!anyDuplicated(rates$stretch[seq_len(nrow(x))])) {
    list(ggplot2::geom_errorbar(aes_limits(), limited, width = 0.1), ggplot2::geom_point(size = 3))
  } else {
    list(
      ggplot2::geom_ribbon(aes_limits(), limited, colour = NA, fill = colours[[2]], alpha = 0.25),
      ggplot2::geom_line(linewidth = 0.6)
    )
  }
  axis <- if (nrow(x) == 1) {
    list(ggplot2::aes(x = .data$source), ggplot2::scale_x_discrete(NULL, limits = names(colours)))
  } else {
    scale_x_axis(time_axis(attr(x, "start"), range(rates$time)))
  }
  new_plot(
    rates, ggplot2::aes(.data$time, .data$value, colour = .data$source, group = .data$line),
    y = "Heart rate (bpm)", subtitle = paste("Predicted with", attr(x, "scenario")),
    caption = c(
      if (nrow(limited) > 0) sprintf("With %g%% credible intervals.", 100 * attr(x, "level")),
      describe_poor_windows(x$misfit), prediction_note
    )
  ) +
    layers +
    axis +
    scale_series(colours, if (nrow(x) > 1) names(colours), names(colours))
}
