# The pictures of reports, whose sizes are in inches.
#
# A day's report has seven charts. ggplot2 takes ten times as long over them as base graphics, and
# longer than the whole analysis.

# What plot(x, ...) shows, as a chart where there is one.
report_picture <- function(x, ...) {
  picture <- switch(class(x)[1],
    rr_series = series_chart,
    av_fit = fit_picture,
    av_track = track_chart,
    ecg = strip_chart,
    plot
  )
  picture(x, ...)
}

report_dpi <- 150
report_font <- 10.5
metres_per_inch <- 0.0254

# `picture` is a chart, a ggplot or a patchwork. Its pixels go through a plain TIFF file into a PNG
# with a palette, which is about half the size of R's own.
save_png <- function(picture, path, width, height) {
  size <- floor(report_dpi * c(width, height))
  is_chart <- inherits(picture, "avnode_chart")
  # A ggplot's text is small, so the whole plot is magnified.
  dpi <- report_dpi * if (is_chart) 1 else report_font / base_font
  # Only cairo smooths lines on Windows.
  type <- if (capabilities("cairo") && !capabilities("aqua")) "cairo" else getOption("bitmapType")
  draw <- function(with_device) {
    # The device takes a percent sign for the place of a page number.
    with_device(
      gsub("%", "%%", path, fixed = TRUE),
      if (is_chart) draw_chart(picture) else print(with_wide_caption(picture, size[1] / dpi)),
      width = size[1], height = size[2], res = dpi, pointsize = report_font, type = type
    )
    path
  }
  pixels <- if (identical(type, "cairo") && capabilities("tiff")) {
    tiff_pixels(draw(withr::with_tiff), size)
  }
  if (is.null(pixels)) draw(withr::with_png) else writeBin(png_bytes(pixels, size), path)
  invisible(path)
}

with_wide_caption <- function(plot, width) {
  characters <- column_characters * width * 1000 * metres_per_inch / 85
  plot + ggplot2::labs(caption = wrap_text(sentences(plot$labels$caption), characters))
}

# Charts in base graphics. Margins are in lines of text, at the bottom, left, top and right.

# The room beside a panel for the labels of its y axis.
y_label_lines <- 2.8

draw_chart <- function(chart) {
  panels <- chart$panels %||% ""
  graphics::par(
    mfrow = c(ceiling(length(panels) / chart$ncol), chart$ncol), cex = 1, lend = "butt",
    cex.axis = small_text, col.axis = "grey30", mgp = c(0, 0.3, 0), las = 1
  )
  page <- grDevices::dev.size()[1] / graphics::par("csi") - 1
  subtitle <- wrapped_lines(chart$subtitle, page)
  caption <- wrapped_lines(chart$caption, page / small_text)
  y_title <- 1.2 * length(chart$y$title)
  titles <- lapply(panels, wrapped_lines, (page - y_title) / chart$ncol - y_label_lines)
  x <- chart$x$limits %||% covered_range(chart$layers, c("x", "xmin", "xmax"))
  x_labels <- 1.1 + any(grepl("\n", (chart$x$labels %||% number_labels)(x), fixed = TRUE))
  key_ncol <- key_columns(names(chart$key), characters_per_line * page / small_text)
  key_rows <- ceiling(length(chart$key) / key_ncol)
  graphics::par(
    oma = c(x_labels + 1.6 + length(caption), y_title, key_rows + length(subtitle), 0) + 0.3,
    mar = c(0.4, y_label_lines, max(lengths(titles)) + 0.3, 1.1)
  )
  for (i in seq_along(panels)) {
    draw_panel(chart, panels[i], x, with_x_labels = i > length(panels) - chart$ncol)
    write_lines(titles[[i]], 3, length(titles[[i]]) - 0.8)
  }
  edge <- graphics::grconvertX(0.5 / page, "ndc", "nic")
  write_lines(subtitle, 3, key_rows + length(subtitle) - 1, outer = TRUE, at = edge)
  write_lines(caption, 1, x_labels + 1.4, outer = TRUE, at = edge, cex = small_text, col = "grey30")
  graphics::title(xlab = chart$x$title, line = x_labels, outer = TRUE)
  graphics::title(ylab = chart$y$title, line = 0.2, outer = TRUE)
  if (key_rows > 0) draw_key(chart, key_ncol, key_rows)
}

# So many characters take as much room across as one line does in height.
characters_per_line <- 2.2

