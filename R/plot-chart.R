# A chart describes a picture of a recording in plain data. plot() makes a ggplot of it. Reports
# draw it with base graphics instead (plot-save.R), which takes a tenth of the time.

# * `layers`: a list from chart_layer(), from back to front. NULL and empty layers are dropped.
# * `colours`: a colour for each series, by name.
# * `x`, `y`: axes, as time_axis() describes them. `y` may `include` values beyond the data.
# * `key`: for the series that the legend names, "line", "dashed", "point" or "box".
# * `ncol`: panels in a row. Each has its own range of y unless `y` has limits.
new_chart <- function(layers, colours, x, y = list(), key = NULL, ncol = 1, subtitle = NULL,
                      caption = NULL) {
  layers <- Filter(function(layer) NROW(layer$data) > 0, layers)
  panels <- unique(unlist(lapply(layers, function(layer) levels(layer$data[["panel"]]))))
  structure(list(
    layers = layers, colours = colours, x = x, y = y, key = key, panels = panels, ncol = ncol,
    subtitle = subtitle, caption = caption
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

# The rows `table[kept, ]` of a layer, without the time that goes into its row names.
marks_where <- function(table, kept) {
  list2DF(lapply(table, `[`, which(kept)))
}

# How each kind of key is drawn.
key_styles <- data.frame(
  linetype = c("solid", "22", "blank", "blank"), shape = c(NA, NA, 16, 15),
  row.names = c("line", "dashed", "point", "box")
)

keys_for <- function(series, style) {
  stats::setNames(rep(style, length(series)), series)
}

# A picture that is no chart is a ggplot already.
as_ggplot <- function(chart) {
  if (!inherits(chart, "avnode_chart")) {
    return(chart)
  }
  marks <- vapply(chart$layers, function(layer) layer$mark, "")
  main <- which(marks %in% c("points", "lines"))[1]
  keys <- key_styles[chart$key, ]
  legend <- if (nrow(keys) > 0) {
    fitted_legend(names(chart$key), override.aes = c(as.list(keys), alpha = 1))
  }
  new_plot(chart$layers[[if (is.na(main)) 1 else main]]$data) +
    Map(layer_geom, chart$layers, seq_along(marks) %in% main) +
    ggplot2::scale_colour_manual(
      values = chart$colours, limits = names(chart$colours), breaks = names(chart$key),
      labels = legend_labels, guide = legend %||% "none"
    ) +
    ggplot2::scale_fill_manual(values = chart$colours, guide = "none") +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_linetype_identity() +
    scale_x_axis(chart$x) +
    ggplot2::scale_y_continuous(breaks = chart$y$breaks %||% ggplot2::waiver()) +
    (if (!is.null(chart$y$include)) ggplot2::expand_limits(y = chart$y$include)) +
    ggplot2::coord_cartesian(chart$x$limits, chart$y$limits) +
    (if (length(chart$panels) > 0) {
      facet_panels(chart$ncol, if (is.null(chart$y$limits)) "free_y" else "fixed")
    }) +
    ggplot2::labs(y = chart$y$title, subtitle = chart$subtitle, caption = chart$caption)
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
