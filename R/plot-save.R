# The pictures of reports. Charts are drawn with base graphics, and lengths are in inches.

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
metres_per_inch <- 0.0254

# `picture` is a chart, a ggplot or a patchwork. R's own PNG files take longer to write than the
# picture takes to draw. So its pixels go through a plain TIFF file into a PNG with a palette,
# which is also under half the size.
save_png <- function(picture, path, width, height) {
  size <- floor(report_dpi * c(width, height))
  # Only cairo smooths lines on Windows.
  type <- if (capabilities("cairo") && !capabilities("aqua")) "cairo" else getOption("bitmapType")
  draw <- function(with_device, file) {
    # The device takes a percent sign for the place of a page number.
    with_device(
      gsub("%", "%%", file, fixed = TRUE),
      if (inherits(picture, "avnode_chart")) draw_chart(picture) else print(picture),
      width = size[1], height = size[2], res = report_dpi, pointsize = base_font, type = type
    )
    file
  }
  pixels <- if (identical(type, "cairo") && capabilities("tiff")) {
    tiff_pixels(draw(withr::with_tiff, path), size)
  }
  if (is.null(pixels)) draw(withr::with_png, path) else writeBin(png_bytes(pixels, size), path)
  invisible(path)
}

# The red, green and blue bytes of a picture, which libtiff puts between its header and its
# directory. NULL for a file that is laid out in another way.
tiff_pixels <- function(path, size) {
  connection <- withr::local_connection(file(path, "rb"))
  header <- readBin(connection, "integer", 2)
  n_bytes <- 3 * prod(size)
  if (isTRUE(header[2] == 8 + n_bytes + n_bytes %% 2)) readBin(connection, "raw", n_bytes)
}

png_bytes <- function(pixels, size) {
  chunk <- function(name, data) {
    named <- c(charToRaw(name), data)
    c(four_bytes(length(data)), named, four_bytes(.Call(C_png_checksum, named)))
  }
  indexed <- .Call(C_png_rows, pixels, size[1], size[2])
  signature <- as.raw(c(137, 80, 78, 71, 13, 10, 26, 10))
  form <- c(bits = 8, with_palette = 3, compression = 0, filter = 0, interlace = 0)
  c(
    signature, chunk("IHDR", c(four_bytes(size), as.raw(form))),
    chunk("PLTE", indexed$palette),
    chunk("pHYs", c(four_bytes(rep(round(report_dpi / metres_per_inch), 2)), as.raw(1))),
    chunk("IDAT", zlib_stream(indexed$rows)), chunk("IEND", raw())
  )
}

four_bytes <- function(x) {
  as.raw(rep(x, each = 4) %/% 256^(3:0) %% 256)
}

# memCompress() has one level, which takes four times as long as this to save a seventh. A gzip
# file holds the same stream, with 10 other bytes before it and 8 after.
zlib_stream <- function(bytes) {
  path <- withr::local_tempfile()
  connection <- gzfile(path, "wb", compression = 3)
  tryCatch(writeBin(bytes, connection), finally = close(connection))
  stream <- readBin(path, "raw", file.size(path) - 8)[-(1:10)]
  c(as.raw(c(0x78, 0x5e)), stream, four_bytes(.Call(C_zlib_checksum, bytes)))
}

# The blank edge of a page, and the gap between an axis and its labels.
page_edge <- 0.08
label_gap <- 0.06

draw_chart <- function(chart) {
  if (isTRUE(chart$x[["log"]])) chart <- with_log_x(chart)
  page <- grDevices::dev.size()
  graphics::par(mai = numeric(4), lheight = line_spacing / 1.2, lend = "butt")
  graphics::plot.new()
  graphics::plot.window(c(0, page[1]), c(0, page[2]), xaxs = "i", yaxs = "i")
  area <- draw_surroundings(chart, page)

  panels <- lapply(chart$panels %||% NA, panel_content, chart = chart)
  n_rows <- ceiling(length(panels) / chart$ncol)
  cell <- c(diff(area$x) / chart$ncol, diff(area$y) / n_rows)
  y_labels <- unlist(lapply(panels, function(panel) panel$y$labels))
  indent <- max(inches_wide(y_labels, small_text)) + 2 * label_gap
  titles <- wrap_text(chart$panels %||% "", cell[1] - indent, inches_wide)
  heading <- if (is.null(chart$panels)) 0 else inches_high(titles) + label_gap
  for (i in seq_along(panels)) {
    left <- area$x[1] + cell[1] * ((i - 1) %% chart$ncol)
    top <- area$y[2] - cell[2] * ((i - 1) %/% chart$ncol)
    frame <- c(left + indent, left + cell[1] - label_gap, top - cell[2], top - heading)
    graphics::par(plt = frame / page[c(1, 1, 2, 2)], new = TRUE)
    draw_panel(panels[[i]], titles[i], i > length(panels) - chart$ncol, chart$colours)
  }
}

# The same chart of points, lines or bands, with x as its logarithm.
with_log_x <- function(chart) {
  axis <- chart$x
  chart$x <- list(
    title = axis$title, limits = log(axis$limits), breaks = \(limits) log(axis$breaks(exp(limits))),
    labels = function(at) number_labels(exp(at))
  )
  for (i in seq_along(chart$layers)) chart$layers[[i]]$data$x <- log(chart$layers[[i]]$data$x)
  chart
}

inches_wide <- function(text, cex = 1) {
  graphics::strwidth(text, "inches", cex = cex)
}

inches_high <- function(text, cex = 1) {
  if (length(text) == 0) 0 else block_depth(count_lines(text), cex * base_font) / 72 + label_gap
}

