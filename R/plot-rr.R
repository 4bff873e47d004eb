#' Plot an RR series
#'
#' Draws the tachogram: every interval against time, with invalid ones coloured by their reason.
#' Invalid intervals far above the rest are drawn at the top edge.
#'
#' @param x An [rr_series()].
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' plot(av_example_day(hours = 2))
#' @export
plot.rr_series <- function(x, ...) {
  check_no_dots(...)
  x <- as_rr_series(x)
  points <- as.data.frame(x)[is.finite(x$rr), ]
  if (nrow(points) == 0) abort_avnode("too_short", "{.arg x} has no interval to draw.")
  status <- ifelse(is.na(points$reason), "marked", as.character(points$reason))
  points$status <- factor(ifelse(points$valid, "valid", status), c("valid", exclusion_reasons))
  top <- max(points$rr[points$valid], 1.5 * stats::quantile(pmin(points$rr, max_interval_ms), 0.99))
  points$rr <- pmin(points$rr, top)
  colours <- stats::setNames(
    c("grey20", "grey60", "#CC79A7", "#009E73", "#D55E00", "#0072B2", "#E69F00", "#56B4E9"),
    levels(points$status)
  )
  dense <- nrow(points) > 10000

  ggplot2::ggplot(points, ggplot2::aes(.data$time, .data$rr, colour = .data$status)) +
    ggplot2::geom_point(
      shape = 16, size = if (dense) 0.3 else 0.9, alpha = if (dense) 0.3 else 0.8
    ) +
    ggplot2::scale_colour_manual(
      values = colours,
      guide = ggplot2::guide_legend(nrow = 1, override.aes = list(size = 2, alpha = 1))
    ) +
    scale_recording_time(attr(x, "start"), range(points$time)) +
    ggplot2::labs(y = "RR interval (ms)") +
    theme_avnode()
}
