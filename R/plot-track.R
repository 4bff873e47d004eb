# The running median spans this many seconds, which is several independent windows.
trend_smoothing_s <- 3600

#' Plot a track
#'
#' Draws trends against clock time, or against time from the start if the clock is unknown. Points
#' are single windows, and lines their running median over one hour. Gaps stay empty.
#' Crosses are windows with a poor fit. A posterior's bands are the running medians of the windows'
#' 90% limits, so they show how uncertain one window is.
#'
#' Each summary carries its grade (see [av_fit()]), and one that is only assumed is pale and dashed.
#' The genetic algorithm has no grades. It may switch between different parameter values that fit
#' equally well: a jump in its trends that the heart rate does not share is likely such a switch.
#'
#' @param x An [av_track()].
#' @param type String.
#'   * `"pathways"`: the refractory period that limits the heart rate, then each pathway's
#'     refractory period and total delay, and the slow pathway's share of beats.
#'   * `"node"`: that first period, and the heart rate.
#'   * `"parameters"`: the 12 parameters.
#'   * `"fit"`: the observed and fitted heart rate, the Poincare error and the misfit ratio.
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 1), afr = 6, step = 300)
#' plot(track)
#' plot(track, "parameters")
#' @export
plot.av_track <- function(x, type = c("pathways", "parameters", "fit", "node"), ...) {
  check_no_dots(...)
  if (identical(type, c("pathways", "parameters", "fit"))) type <- type[1]
  type <- check_choice(type, c("pathways", "parameters", "fit", "node"))
  x <- upgrade_estimate(x)
  lines <- trend_lines(type)
  lines$grade <- grade_in(x$evidence, lines$column)
  trends <- long_trends(x, lines)
  joined <- trends[trends$stretch %in% x$windows$stretch[duplicated(x$windows$stretch)], ]
  banded <- joined[!is.na(joined$lower), ]
  colours <- c(pathway_colours, source_colours, Node = node_colour)
  keys <- if (type == "fit") names(source_colours) else names(pathway_colours)
  band <- if (nrow(banded) > 0) {
    ggplot2::geom_ribbon(
      ggplot2::aes(
        ymin = .data$lower, ymax = .data$upper, fill = .data$line, alpha = 0.2 * .data$alpha
      ),
      data = banded, colour = NA, show.legend = FALSE
    )
  }

  ggplot2::ggplot(trends, ggplot2::aes(
    .data$time,
    colour = .data$line, group = interaction(.data$line, .data$stretch)
  )) +
    band +
    ggplot2::geom_point(ggplot2::aes(
      y = .data$value, shape = .data$poor, size = .data$poor,
      alpha = .data$alpha * if (nrow(x$trends) > 100) 0.3 else 0.7
    )) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$smooth, alpha = .data$alpha, linetype = .data$linetype),
      data = joined, linewidth = 0.7
    ) +
    grade_notes(lines) +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_linetype_identity() +
    ggplot2::scale_size_manual(values = c("FALSE" = 0.8, "TRUE" = 2), guide = "none") +
    ggplot2::scale_shape_manual(values = c("FALSE" = 16, "TRUE" = 4), guide = "none") +
    ggplot2::scale_colour_manual(
      values = colours, breaks = keys, aesthetics = c("colour", "fill")
    ) +
    scale_recording_time(attr(x$data, "start"), range(x$data$time)) +
    ggplot2::expand_limits(x = range(x$data$time)) +
    ggplot2::labs(y = NULL, caption = track_caption(x, !is.null(band))) +
    theme_avnode() +
    (if (type == "parameters") slanted_labels()) +
    facet_stacked(ncol = if (type == "parameters") 2 else 1)
}

track_caption <- function(track, has_bands) {
  poor <- is_poor_fit(track$trends$misfit)
  paste0(
    "Points: windows of ", format_count(track$settings$window), " intervals. ",
    "Lines: one-hour running median.", if (has_bands) " Bands: 90% intervals.",
    if (any(poor)) sprintf("\nCrosses: POOR FIT, in %d of %d windows.", sum(poor), length(poor)),
    "\nAtrial rate ", format_afr(track$trends$afr, track$afr_source), ". Not clinically validated."
  )
}

# Writes the grades above the lines of each panel.
grade_notes <- function(lines) {
  lines <- lines[!is.na(lines$grade), ]
  if (nrow(lines) == 0) {
    return(NULL)
  }
  shared <- lines$panel %in% lines$panel[duplicated(lines$panel)]
  words <- ifelse(
    shared, paste0(lines$line, ": ", lines$grade), sub("^(.)", "\\U\\1", lines$grade, perl = TRUE)
  )
  notes <- stats::aggregate(list(text = words), lines["panel"], paste, collapse = ". ")
  list(
    ggplot2::geom_text(
      ggplot2::aes(Inf, Inf, label = paste0(.data$text, "  ")), notes,
      inherit.aes = FALSE, hjust = 1, vjust = 1.5, size = 3, colour = "grey25"
    ),
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0.05, 0.2)))
  )
}

# One row a line: the table's `column`, its `panel`, and its name in the legend.
trend_lines <- function(type) {
  pathway <- function(column) names(pathway_colours)[2 - endsWith(column, "_fp")]
  columns <- c(pathway_columns, "slow_share")
  by_row <- param_names[c(1, 7, 2, 8, 3, 9, 4, 10, 5, 11, 6, 12)]
  node <- data.frame(
    column = "refractory_node", panel = "Rate-limiting\nrefractory period (ms)", line = "Node"
  )
  lines <- switch(type,
    pathways = rbind(node, data.frame(
      column = columns, panel = trend_panels[c(1, 1, 2, 2, 3)], line = pathway(columns)
    )),
    node = rbind(
      node, data.frame(column = "heart_rate", panel = "Heart rate (bpm)", line = "Observed")
    ),
    parameters = data.frame(
      column = by_row, panel = sub("_.p$", " (ms)", by_row), line = pathway(by_row)
    ),
    fit = data.frame(
      column = c("heart_rate", "heart_rate_fitted", "error", "misfit"),
      panel = c("Heart rate (bpm)", "Heart rate (bpm)", "Poincare error", "Misfit ratio"),
      line = names(source_colours)[c(1, 2, 2, 2)]
    )
  )
  lines$panel <- factor(lines$panel, unique(lines$panel))
  lines$scale <- shown_scale(lines$column)
  lines
}

long_trends <- function(track, lines) {
  time <- (track$trends$time_start + track$trends$time_end) / 2
  stretch <- track$windows$stretch
  parts <- lapply(seq_len(nrow(lines)), function(i) {
    value <- lines$scale[i] * track$trends[[lines$column[i]]]
    part <- data.frame(
      time = time, stretch = stretch, value = value, smooth = running_median(time, value, stretch),
      panel = lines$panel[i], line = lines$line[i], poor = is_poor_fit(track$trends$misfit),
      alpha = grade_alpha(lines$grade[i]), linetype = grade_linetype(lines$grade[i]),
      lower = NA_real_, upper = NA_real_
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
