#' Plot an RR series
#'
#' Draws a recording's RR intervals through time, as a Poincare plot, or as histograms. Where there
#' are too many beats to tell apart, the plot is shaded by their density. Zoom in with `from` and
#' `to` to see single beats.
#'
#' @section Figures for a paper:
#' Every plot in avnode is a ggplot, or several joined by patchwork, so you can add to it and change
#' its theme. Its text is laid out for one column of a journal, and fits any page from 85 mm wide:
#' `ggplot2::ggsave("figure.pdf", plot, width = 85, height = 80, units = "mm")`. Allow about 45 mm
#' of height, and 25 mm more for each row of panels. Add `ggplot2::labs(caption = NULL)` to move
#' the caption into your own figure legend. The font is 8 pt. Another whole theme needs a wider
#' page, and so does a larger font, such as this for a slide:
#' `ggplot2::theme(text = ggplot2::element_text(size = 14))`.
#'
#' @param x An [rr_series()].
#' @param type String.
#'   * `"tachogram"`: every RR interval against time. Those that a fit leaves out are coloured by
#'     the reason, and drawn at the top edge if they are far above the rest. A strip underneath
#'     marks the episodes of atrial fibrillation (AF), from the recording's labels or else from
#'     [rr_af()].
#'   * `"poincare"`: each RR interval in AF against the one before it, with the lower envelope of
#'     [rr_measures()].
#'   * `"rate_histograms"`: a histogram of the RR intervals in AF for each 10 bpm of heart rate,
#'     with the peaks that [rr_measures()] counts.
#' @param ... Not used; an argument here gets a warning.
#' @param from,to The stretch to draw, each as a number of seconds from the start of the recording
#'   or as a clock time, such as `"22:30"` or `"2024-03-01 22:30"`. A time without a date is its
#'   first occurrence, and for `to` the first after `from`. The default is the whole recording.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' x <- av_example_day(hours = 2, start = "22:00")
#' plot(x)
#' plot(x, from = "23:00", to = "23:05")
#' plot(x, "poincare")
#' @export
plot.rr_series <- function(x, type = c("tachogram", "poincare", "rate_histograms"), ...,
                           from = NULL, to = NULL) {
  warn_unused_dots(...)
  as_ggplot(series_chart(x, type, from, to))
}

series_chart <- function(x, type = "tachogram", from = NULL, to = NULL) {
  type <- check_choice(type, c("tachogram", "poincare", "rate_histograms"))
  x <- as_rr_series(x)
  if (nrow(x) == 0) abort_avnode("too_short", "{.arg x} has no RR interval to draw.")
  limits <- shown_stretch(x, from, to)
  if (type == "tachogram") {
    return(tachogram_chart(with_af(af_only(x)), limits))
  }
  distribution_chart(measured_series(x, check_rhythm = TRUE), type, limits)
}

status_colours <- c(
  valid = "grey20", missing = "grey60", gap = "#CC79A7", "too short" = "#009E73",
  ectopic = "#D55E00", marked = "#0072B2", edited = "#332288", "slow minute" = "#E69F00",
  "not AF" = "#56B4E9", "short episode" = "#999933", "AF episode" = "#882255"
)

# `x` is from with_af().
tachogram_chart <- function(x, limits) {
  rows <- rows_between(x$time, limits)
  whole <- length(rows) == nrow(x)
  rows <- rows[is.finite(x$rr[rows])]
  if (length(rows) == 0) {
    abort_avnode("too_short", "{.arg x} has no RR interval to draw in this stretch.")
  }
  rr <- x$rr[rows]
  status <- match(levels(x$reason), names(status_colours))[x$reason[rows]]
  status[is.na(status)] <- match("marked", names(status_colours))
  status[x$valid[rows]] <- 1L
  # One lost minute must not flatten the rest.
  top <- max(rr[status == 1], 1.5 * stats::quantile(pmin(rr, max_interval_ms), 0.99))
  rr <- pmin(rr, top)

  about <- c(list(af_source = attr(x, "rhythm"), episodes = af_episodes(x)), af_burden(x))
  strip <- episode_strip(about$episodes, limits, range(rr))
  beats <- beat_layers(x$time[rows], rr, status, attr(x, "clock_hz"))
  key <- rlang::rep_named(names(status_colours)[sort(unique(status))], "point")
  new_chart(
    c(beats, list(chart_layer("boxes", strip))), status_colours,
    time_axis(attr(x, "start"), limits),
    list(title = "RR interval (ms)", limits = range(rr, strip$ymin)),
    key = c(key, if (!is.null(strip)) c("AF episode" = "box")),
    caption = sprintf(if (whole) "%s." else "Whole recording: %s.", describe_af(about))
  )
}

