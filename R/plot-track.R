# The running median spans this many seconds, which is several independent windows.
trend_smoothing_s <- 3600

#' Plot a track
#'
#' Draws trends against clock time, or against time from the start if the clock is unknown. Points
#' are single windows, and lines their running median over one hour. Gaps stay empty.
#' Crosses are windows with a poor fit. A posterior's bands are the running medians of the windows'
#' 90% limits, so they show how uncertain one window is.
#'
#' Unlike parameter sets can fit one window equally well, and a search may switch between them. A
#' jump in the trends that the heart rate does not share (`type = "fit"`) is likely such a switch.
#'
#' @param x An [av_track()].
#' @param type String.
#'   * `"pathways"`: each pathway's refractory period and total delay, and the slow pathway's share
#'     of beats.
#'   * `"parameters"`: the 12 parameters.
#'   * `"fit"`: the observed and fitted heart rate, the Poincare error and the misfit ratio.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 1), afr = 6, method = "ga", step = 300)
#' plot(track)
#' plot(track, "parameters")
#' @export
plot.av_track <- function(x, type = c("pathways", "parameters", "fit"), ...) {
  check_no_dots(...)
  type <- check_choice(type, c("pathways", "parameters", "fit"))
  lines <- trend_lines(type)
  trends <- long_trends(x, lines)
  joined <- trends[trends$stretch %in% x$windows$stretch[duplicated(x$windows$stretch)], ]
  band <- if (!is.null(trends$lower)) {
    pathway_band(fill = .data$line, group = interaction(.data$line, .data$stretch), data = joined)
  }

  ggplot2::ggplot(trends, ggplot2::aes(.data$time, colour = .data$line)) +
    band +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$value, shape = .data$poor, size = .data$poor),
      alpha = if (nrow(x$trends) > 100) 0.3 else 0.7
    ) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$smooth, group = interaction(.data$line, .data$stretch)),
      data = joined, linewidth = 0.7
    ) +
    ggplot2::scale_size_manual(values = c("FALSE" = 0.8, "TRUE" = 2), guide = "none") +
    ggplot2::scale_shape_manual(values = c("FALSE" = 16, "TRUE" = 4), guide = "none") +
    ggplot2::scale_colour_manual(values = if (type == "fit") source_colours else pathway_colours) +
    scale_recording_time(attr(x$data, "start"), range(x$data$time)) +
    ggplot2::expand_limits(x = range(x$data$time)) +
    ggplot2::labs(y = NULL, caption = paste0(
      "Points: windows of ", format_count(x$settings$window), " intervals. ",
      "Lines: one-hour running median.", if (!is.null(band)) " Bands: 90% intervals.",
      if (any(trends$poor)) {
        sprintf("\nCrosses: POOR FIT, in %.0f%% of windows.", 100 * mean(trends$poor))
      },
      "\nAtrial rate ",
      format_afr(x$trends$afr, x$afr_source), ". Not clinically validated."
    )) +
    theme_avnode() +
    (if (type == "parameters") slanted_labels()) +
    facet_stacked(ncol = if (type == "parameters") 2 else 1)
}

# One row a line: the table's `column`, its `panel`, its name in the legend, and its `scale`.
trend_lines <- function(type) {
  pathway <- function(column) names(pathway_colours)[2 - endsWith(column, "_fp")]
  columns <- c(pathway_columns, "slow_share")
  by_row <- param_names[c(1, 7, 2, 8, 3, 9, 4, 10, 5, 11, 6, 12)]
  switch(type,
    pathways = data.frame(
      column = columns, panel = trend_panels[c(1, 1, 2, 2, 3)], line = pathway(columns),
      scale = c(1, 1, 1, 1, 100)
    ),
    parameters = data.frame(
      column = by_row, panel = sub("_.p$", " (ms)", by_row), line = pathway(by_row), scale = 1
    ),
    fit = data.frame(
      column = c("heart_rate", "heart_rate_fitted", "error", "misfit"),
      panel = c("Heart rate (bpm)", "Heart rate (bpm)", "Poincare error", "Misfit ratio"),
      line = names(source_colours)[c(1, 2, 2, 2)], scale = 1
    )
  )
}

long_trends <- function(track, lines) {
  time <- (track$trends$time_start + track$trends$time_end) / 2
  stretch <- track$windows$stretch
  parts <- lapply(seq_len(nrow(lines)), function(i) {
    value <- lines$scale[i] * track$trends[[lines$column[i]]]
    part <- data.frame(
      time = time, stretch = stretch, value = value, smooth = running_median(time, value, stretch),
      panel = factor(lines$panel[i], unique(lines$panel)), line = lines$line[i],
      poor = is_poor_fit(track$trends$misfit)
    )
    limits <- track$trends[intersect(limit_names(lines$column[i]), names(track$trends))]
    if (length(limits) > 0) {
      smooth <- function(limit) running_median(time, lines$scale[i] * limit, stretch)
      part[c("lower", "upper")] <- lapply(limits, smooth)
    }
    part
  })
  do.call(rbind, parts)
}

running_median <- function(time, value, stretch) {
  first <- pmax(findInterval(time - trend_smoothing_s / 2, time) + 1, match(stretch, stretch))
  last <- pmin(findInterval(time + trend_smoothing_s / 2, time), findInterval(stretch, stretch))
  vapply(seq_along(time), function(i) stats::median(value[first[i]:last[i]]), numeric(1))
}
