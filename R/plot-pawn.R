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
  indices$input <- in_order(indices$input)
  indices$panel <- in_order(metric_label(indices$output))
  rank_of <- function(x) rank(x, ties.method = "first")
  indices$rank <- stats::ave(-indices$index * indices$influential, indices$panel, FUN = rank_of)
  numbered <- indices[indices$rank <= n_numbered_indices & indices$influential, ]
  colours <- c(Influential = "#56B4E9", "Not told from chance" = "white")
  indices$fill <- names(colours)[2 - indices$influential]
  caption <- "The line is the dummy. A shuffle test decides the colour."
  new_plot(indices, ggplot2::aes(.data$input, .data$index), caption = caption) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$fill), colour = "grey25", width = 0.7) +
    ggplot2::geom_linerange(aes_limits()) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$dummy)) +
    ggplot2::geom_text(
      ggplot2::aes(y = .data$upper, label = .data$rank), numbered,
      vjust = -0.4, size = 2.6
    ) +
    scale_series(colours) +
    scale_x_names(indices$input) +
    ggplot2::scale_y_continuous("PAWN index", expand = ggplot2::expansion(c(0, 0.3)))
}

plot_pawn_method <- function(sample, intervals, input, output, dummy, n_boot = 200) {
  distribution <- output_distribution(sample$y)
  groups <- conditioning_rows(sample$x, intervals)
  conditional <- distribution$of(groups)
  overall <- distribution$of(bootstrap_rows(nrow(sample), intervals, n_boot))
  centre <- vapply(groups, function(rows) mean(range(sample$x[rows])), 0)
  output <- metric_label(output)
  edges <- seq(min(sample$x), max(sample$x), length.out = intervals + 1)
  # Each part has the axes `x` and `y`, and colours a slice of the sample by its centre.
  part <- function(data, ...) {
    new_plot(data, ggplot2::aes(.data$x, .data$y), ...) + ggplot2::guides(colour = "none")
  }

  scatter <- part(utils::head(sample, max_sample_points), input, output, "Sample") +
    ggplot2::geom_point(size = 0.4, alpha = 0.4) +
    ggplot2::geom_vline(xintercept = edges, linetype = 3)
  at <- distribution$points
  curves <- data.frame(x = at, y = as.vector(conditional), centre = rep(centre, each = length(at)))
  band <- data.frame(x = at, lower = apply(overall, 1, min), upper = apply(overall, 1, max))
  shifts <- part(curves, output, "Share below", "Distributions") +
    ggplot2::geom_line(ggplot2::aes(group = .data$centre, colour = .data$centre)) +
    ggplot2::geom_ribbon(aes_limits(y = NULL), band, fill = "#D55E00", alpha = 0.6)
  distance <- apply(.Call(C_ks_distances, overall, conditional), 2, stats::median)
  distances <- part(
    data.frame(x = centre, y = distance), input, NULL, "Kolmogorov-Smirnov distance",
    "Blue: each slice of the sample. Red: the whole. Solid line: the index. Dashed line: the dummy."
  ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$x), shape = 15, size = 2.5) +
    ggplot2::geom_hline(yintercept = c(stats::median(distance), dummy), linetype = 1:2) +
    ggplot2::expand_limits(y = 0)
  patchwork::wrap_plots(scatter, shifts, distances, design = "AB\nCC")
}
