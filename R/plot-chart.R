# A chart describes a picture of a recording in plain data. plot() makes a ggplot of it. Reports
# draw it with base graphics instead (plot-save.R), which takes a tenth of the time.

# * `layers`: a list from chart_layer(), from back to front. NULL and empty layers are dropped.
# * `colours`: a colour for each series, by name.
# * `x`, `y`: axes, as time_axis() describes them. `y` may `include` values beyond the data.
# * `key`: for the series that the legend names, "line", "dashed", "point" or "box".
# * `ncol`: panels in a row. Each has its own range of y unless `y` has limits.
# * `caption`: sentences.
new_chart <- function(layers, colours, x, y = list(), key = NULL, ncol = 1, subtitle = NULL,
                      caption = NULL) {
  layers <- Filter(function(layer) NROW(layer$data) > 0, layers)
  panels <- unique(unlist(lapply(layers, function(layer) levels(layer$data[["panel"]]))))
  structure(list(
    layers = layers, colours = colours, x = x, y = y, key = key, panels = panels, ncol = ncol,
    subtitle = subtitle, caption = sentences(caption)
  ), class = "avnode_chart")
}

# `data` has the column `series`, a factor `panel` if there are panels, and those of its `mark`:
#
# | mark   | columns                                                           |
# | points | x, y                                                              |
# | lines  | x, y, and optionally group and linetype. NA breaks a line.        |
# | band   | x, lower, upper, and optionally group                             |
# | boxes  | xmin, xmax, ymin, ymax                                            |
# | image  | the same, in one row and one panel; `image` is a matrix of colours |
#
# An infinite y is the edge of the panel. A column `alpha` multiplies the layer's. `size` is a
# point's size or a line's width, and `shape` a point's symbol, as in ggplot2.
chart_layer <- function(mark, data, size = 0.7, alpha = 1, shape = 16, image = NULL) {
  if (NROW(data) > 0) {
    data$alpha <- alpha * (data[["alpha"]] %||% 1)
    data$group <- data[["group"]] %||% data$series
    if (mark == "lines") data$linetype <- data[["linetype"]] %||% "solid"
  }
  list(mark = mark, data = data, size = size, shape = shape, image = image)
}

# Boxes for the `stretches` of time, which have `from` and `to`, as far as they lie within `limits`.
stretch_boxes <- function(stretches, limits, series, ymin = -Inf, ymax = Inf) {
  xmin <- pmax(stretches$from, limits[1])
  xmax <- pmin(stretches$to, limits[2])
  if (any(xmax > xmin)) data.frame(xmin, xmax, ymin, ymax, series)[xmax > xmin, ]
}

# How each kind of key is drawn.
key_styles <- data.frame(
  linetype = c("solid", "22", "blank", "blank"), shape = c(NA, NA, 16, 15),
  row.names = c("line", "dashed", "point", "box")
)

# A picture that is no chart is a ggplot already.
as_ggplot <- function(chart) {
  if (!inherits(chart, "avnode_chart")) {
    return(chart)
  }
  marks <- vapply(chart$layers, function(layer) layer$mark, "")
  main <- which(marks %in% c("points", "lines"))[1]
  colours <- chart$colours
  keys <- c(key_styles[chart$key, ], alpha = 1)
  new_plot(
    chart$layers[[if (is.na(main)) 1 else main]]$data,
    y = chart$y$title, subtitle = chart$subtitle, caption = chart$caption, ncol = chart$ncol,
    scales = if (is.null(chart$y$limits)) "free_y" else "fixed"
  ) +
    Map(layer_geom, chart$layers, seq_along(marks) %in% main) +
    scale_series(colours, names(chart$key), names(colours), "colour", override.aes = keys) +
    ggplot2::scale_fill_manual(values = colours, guide = "none") +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_linetype_identity() +
    scale_x_axis(chart$x) +
    ggplot2::scale_y_continuous(breaks = chart$y$breaks %||% ggplot2::waiver()) +
    (if (!is.null(chart$y$include)) ggplot2::expand_limits(y = chart$y$include)) +
    ggplot2::coord_cartesian(chart$x$limits, chart$y$limits)
}

# One layer draws all the keys, `with_keys`, so that each is the same in every version of ggplot2.
layer_geom <- function(layer, with_keys) {
  data <- layer$data
  mapping <- function(...) ggplot2::aes(!!!rlang::data_syms(c(..., alpha = "alpha")))
  stroke <- function(geom, mapping, ...) {
    geom(mapping, data, ..., na.rm = TRUE, show.legend = with_keys, key_glyph = draw_chart_key)
  }
  switch(layer$mark,
    points = stroke(
      ggplot2::geom_point, mapping(x = "x", y = "y", colour = "series"),
      size = layer$size, shape = layer$shape
    ),
    lines = stroke(
      ggplot2::geom_path,
      mapping(x = "x", y = "y", colour = "series", group = "group", linetype = "linetype"),
      linewidth = layer$size
    ),
    band = ggplot2::geom_ribbon(
      mapping(x = "x", ymin = "lower", ymax = "upper", fill = "series", group = "group"), data,
      show.legend = FALSE
    ),
    boxes = ggplot2::geom_rect(
      mapping(xmin = "xmin", xmax = "xmax", ymin = "ymin", ymax = "ymax", fill = "series"), data,
      show.legend = FALSE
    ),
    image = ggplot2::annotation_raster(layer$image, data$xmin, data$xmax, data$ymin, data$ymax)
  )
}