# So many of the shortest and of the longest intervals are drawn one by one.
marked_extremes <- 20

# `status` has places in `status_colours`.
beat_layers <- function(time, rr, status, clock_hz) {
  points <- function(i, ...) {
    beats <- data.frame(x = time[i], y = rr[i], series = names(status_colours)[status[i]])
    chart_layer("points", beats, ...)
  }
  n <- length(rr)
  if (n <= max_drawn_beats) {
    crowded <- n > max_marked_beats
    return(list(points(seq_len(n), if (crowded) 0.4 else 0.9, if (crowded) 0.5 else 0.8)))
  }
  # Rare kinds of beat, pauses and the very shortest intervals would be lost in the shading.
  usual <- sort(rr, partial = c(marked_extremes, n - marked_extremes))
  usual <- c(usual[marked_extremes], min(usual[n - marked_extremes], min_pause_ms))
  marked <- which((tabulate(status) <= max_marked_beats)[status] | rr < usual[1] | rr > usual[2])
  marked <- marked[is_first_in_cell(time[marked], rr[marked], status[marked], 500, 200)]
  x_edges <- seq(time[1], max(time[n], time[1] + 1), length.out = 501)
  y_edges <- interval_edges(range(rr), 200, clock_hz)
  list(
    density_layer(time, rr, x_edges, y_edges, status_colours, status),
    points(c(1, marked, n), 0.3, 0.6)
  )
}

# Bars below the intervals, which cover `rr_limits`, or NULL. A short episode is widened to be seen.
episode_strip <- function(episodes, limits, rr_limits) {
  from <- episodes$time_start
  widened <- list(from = from, to = pmax(episodes$time_end, from + diff(limits) / 1000))
  edges <- rr_limits[1] - 0.03 * max(diff(rr_limits), 100) * 2:1
  stretch_boxes(widened, limits, "AF episode", edges[1], edges[2])
}

# The distribution of RR intervals: Poincare plots, and histograms by heart rate.

histogram_colours <- c(Histogram = "grey45", Peak = "#D55E00")

# The valid intervals of the series `x` between the seconds `limits`.
distribution_chart <- function(x, type, limits) {
  rows <- rows_between(x$time, limits)
  if (length(rows) < nrow(x)) x <- x[rows, ]
  if (count_pairs(x) == 0) {
    abort_avnode("too_short", "There are no two valid RR intervals in a row to draw.")
  }
  if (type == "poincare") poincare_chart(list(Observed = x)) else rate_histograms_chart(x)
}

# Limits in ms that hold all but the rarest of the intervals in each of a list of vectors.
rr_limits <- function(intervals, tail = 0.0005) {
  range(lapply(intervals, stats::quantile, c(tail, 1 - tail), na.rm = TRUE)) + c(-50, 50)
}

# Each interval `x` with the next one `y`, for intervals from valid_runs(); at most `n`, evenly
# spread through the recording.
interval_pairs <- function(rr, n = Inf) {
  first <- which(!is.na(rr[-length(rr)] + rr[-1]))
  if (length(first) > n) first <- first[round(seq(1, length(first), length.out = n))]
  list2DF(list(x = rr[first], y = rr[first + 1]))
}

# `series` is a list of the RR series `Observed`, and perhaps `Fitted`. These then get a panel each,
# with equally many points, so that their densities compare. One alone has a caption of its own.
poincare_chart <- function(series, caption = NULL, subtitle = NULL) {
  runs <- lapply(series, valid_runs)
  limits <- rr_limits(runs)
  is_alone <- length(series) == 1
  n_pairs <- min(count_pairs(series$Observed), if (!is_alone) max_drawn_beats / 2)
  pairs <- stack_named(lapply(runs, interval_pairs, n_pairs), "series")
  envelopes <- lapply(series, poincare_envelope)
  has_line <- !is.na(envelopes$Observed$envelope)
  lines <- stack_named(lapply(envelopes, function(line) {
    y <- line$envelope + line$envelope_slope * (limits - 1000)
    data.frame(x = limits, y, series = "Lower envelope")
  }), "source")
  if (!is_alone) pairs$panel <- in_order(pairs$series)
  if (!is_alone) lines$panel <- in_order(lines$source)
  cloud <- if (n_pairs > max_drawn_beats) {
    edges <- interval_edges(limits, 200, attr(series$Observed, "clock_hz"))
    density_layer(pairs$x, pairs$y, edges, edges, source_colours)
  } else {
    crowded <- n_pairs > max_marked_beats
    chart_layer("points", pairs, if (crowded) 0.4 else 0.8, if (crowded) 0.25 else 0.45)
  }
  new_chart(
    list(cloud, if (has_line) chart_layer("lines", lines)),
    c(source_colours, "Lower envelope" = "#D55E00"),
    list(title = "RR interval (ms)", limits = limits),
    list(title = "Next RR interval (ms)", limits = limits),
    key = if (has_line) c("Lower envelope" = "line"), ncol = length(series), subtitle = subtitle,
    caption = if (is_alone) describe_pairs(n_pairs, envelopes$Observed) else caption
  )
}

