#' Plot a sensitivity analysis
#'
#' @param x The result of [pawn()] or [av_sensitivity()].
#' @param type String.
#'   * `"indices"`: each index with its bootstrap interval, against the dummy, with the four
#'     largest influential ones numbered (Plappert et al. 2022, figure 5).
#'   * `"method"`: how one index comes about (figure 2).
#' @param input,output Strings: the pair that `type = "method"` shows. The default is the one with
#'   the first output's largest index.
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' x <- data.frame(a = runif(2000), b = runif(2000), inert = runif(2000))
#' result <- pawn(x, x$a + x$b^2 / 2, n_boot = 100)
#' plot(result)
#' plot(result, "method", input = "b")
#' @export
plot.av_pawn <- function(x, type = c("indices", "method"), input = NULL, output = NULL, ...) {
  warn_unused_dots(...)
  if (check_choice(type, c("indices", "method")) == "indices") {
    return(plot_pawn_indices(as.data.frame(x)))
  }
  output <- check_choice(output %||% names(x$y)[1], names(x$y), arg = "output")
  rows <- x$indices[x$indices$output == output, ]
  input <- check_choice(input %||% rows$input[which.max(rows$index)], names(x$x), arg = "input")
  sample <- stats::na.omit(data.frame(x = x$x[[input]], y = x$y[[output]]))
  withr::with_seed(1, plot_pawn_method(sample, x$intervals, input, output, rows$dummy[1]))
}

# As in the paper's figure, the largest influential indices are numbered.
n_numbered_indices <- 4

# More points than this only blacken the picture of the sample.
max_sample_points <- 5000

plot_pawn_indices <- function(indices) {
  indices$input <- factor(indices$input, unique(indices$input))
  indices$panel <- factor(
    indices$output, unique(indices$output), metric_label(unique(indices$output))
  )
  indices$rank <- stats::ave(
    -indices$index * indices$influential, indices$panel,
    FUN = function(x) rank(x, ties.method = "first")
  )
  indices$fill <- ifelse(indices$influential, "Influential", "Not told from chance")
  new_plot(indices, ggplot2::aes(.data$input, .data$index)) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$fill), colour = "grey25", width = 0.7) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper)) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$dummy)) +
    ggplot2::geom_text(
      ggplot2::aes(y = .data$upper, label = .data$rank),
      data = indices[indices$rank <= n_numbered_indices & indices$influential, ],
      vjust = -0.4, size = 2.6
    ) +
    facet_panels() +
    ggplot2::scale_fill_manual(
      values = c(Influential = "#56B4E9", "Not told from chance" = "white")
    ) +
    ggplot2::scale_y_continuous("PAWN index", expand = ggplot2::expansion(c(0, 0.3))) +
    ggplot2::labs(x = NULL, caption = "The line is the dummy. A shuffle test decides the colour.")
}

plot_pawn_method <- function(sample, intervals, input, output, dummy, n_boot = 200) {
  distribution <- output_distribution(sample$y)
  groups <- conditioning_rows(sample$x, intervals)
  conditional <- distribution$of(groups)
  overall <- distribution$of(bootstrap_rows(nrow(sample), intervals, n_boot))
  centre <- vapply(groups, function(rows) mean(range(sample$x[rows])), 0)
  output <- metric_label(output)

  scatter <- new_plot(utils::head(sample, max_sample_points), ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_point(size = 0.4, alpha = 0.4) +
    ggplot2::geom_vline(
      xintercept = seq(min(sample$x), max(sample$x), length.out = intervals + 1), linetype = 3
    ) +
    ggplot2::labs(x = input, y = output, subtitle = "Sample")
  curves <- data.frame(
    y = distribution$points, share = as.vector(conditional), x = rep(centre, each = nrow(overall))
  )
  band <- data.frame(y = distribution$points, t(apply(overall, 1, range)))
  shifts <- new_plot(curves, ggplot2::aes(.data$y)) +
    ggplot2::geom_line(ggplot2::aes(y = .data$share, group = .data$x, colour = .data$x)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$X1, ymax = .data$X2), band,
      fill = "#D55E00", alpha = 0.6
    ) +
    ggplot2::guides(colour = "none") +
    ggplot2::labs(x = output, y = "Share below", subtitle = "Distributions")
  distance <- apply(.Call(C_ks_distances, overall, conditional), 2, stats::median)
  distances <- new_plot(
    data.frame(centre, distance), ggplot2::aes(.data$centre, .data$distance)
  ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$centre), shape = 15, size = 2.5) +
    ggplot2::geom_hline(yintercept = c(stats::median(distance), dummy), linetype = 1:2) +
    ggplot2::guides(colour = "none") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = input, y = NULL, subtitle = "Kolmogorov-Smirnov distance",
      caption = paste(
        "Blue: each slice of the sample. Red: the whole.",
        "Solid line: the index. Dashed line: the dummy."
      )
    )
  patchwork::wrap_plots(scatter, shifts, distances, design = "AB\nCC")
}
