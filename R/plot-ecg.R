#' Plot an ECG strip, its f-waves, or the atrial rate
#'
#' A strip shows each lead as recorded, its f-waves below it, and the beats, with ectopic ones
#' marked and unreadable stretches shaded. The plot of an atrial rate shows the spectrogram of the
#' f-waves with the tracked rate, and the quality index with its threshold.
#'
#' @param x The result of [read_ecg()], [ecg_fwaves()] or [ecg_afr()].
#' @param ... Must be empty.
#' @param from,to Numbers in s: the stretch to draw, of at most 10 minutes. By default 10 s.
#' @param beats A data frame of `time` in s and `normal`. With `NULL`, the beats around the strip
#'   are detected.
#' @param fwaves `TRUE` or `FALSE`: whether to draw the f-waves.
#' @return A ggplot.
#' @examples
#' ecg <- av_example_ecg(minutes = 2)
#' plot(ecg, from = 30)
#' plot(ecg_afr(ecg))
#' @export
plot.ecg <- function(x, ..., from = 0, to = from + 10, beats = NULL, fwaves = TRUE) {
  check_no_dots(...)
  from <- check_number(from, 0, max(0, ecg_seconds(x) - 2 / x$rate_hz), "s")
  to <- min(check_number(to, from + 2 / x$rate_hz, from + 600, "s"), ecg_seconds(x))
  check_flag(fwaves)
  is_raw <- !inherits(x, "ecg_fwaves")
  traces <- strip_traces(x, from, to, if (is_raw) "ECG" else "f-waves")
  if (is_raw) {
    origin <- max(0, floor(from) - cancel_margin_s)
    part <- ecg_part(x, origin, to + cancel_margin_s)
    beats <- beats_of_part(beats, x, part, origin)
    if (fwaves && nrow(beats) > 0) {
      waves <- strip_traces(ecg_fwaves(part, beats = beats), from - origin, to - origin, "f-waves")
      waves$time <- waves$time + origin
      traces <- rbind(traces, below_traces(waves, traces))
    }
    beats$time <- beats$time + origin
    attr(beats, "unreadable") <- shifted_stretches(beats, origin)
  } else {
    beats <- check_beats(beats %||% x$beats, x)
  }
  lost <- shifted_stretches(beats, 0)
  lost <- data.frame(from = pmax(lost$from, from), to = pmin(lost$to, to))
  draw_strip(traces, beats[beats$time >= from & beats$time <= to, ], lost[lost$to > lost$from, ])
}

shifted_stretches <- function(beats, by) {
  lost <- attr(beats, "unreadable")
  data.frame(from = lost$from + by, to = lost$to + by)
}

ecg_part <- function(ecg, from, to) {
  samples <- as.matrix(ecg, from = from, to = to)
  new_ecg(ecg$leads, ecg$rate_hz, nrow(samples), new_start(), NULL, samples = unname(samples))
}

beats_of_part <- function(beats, ecg, part, origin, call = caller_env()) {
  if (is.null(beats)) {
    return(ecg_beats(check_ecg(part, call)))
  }
  beats <- check_beats(beats, ecg, call)
  lost <- shifted_stretches(beats, -origin)
  beats <- as.data.frame(beats)[c("time", "normal", "morphology")]
  beats$time <- beats$time - origin
  structure(beats[beats$time >= 0 & beats$time < ecg_seconds(part), ], unreadable = lost)
}

strip_traces <- function(ecg, from, to, trace) {
  samples <- as.matrix(ecg, from = min(from, ecg_seconds(ecg)), to = to)
  panels <- paste(ecg$leads, "(mV)")
  data.frame(
    time = (ceiling(round(from * ecg$rate_hz, 4)) + c(row(samples)) - 1) / ecg$rate_hz,
    value = c(samples), panel = factor(panels[col(samples)], panels),
    trace = rep(trace, length(samples))
  )
}

# Moves the f-waves below their lead, on the same scale.
below_traces <- function(waves, traces) {
  lowest <- tapply(traces$value, traces$panel, min, Inf, na.rm = TRUE)
  highest <- tapply(waves$value, waves$panel, max, 0, na.rm = TRUE)
  waves$value <- waves$value + as.vector(lowest - 1.5 * highest)[waves$panel]
  waves
}

