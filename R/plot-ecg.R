#' Plot an ECG strip, its f-waves, or the atrial rate
#'
#' A strip shows each lead as recorded, its f-waves below it, and the beats, with ectopic ones
#' marked and unreadable stretches shaded. The plot of an atrial rate shows the spectrogram of the
#' f-waves with the tracked rate, and the quality index with its threshold.
#'
#' @param x The result of [read_ecg()], [ecg_fwaves()] or [ecg_afr()].
#' @param ... Not used; an argument here gets a warning.
#' @param from,to The stretch to draw, of at most 10 minutes, each as a number of seconds from the
#'   start of the recording or as a clock time such as `"22:30:10"`. The default lasts 10 s.
#' @param beats A data frame of `time` in s and `normal`. With `NULL`, the beats around the strip
#'   are detected.
#' @param fwaves `TRUE` or `FALSE`: whether to draw the f-waves.
#' @return A ggplot.
#' @examples
#' ecg <- av_example_ecg(minutes = 2)
#' plot(ecg, from = 30)
#' plot(ecg_afr(ecg))
#' @export
plot.ecg <- function(x, ..., from = 0, to = NULL, beats = NULL, fwaves = TRUE) {
  warn_unused_dots(...)
  as_ggplot(strip_chart(x, from, to, beats, fwaves))
}

max_strip_seconds <- 600

strip_chart <- function(x, from = 0, to = NULL, beats = NULL, fwaves = TRUE) {
  shortest <- 2 / x$rate_hz
  from <- place_time(from, x$start, ecg_seconds(x))
  from <- check_number(from, 0, max(0, ecg_seconds(x) - shortest), "s")
  to <- place_time(to %||% (from + 10), x$start, ecg_seconds(x), from, "to")
  to <- check_number(to, from + shortest, from + max_strip_seconds, "s")
  to <- min(to, ecg_seconds(x))
  check_flag(fwaves)
  if (inherits(x, "ecg_fwaves")) {
    beats <- check_beats(beats %||% x$beats, x)
    return(new_strip_chart(strip_traces(x, from, to, "f-waves"), beats, c(from, to)))
  }
  traces <- strip_traces(x, from, to, "ECG")
  # Beats and f-waves are found in a part of the ECG that begins at `origin`.
  origin <- max(0, floor(from) - cancel_margin_s)
  samples <- unname(as.matrix(x, from = origin, to = to + cancel_margin_s))
  part <- new_ecg(x$leads, x$rate_hz, nrow(samples), new_start(), samples = samples)
  beats <- if (is.null(beats)) ecg_beats(part) else shifted_beats(check_beats(beats, x), -origin)
  near <- beats[beats$time >= 0 & beats$time < ecg_seconds(part), ]
  if (fwaves && nrow(near) > 0) {
    waves <- strip_traces(ecg_fwaves(part, beats = near), from - origin, to - origin, "f-waves")
    waves$x <- waves$x + origin
    traces <- rbind(traces, below_traces(waves, traces))
  }
  new_strip_chart(traces, shifted_beats(beats, origin), c(from, to))
}

# The `beats` and their unreadable stretches, `by` s later.
shifted_beats <- function(beats, by) {
  lost <- attr(beats, "unreadable")
  beats$time <- beats$time + by
  structure(beats, unreadable = data.frame(from = lost$from + by, to = lost$to + by))
}

# A trace keeps its lowest and highest sample in each of so many columns.
strip_columns <- 1500

strip_traces <- function(ecg, from, to, series) {
  samples <- as.matrix(ecg, from = min(from, ecg_seconds(ecg)), to = to)
  panels <- paste(ecg$leads, "(mV)")
  kept <- lapply(asplit(samples, 2), extreme_places, ceiling(nrow(samples) / strip_columns))
  places <- cbind(unlist(kept, use.names = FALSE), rep(seq_along(panels), lengths(kept)))
  data.frame(
    x = (ceiling(round(from * ecg$rate_hz, 4)) + places[, 1] - 1) / ecg$rate_hz,
    y = samples[places], panel = factor(panels[places[, 2]], panels),
    series = rep(series, nrow(places))
  )
}

# Moves the f-waves below their lead, on the same scale.
below_traces <- function(waves, traces) {
  lowest <- tapply(traces$y, traces$panel, min, Inf, na.rm = TRUE)
  highest <- tapply(waves$y, waves$panel, max, 0, na.rm = TRUE)
  waves$y <- waves$y + as.vector(lowest - 1.5 * highest)[waves$panel]
  waves
}

strip_colours <- c(
  ECG = "grey15", "f-waves" = "#0072B2", "Normal beat" = "#009E73", "Ectopic beat" = "#D55E00",
  Unreadable = "grey70"
)