# Draws the subtitle, the key, the caption and the axis titles. Returns the ranges `x` and `y` that
# they leave for the panels.
draw_surroundings <- function(chart, page) {
  room <- page[1] - 2 * page_edge
  write <- function(text, x, y, adj, cex = 1, ...) {
    if (is.null(text)) {
      return(0)
    }
    text <- wrap_text(text, room, \(words) inches_wide(words, cex))
    graphics::text(x, y, text, adj = adj, cex = cex, ...)
    inches_high(text, cex)
  }
  top <- page[2] - page_edge
  top <- top - write(chart$subtitle, page_edge, top, c(0, 1))
  top <- top - draw_key(chart, page[1] - page_edge, top, room)
  bottom <- page_edge
  bottom <- bottom + write(chart$caption, page_edge, bottom, c(0, 0), small_text, col = "grey30")
  bottom <- bottom + write(chart$x$title, page[1] / 2, bottom + label_gap / 2, c(0.5, 0))
  x_labels <- axis_marks(chart$x, chart$x$limits %||% 0:1)$labels
  bottom <- bottom + inches_high(x_labels, small_text)
  left <- page_edge + write(chart$y$title, page_edge, (bottom + top) / 2, c(0.5, 1), srt = 90)
  list(x = c(left, page[1] - page_edge), y = c(bottom, top))
}

# Draws the key below and to the left of `x` and `y`, and returns its height.
draw_key <- function(chart, x, y, room) {
  if (length(chart$key) == 0) {
    return(0)
  }
  styles <- key_styles[chart$key, ]
  key <- function(ncol, plot) {
    graphics::legend(
      x, y + label_gap, paste0(names(chart$key), "  "),
      col = chart$colours[names(chart$key)], lty = styles$linetype, pch = styles$shape, lwd = 2,
      cex = small_text, ncol = ncol, text.width = NA, seg.len = 1.4, x.intersp = 0.5, xjust = 1,
      bty = "n", plot = plot
    )$rect
  }
  ncol <- Find(\(ncol) key(ncol, FALSE)$w <= room, rev(seq_along(chart$key)[-1]), nomatch = 1)
  key(ncol, TRUE)$h - 2 * label_gap
}

# The `layers` of one panel, and the marks of its axes `x` and `y`. The x axis is that of all.
panel_content <- function(panel, chart) {
  layers <- lapply(chart$layers, function(layer) {
    panels <- layer$data[["panel"]]
    if (!is.null(panels)) layer$data <- marks_where(layer$data, panels == panel)
    layer
  })
  covered <- function(layers, columns, include = NULL) {
    values <- lapply(layers, \(layer) layer$data[intersect(columns, names(layer$data))])
    values <- c(include, unlist(values, use.names = FALSE))
    if (any(is.finite(values))) range(values, finite = TRUE) else 0:1
  }
  x <- chart$x$limits %||% covered(chart$layers, c("x", "xmin", "xmax"))
  y <- chart$y$limits %||%
    covered(layers, c("y", "lower", "upper", "ymin", "ymax"), chart$y$include)
  list(
    layers = Filter(\(layer) nrow(layer$data) > 0, layers),
    x = axis_marks(chart$x, x), y = axis_marks(chart$y, y)
  )
}

# The `range` of an axis that shows `limits`, and the places `at` of its `labels`.
axis_marks <- function(axis, limits) {
  range <- limits + c(-0.05, 0.05) * if (diff(limits) > 0) diff(limits) else max(abs(limits), 1)
  at <- (axis$breaks %||% pretty)(range)
  at <- at[at >= range[1] & at <= range[2]]
  list(range = range, at = at, labels = (axis$labels %||% number_labels)(at))
}

draw_panel <- function(panel, title, with_x_labels, colours) {
  x <- panel$x
  y <- panel$y
  graphics::plot.new()
  graphics::plot.window(x$range, y$range, xaxs = "i", yaxs = "i")
  graphics::abline(h = y$at, v = x$at, col = "grey92")
  for (layer in panel$layers) draw_layer(layer, colours, y$range)
  graphics::box(col = "grey20", lwd = 0.75)

  per_inch <- c(diff(x$range), diff(y$range)) / graphics::par("pin")
  gap <- label_gap * per_inch
  write <- function(...) graphics::text(..., xpd = NA)
  write(x$range[1], y$range[2] + gap[2], title, adj = c(0, 0))
  extent <- rep(inches_high("0", small_text), length(y$at))
  kept <- spaced_labels(y$labels, y$at / per_inch[2], extent)
  write(x$range[1] - gap[1], y$at[kept], y$labels[kept], adj = 1, cex = small_text, col = "grey30")
  if (with_x_labels) {
    half <- per_inch[1] * (inches_wide(x$labels, small_text) / 2 + label_gap)
    at <- pmin(x$at, x$range[2] + 2 * gap[1] - half)
    kept <- spaced_labels(x$labels, at, 2 * half)
    write(
      at[kept], y$range[1] - gap[2], x$labels[kept],
      adj = c(0.5, 1), cex = small_text, col = "grey30"
    )
  }
}

# Sizes follow ggplot2's, which are in mm, with a point more for a symbol's outline. Base graphics
# measures a symbol in 0.6 of the font.
draw_layer <- function(layer, colours, y_range) {
  data <- layer$data
  within <- function(y) pmin(pmax(y, y_range[1] - diff(y_range)), y_range[2] + diff(y_range))
  colour <- faded(colours[as.character(data$series)], data$alpha)
  groups <- function() split(seq_along(colour), data$group, drop = TRUE)
  switch(layer$mark,
    points = graphics::points(
      data$x, data$y,
      pch = layer$shape, col = colour, cex = (points_per_mm * layer$size + 1) / (0.6 * base_font)
    ),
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