strip_colours <- c(
  ECG = "grey15", "f-waves" = "#0072B2", "Normal beat" = "#009E73", "Ectopic beat" = "#D55E00"
)

shade_unreadable <- function(lost) {
  if (NROW(lost) > 0) {
    list(
      ggplot2::geom_rect(
        ggplot2::aes(xmin = .data$from, xmax = .data$to, fill = "Unreadable"), lost,
        ymin = -Inf, ymax = Inf, alpha = 0.25, inherit.aes = FALSE
      ),
      ggplot2::scale_fill_manual(values = "grey50")
    )
  }
}

draw_strip <- function(traces, beats, lost) {
  marks <- data.frame(time = beats$time, trace = c("Ectopic beat", "Normal beat")[beats$normal + 1])
  shown <- intersect(names(strip_colours), c(traces$trace, marks$trace))
  mapping <- ggplot2::aes(.data$time, colour = .data$trace)
  ggplot2::ggplot(traces, mapping) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$time, colour = .data$trace), marks,
      linewidth = ifelse(rep(beats$normal, nlevels(traces$panel)), 0.4, 2.5), alpha = 0.35,
      show.legend = FALSE
    ) +
    # From ggplot2 3.5, a layer draws keys for values that it lacks only if told to.
    ggplot2::geom_line(
      ggplot2::aes(y = .data$value),
      linewidth = 0.35, na.rm = TRUE, show.legend = c(colour = TRUE, fill = FALSE)
    ) +
    shade_unreadable(lost) +
    ggplot2::scale_colour_manual(values = strip_colours, limits = shown) +
    ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(linewidth = 1))) +
    ggplot2::scale_x_continuous("Time from start (s)", breaks = pretty, expand = c(0.01, 0)) +
    ggplot2::labs(y = NULL) +
    theme_avnode() +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank()) +
    facet_stacked()
}

#' @rdname plot.ecg
#' @export
plot.ecg_afr <- function(x, ...) {
  check_no_dots(...)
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
  panel <- function(layers, ylim) {
    ggplot2::ggplot(rate, ggplot2::aes(.data$time, .data$afr)) +
      layers +
      scale_recording_time(attr(x, "start"), limits) +
      ggplot2::coord_cartesian(limits, ylim, expand = FALSE) +
      theme_avnode()
  }
  top <- panel(list(
    ggplot2::geom_raster(ggplot2::aes(fill = .data$power), cells),
    ggplot2::geom_path(ggplot2::aes(colour = "Tracked rate"), linewidth = 0.5, na.rm = TRUE),
    ggplot2::scale_colour_manual(values = "#D55E00"),
    ggplot2::scale_fill_gradient(
      low = "white", high = "grey20", limits = 0:1, breaks = 0:1, labels = c("No power", "Peak")
    ),
    ggplot2::labs(y = "Frequency (Hz)")
  ), range(spectrum_hz)) +
    ggplot2::theme(axis.title.x = ggplot2::element_blank(), axis.text.x = ggplot2::element_blank())
  bottom <- panel(list(
    ggplot2::geom_hline(yintercept = attr(x, "min_quality"), linetype = 2, colour = "grey50"),
    ggplot2::geom_path(ggplot2::aes(y = .data$quality), linewidth = 0.4),
    ggplot2::scale_y_continuous("Quality", breaks = c(0, 0.5, 1))
  ), c(-0.03, 1.03))
  patchwork::wrap_plots(top, bottom, ncol = 1, heights = c(3, 1))
}

# At most `n` medians, each NA if most of its values are.
pooled_rate <- function(x, n) {
  group <- (seq_len(nrow(x)) - 1) %/% ceiling(nrow(x) / n)
  middle <- function(values) if (mean(is.na(values)) > 0.5) NA else stats::median(values, TRUE)
  data.frame(lapply(x[c("time", "afr", "quality")], \(v) as.numeric(tapply(v, group, middle))))
}