draw_chart_key <- function(data, params, size) {
  style <- grid::gpar(col = data$colour, lty = data$linetype, lwd = 2, lineend = "butt")
  if (is.na(data$shape)) {
    return(grid::segmentsGrob(0.1, 0.5, 0.9, 0.5, gp = style))
  }
  grid::pointsGrob(0.5, 0.5, pch = data$shape, size = grid::unit(7, "pt"), gp = style)
}

# Ways to draw no more points than a picture can show.

# More beats than this are shaded by their density.
max_drawn_beats <- 15000

# More beats than this are drawn small. In a shaded picture, a kind with fewer is not shaded.
max_marked_beats <- 2000

# The edges of about `n` cells that cover `limits` in ms. RR intervals are multiples of the
# recorder's tick, and would fall unevenly into cells that are not.
interval_edges <- function(limits, n, clock_hz) {
  tick <- tick_ms(clock_hz)
  width <- tick * max(1, round(diff(limits) / n / tick))
  width * seq(floor(limits[1] / width), floor((limits[2] + tick) / width) + 1) - tick / 2
}

tick_ms <- function(clock_hz) {
  if (isTRUE(clock_hz > 0)) 1000 / clock_hz else 1
}

# A cell is darkest from this centile of the counts, so that a few very crowded ones do not make the
# rest pale, and never with fewer than `least_full` points. One point can still be seen.
density_shading <- list(full_centile = 0.99, least_full = 4, n_shades = 24, palest = 0.15)

# A layer that shades the cells between `x_edges` and `y_edges` by the number of points in them.
# Each cell has the colour of its commonest `series`, which are places in `colours`.
density_layer <- function(x, y, x_edges, y_edges, colours, series = 1L) {
  n_rows <- length(y_edges) - 1L
  n_cells <- n_rows * (length(x_edges) - 1L)
  cell <- n_rows * .bincode(x, x_edges, include.lowest = TRUE) + 1L - .bincode(y, y_edges)
  present <- unique(series)
  counts <- vapply(present, \(one) tabulate(cell[series == one], n_cells), integer(n_cells))
  total <- rowSums(counts)
  filled <- which(total > 0)
  full <- stats::quantile(total[filled], density_shading$full_centile)
  full <- max(full, density_shading$least_full, na.rm = TRUE)
  n_shades <- density_shading$n_shades
  shade <- ceiling(n_shades * sqrt(pmin(total[filled] / full, 1)))
  alphas <- pmax(seq_len(n_shades) / n_shades, density_shading$palest)
  palette <- outer(alphas, present, \(alpha, series) faded(colours, series, alpha))
  image <- matrix("transparent", n_rows, n_cells / n_rows)
  image[filled] <- palette[cbind(shade, max.col(counts[filled, , drop = FALSE], "first"))]
  chart_layer("image", data.frame(
    xmin = x_edges[1], xmax = max(x_edges), ymin = y_edges[1], ymax = max(y_edges),
    series = names(colours)[present[1]]
  ), image = image)
}

# The `colours` of these `series`, which are their names or places, with the opacity `alpha`.
faded <- function(colours, series, alpha) {
  grDevices::rgb(t(grDevices::col2rgb(colours))[series, , drop = FALSE] / 255, alpha = alpha)
}

# Whether each point is the first of its `kind` in its cell, of `n_x` by `n_y` over their ranges.
# What stands out is kept, and what would be hidden is not.
is_first_in_cell <- function(x, y, kind = 0, n_x = 300, n_y = 50) {
  place <- function(v, n) {
    known <- if (any(is.finite(v))) range(v, finite = TRUE) else 0
    round((n - 1) * (v - known[1]) / max(diff(known), 1e-9))
  }
  !duplicated(place(x, n_x) + n_x * (place(y, n_y) + n_y * kind))
}

# The places of the lowest and the highest value in each run of `size` `values`, in order. A line
# through them looks like the whole. A run without values keeps its gap.
extreme_places <- function(values, size) {
  if (size <= 2) {
    return(seq_along(values))
  }
  run <- (seq_along(values) - 1L) %/% size
  first <- seq(1, length(values), by = size)
  sort(c(order(run, values)[first], order(run, -values)[first]))
}
