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
  palette <- outer(alphas, colours[present], \(alpha, colour) faded(colour, alpha))
  image <- matrix("transparent", n_rows, n_cells / n_rows)
  image[filled] <- palette[cbind(shade, max.col(counts[filled, , drop = FALSE], "first"))]
  chart_layer("image", data.frame(
    xmin = x_edges[1], xmax = max(x_edges), ymin = y_edges[1], ymax = max(y_edges),
    series = names(colours)[present[1]]
  ), image = image)
}

faded <- function(colour, alpha) {
  # Thousands of marks share a few shades.
  shade <- 256 * match(colour, colour) + round(255 * alpha)
  distinct <- unique(shade)
  channels <- t(grDevices::col2rgb(colour[distinct %/% 256]))
  grDevices::rgb(channels, alpha = distinct %% 256, maxColorValue = 255)[match(shade, distinct)]
}

# Whether each point is the first of its `kind` in its cell, of `n_x` by `n_y` over their ranges.
# What stands out is kept, and what would be hidden is not.
is_first_in_cell <- function(x, y, kind = 0, n_x = 300, n_y = 50) {
  place <- function(v, n) {
    known <- if (all(is.na(v))) 0 else range(v, na.rm = TRUE)
    round((n - 1) * (v - known[1]) / max(diff(known), 1e-9))
  }
  !duplicated(place(x, n_x) + n_x * (place(y, n_y) + n_y * kind))
}

# The places of the lowest and the highest value in each of at most `n` runs of `values`, in order.
# A line through them looks like the whole. A run without values keeps its gap.
extreme_places <- function(values, n) {
  if (length(values) <= 2 * n) {
    return(seq_along(values))
  }
  size <- ceiling(length(values) / n)
  run <- (seq_along(values) - 1L) %/% size
  first <- seq(1, length(values), by = size)
  sort(unique(c(order(run, values)[first], order(run, -values)[first])))
}