new_strip_chart <- function(traces, beats, limits) {
  shading <- stretch_boxes(attr(beats, "unreadable"), limits, "Unreadable")
  beats <- beats[rows_between(beats$time, limits), ]
  rules <- function(time, series, width) {
    if (length(time) > 0) {
      lines <- data.frame(x = rep(time, each = 3), y = c(-Inf, Inf, NA), series = series)
      chart_layer("lines", lines, width, alpha = 0.35)
    }
  }
  kinds <- c("Normal beat", "Ectopic beat")[c(any(beats$normal), !all(beats$normal))]
  key <- rlang::rep_named(c(unique(traces$series), kinds), "line")
  new_chart(
    list(
      chart_layer("lines", traces, 0.3), rules(beats$time[beats$normal], "Normal beat", 0.4),
      rules(beats$time[!beats$normal], "Ectopic beat", 2),
      chart_layer("boxes", shading, alpha = 0.4)
    ),
    strip_colours, list(title = "Time from start (s)", limits = limits, breaks = pretty),
    key = c(key, if (!is.null(shading)) c(Unreadable = "box"))
  )
}

#' @rdname plot.ecg
#' @export
plot.ecg_afr <- function(x, ...) {
  warn_unused_dots(...)
  spectrogram <- attr(x, "spectrogram")
  if (is.null(spectrogram) || nrow(x) == 0) {
    abort_argument("x", "the result of ecg_afr(), with its columns and some rows", x)
  }
  power <- spectrogram$power / pmax(apply(spectrogram$power, 1, max), 1e-12)
  cells <- data.frame(
    time = spectrogram$step * (c(row(power)) - 0.5), afr = spectrum_hz[col(power)], power = c(power)
  )
  limits <- range(x$time) + c(-0.5, 0.5) * afr_step_s
  rate <- pooled_rate(x, 2 * max_spectrogram_columns)
  panel <- function(range, ...) {
    new_plot(rate, ggplot2::aes(.data$time, .data$afr), ...) +
      scale_x_axis(time_axis(attr(x, "start"), limits)) +
      ggplot2::coord_cartesian(limits, range, expand = FALSE)
  }
  top <- panel(range(spectrum_hz), y = "Frequency (Hz)") +
    ggplot2::geom_raster(ggplot2::aes(fill = .data$power), cells) +
    ggplot2::geom_path(ggplot2::aes(colour = "Tracked rate"), linewidth = 0.5, na.rm = TRUE) +
    ggplot2::scale_colour_manual(values = "#D55E00") +
    ggplot2::scale_fill_gradient(low = "white", high = "grey20", limits = 0:1, guide = "none") +
    ggplot2::theme(axis.title.x = ggplot2::element_blank(), axis.text.x = ggplot2::element_blank())
  caption <- "The spectrum of the f-waves is darkest at its peak. Where the quality is below the
    dashed line, no rate is given."
  bottom <- panel(c(-0.03, 1.03), caption = caption) +
    ggplot2::geom_hline(yintercept = attr(x, "min_quality"), linetype = 2, colour = "grey50") +
    ggplot2::geom_path(ggplot2::aes(y = .data$quality), linewidth = 0.4) +
    ggplot2::scale_y_continuous("Quality", breaks = c(0, 0.5, 1))
  patchwork::wrap_plots(top, bottom, ncol = 1, heights = c(3, 1))
}

# At most `n` medians, each NA if most of its values are.
pooled_rate <- function(x, n) {
  group <- (seq_len(nrow(x)) - 1) %/% ceiling(nrow(x) / n)
  middle <- function(values) if (mean(is.na(values)) > 0.5) NA else stats::median(values, TRUE)
  data.frame(lapply(x[c("time", "afr", "quality")], \(v) as.numeric(tapply(v, group, middle))))
}

# The atrial rate that was `measured` by ecg_afr(), beside what the fit or track `result` used.
measured_afr_chart <- function(measured, result) {
  table <- result$trends
  time <- if (nrow(table) > 1) window_middles(table) else range(measured$time)
  key <- c("Measured in the f-waves" = "point", "Used by the model" = "line")
  points <- data.frame(x = measured$time, y = measured$afr, series = names(key)[1])
  points <- points[!is.na(points$y) & is_first_in_cell(points$x, points$y, n_x = 600, n_y = 100), ]
  new_chart(
    list(
      chart_layer("points", points, 0.8, alpha = 0.4),
      chart_layer("lines", data.frame(x = time, y = table$afr, series = names(key)[2]), 0.8)
    ),
    stats::setNames(source_colours, names(key)),
    time_axis(attr(result$data, "start"), range(measured$time)),
    list(title = "Atrial rate (Hz)", include = c(4, 9)),
    key = key
  )
}
