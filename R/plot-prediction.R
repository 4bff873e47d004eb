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
  limited <- rates[rates$source == "Predicted" & !is.na(rates$lower), ]
  range <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  layers <- if (!anyDuplicated(rates$stretch[seq_len(nrow(x))])) {
    list(
      ggplot2::geom_errorbar(range, limited, width = 0.1), ggplot2::geom_point(size = 3)
    )
  } else {
    list(
      ggplot2::geom_ribbon(range, limited, colour = NA, fill = colours[[2]], alpha = 0.25),
      ggplot2::geom_line(linewidth = 0.6)
    )
  }
  axis <- if (nrow(x) == 1) {
    list(
      ggplot2::aes(x = .data$source), ggplot2::scale_x_discrete(NULL, limits = names(colours)),
      ggplot2::guides(colour = "none")
    )
  } else {
    scale_x_axis(time_axis(attr(x, "start"), range(rates$time)))
  }
  new_plot(rates, ggplot2::aes(
    .data$time, .data$value,
    colour = .data$source, group = interaction(.data$source, .data$stretch)
  )) +
    layers +
    axis +
    ggplot2::scale_colour_manual(values = colours, limits = names(colours)) +
    ggplot2::labs(
      y = "Heart rate (bpm)", subtitle = paste("Predicted with", attr(x, "scenario")),
      caption = sentences(
        if (nrow(limited) > 0) sprintf("With %g%% credible intervals.", 100 * attr(x, "level")),
        describe_poor_windows(x$misfit), prediction_note
      )
    )
}