describe_pairs <- function(n_pairs, envelope) {
  shading <- if (n_pairs > max_drawn_beats) ", darker where there are more" else ""
  count <- sprintf("%s pairs of RR intervals%s.", format_count(n_pairs), shading)
  if (is.na(envelope$envelope)) {
    return(c(count, "That is too few for a lower envelope."))
  }
  c(count, sprintf(
    "Lower envelope: %.0f ms after an RR interval of 1,000 ms, with a slope of %.2f. Scatter above
    it: %.0f ms. These are means over short runs of beats, so some pairs lie below the line.",
    envelope$envelope, envelope$envelope_slope, envelope$scatter
  ))
}

# Each histogram stands on the lowest heart rate of its stratum, and fills this share of it.
histogram_height <- 0.9

# Peaks are sought on a logarithmic axis, where some are plain that a linear one hides.
log_rr_axis <- function(limits) {
  marks <- c(150, 200, 300, 400, 500, 600, 800, 1000, 1500, 2000, 3000, 4000)
  list(
    title = "RR interval (ms, logarithmic scale)", limits = limits, log = TRUE,
    breaks = function(limits) if (limits[2] > 2 * limits[1]) marks else pretty(limits)
  )
}

rate_histograms_chart <- function(x) {
  strata <- stratified_intervals(x)
  rr <- x$rr[x$valid]
  limits <- log(rr_limits(list(rr), 0.002))
  tick <- tick_ms(attr(x, "clock_hz"))
  edges <- exp(seq(limits[1], limits[2], length.out = min(90, 4 + sqrt(length(rr)))))
  edges <- tick * (unique(round(edges / tick)) - 0.5)
  bars <- function(rr, floor, height) {
    density <- tabulate(findInterval(rr, edges), length(edges) - 1) / diff(log(edges))
    data.frame(
      x = rep(edges, each = 2)[-c(1, 2 * length(edges))], lower = floor,
      upper = floor + height * rep(density, each = 2) / max(density, 1), series = "Histogram",
      group = floor
    )
  }
  x_axis <- log_rr_axis(range(edges))
  if (length(strata) == 0) {
    caption <- "All %s valid RR intervals. They are too few to divide by heart rate."
    return(new_chart(
      list(chart_layer("band", bars(rr, 0, 100), alpha = 0.8)), histogram_colours, x_axis,
      list(title = "Frequency (% of highest)"),
      caption = sprintf(caption, format_count(length(rr)))
    ))
  }
  rates <- seq(strata[[1]]$from, strata[[length(strata)]]$to, stratum_bpm)
  top <- function(stratum) stratum$from + histogram_height * (stratum$to - stratum$from)
  histograms <- lapply(strata, \(one) bars(one$rr, one$from, top(one) - one$from))
  peaks <- Map(function(stratum, bars) {
    y <- bars$upper[pmax(findInterval(stratum$peaks, bars$x), 1)]
    data.frame(x = stratum$peaks, y = y, series = rep("Peak", length(y)))
  }, strata, histograms)
  new_chart(
    list(
      chart_layer("band", stack_tables(histograms), alpha = 0.8),
      chart_layer("points", stack_tables(peaks), size = 1.5)
    ),
    histogram_colours, x_axis,
    list(title = "Heart rate (bpm)", include = rates, breaks = function(limits) rates),
    key = c(Peak = "point"),
    caption = sprintf(
      "Blocks of %d beats are sorted by their heart rate, in steps of %d bpm. Each step has a
      histogram, scaled to its own highest bar. Heart rates with few beats are left out.",
      stratum_block, stratum_bpm
    )
  )
}