# The lines into which `text` must be broken to fit across `room`, itself in lines.
wrapped_lines <- function(text, room) {
  if (any(nzchar(text))) {
    width <- graphics::strwidth(text, "inches") / graphics::par("csi")
    # Some lines have wider letters than the whole.
    if (width <= room) text else strwrap(text, 0.92 * nchar(text, "width") * room / width)
  }
}

# Writes `lines` from the left into the margin on `side` 1 or 3, downwards from its line `first`.
write_lines <- function(lines, side, first, ...) {
  at <- first + (seq_along(lines) - 1) * if (side == 1) 1 else -1
  if (length(lines) > 0) graphics::mtext(lines, side, at, adj = 0, ...)
}

# The key stands at the right, above all panels.
draw_key <- function(chart, ncol, nrow) {
  styles <- key_styles[chart$key, ]
  top <- graphics::grconvertY(1, "nic", "lines") + nrow + 0.4
  graphics::legend(
    graphics::grconvertX(1, "nic"), graphics::grconvertY(top, "lines"),
    paste0(names(chart$key), "  "),
    col = chart$colours[names(chart$key)], lty = styles$linetype, pch = styles$shape, lwd = 2,
    cex = small_text, ncol = ncol, text.width = NA, seg.len = 1.4, x.intersp = 0.5, xjust = 1,
    bty = "n", xpd = NA
  )
}

covered_range <- function(layers, columns, include = NULL) {
  values <- lapply(layers, \(layer) layer$data[intersect(columns, names(layer$data))])
  values <- c(include, unlist(values, use.names = FALSE))
  if (any(is.finite(values))) range(values, finite = TRUE) else 0:1
}

# `x` is the range that all panels share.
draw_panel <- function(chart, panel, x, with_x_labels) {
  layers <- lapply(chart$layers, function(layer) {
    panels <- layer$data[["panel"]]
    if (!is.null(panels)) layer$data <- kept_rows(layer$data, panels == panel)
    layer
  })
  y <- chart$y$limits %||%
    covered_range(layers, c("y", "lower", "upper", "ymin", "ymax"), chart$y$include)
  graphics::plot.new()
  graphics::plot.window(x, y, log = if (isTRUE(chart$x[["log"]])) "x" else "")
  y <- graphics::par("usr")[3:4]
  x_marks <- (chart$x$breaks %||% pretty)(graphics::grconvertX(0:1, "npc"))
  y_marks <- (chart$y$breaks %||% pretty)(y)
  graphics::abline(h = y_marks, v = x_marks, col = "grey92")
  for (layer in layers) if (nrow(layer$data) > 0) draw_layer(layer, chart$colours, y)
  graphics::box(col = "grey20", lwd = 0.75)
  graphics::axis(2, y_marks, number_labels(y_marks), tick = FALSE, gap.axis = 0.5)
  if (with_x_labels) {
    labels <- (chart$x$labels %||% number_labels)(x_marks)
    graphics::axis(1, x_marks, labels, tick = FALSE, line = -0.75, padj = 1, gap.axis = 0.5)
  }
}

points_per_mm <- 72.27 / 25.4

# Sizes follow ggplot2's, which are in mm, with a point more for a symbol's outline. Base graphics
# measures a symbol in 0.6 of the font.
draw_layer <- function(layer, colours, y_range) {
  data <- layer$data
  within <- function(y) pmin(pmax(y, y_range[1] - diff(y_range)), y_range[2] + diff(y_range))
  colour <- faded(colours, as.character(data$series), data$alpha)
  symbol_size <- (points_per_mm * layer$size + 1) / (0.6 * report_font)
  groups <- function() split(seq_along(colour), data$group, drop = TRUE)
  switch(layer$mark,
    points = graphics::points(data$x, data$y, pch = layer$shape, col = colour, cex = symbol_size),
    lines = for (i in groups()) {
      graphics::lines(
        data$x[i], within(data$y[i]),
        col = colour[i[1]], lty = data$linetype[i[1]], lwd = points_per_mm * layer$size
      )
    },
    band = for (i in groups()) {
      graphics::polygon(
        data$x[c(i, rev(i))], c(data$lower[i], rev(data$upper[i])),
        col = colour[i[1]], border = NA
      )
    },
    boxes = graphics::rect(
      data$xmin, within(data$ymin), data$xmax, within(data$ymax),
      col = colour, border = NA
    ),
    image = graphics::rasterImage(
      layer$image, data$xmin, data$ymin, data$xmax, data$ymax,
      interpolate = FALSE
    )
  )
}
