#' Plot a tilt study
#'
#' Draws the recordings of a tilt study, or the change in autonomic tone that they show.
#'
#' @inheritSection plot.rr_series Figures for a paper
#' @param x The result of [av_tilt()] or [tilt_data()].
#' @param type String.
#'   * `"recordings"`: the time that each patient spent in each position, aligned on the middle of
#'     one (Plappert et al. 2022, figure 4). Parts that were not used are pale.
#'   * `"patients"`: each patient's RR statistics in each position, with their mean.
#'   * `"trends"`: the RR statistics over time, averaged over patients. For [av_tilt()] they stand
#'     beside the model's, with and without the estimated change in tone (figure 7).
#'   * `"atrial"`: the atrial input over time (figure 6).
#'   * `"tone"`: the group's change in refractory period and delay, beside each patient's. The
#'     symbol gives the verdict of [tilt_fit()], and only a change that was `found` is filled.
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' study <- tilt_example(n_patients = 4)
#' plot(study)
#' plot(study, "patients")
#' @export
plot.av_tilt <- function(x, type = c("tone", "patients", "trends", "atrial", "recordings"), ...) {
  warn_unused_dots(...)
  type <- check_choice(type, c("tone", "patients", "trends", "atrial", "recordings"))
  switch(type,
    tone = plot_tilt_tone(x),
    trends = on_protocol(plot_tilt_lines(x$trends), x$data),
    plot(x$data, type)
  )
}

#' @rdname plot.av_tilt
#' @export
plot.tilt_data <- function(x, type = c("recordings", "patients", "trends", "atrial"), ...) {
  warn_unused_dots(...)
  switch(check_choice(type, c("recordings", "patients", "trends", "atrial")),
    recordings = plot_tilt_recordings(x),
    patients = plot_tilt_patients(x),
    trends = on_protocol(plot_tilt_lines(data.frame(model = "observed", x$trends)), x),
    atrial = on_protocol(plot_tilt_atrial(x$atrial, x$protocol), x, assumed_atrial_caption(x))
  )
}

assumed_atrial_caption <- function(data) {
  if (!has_atrial_rate(data$metrics)) {
    "Assumed, not measured."
  } else if (!all(data[["patients"]]$sigma_measured)) {
    sprintf(
      "Of %d patients, the mean is assumed for %d and the SD for %d.", nrow(data$patients),
      sum(data$patients$afr_source == "assumed"), sum(!data$patients$sigma_measured)
    )
  }
}

position_colours <- function(positions) {
  colours <- c("#0072B2", "#D55E00", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "grey40")
  stats::setNames(rep_len(colours, length(positions)), positions)
}

plot_tilt_recordings <- function(data) {
  protocol <- data$protocol
  events <- tilt_events(data)
  align <- data[["align"]] %||% protocol$position[2]
  aligned <- events[events$position == align, ]
  middle <- ((aligned$start + aligned$end) / 2)[match(events$patient, aligned$patient)]
  times <- c("start", "end", "from", "to")
  events[times] <- (events[times] - middle) / 60
  events$row <- match(events$patient, aligned$patient)
  bars <- function(from, to, ...) {
    ggplot2::geom_rect(ggplot2::aes(xmin = .data[[from]], xmax = .data[[to]]), ...)
  }
  new_plot(
    events, ggplot2::aes(ymin = .data$row - 0.4, ymax = .data$row + 0.4, fill = .data$position)
  ) +
    bars("start", "end", alpha = 0.35) +
    bars("from", "to") +
    ggplot2::geom_vline(xintercept = 0, linetype = 2) +
    ggplot2::scale_fill_manual(
      values = position_colours(protocol$position), labels = legend_labels,
      guide = fitted_legend(protocol$position)
    ) +
    ggplot2::scale_y_reverse(
      "Patient",
      breaks = seq_len(nrow(aligned)), labels = as.character(aligned$patient)
    ) +
    ggplot2::labs(
      x = sprintf("Time from the middle of %s (min)", align),
      caption = tilt_caption(data, c(
        if (is.null(data[["events"]])) "The protocol's times: the patients' own were not stored.",
        if (any(events$from > events$start | events$to < events$end)) "Pale parts were not used."
      ))
    ) +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

plot_tilt_patients <- function(data) {
  columns <- c(if (has_atrial_rate(data$metrics)) "afr", rr_metric_names)
  values <- stats::na.omit(stack_panels(data$metrics[c("patient", "position", columns)], columns))
  levels(values$panel)[columns == "afr"] <- "Atrial rate (Hz)"
  means <- stats::aggregate(value ~ position + panel, values, mean)
  new_plot(values, ggplot2::aes(.data$position, .data$value)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$patient, colour = "Each patient")) +
    ggplot2::geom_line(ggplot2::aes(group = 1, colour = "Mean"), means, linewidth = 1.1) +
    ggplot2::geom_point(data = means, colour = "#0072B2", size = 2.2) +
    ggplot2::scale_colour_manual(values = c("Each patient" = "grey70", Mean = "#0072B2")) +
    ggplot2::labs(x = NULL, y = NULL, caption = tilt_caption(data)) +
    facet_panels(if (length(columns) == 3) 3 else 2)
}

plot_tilt_tone <- function(result) {
  positions <- result$data$protocol$position
  prepare <- function(tone) {
    tone[c("estimate", "lower", "upper")] <- 100 * (tone[c("estimate", "lower", "upper")] - 1)
    tone$x <- match(tone$position, positions[-1])
    tone$panel <- factor(tone$factor, names(tone_words), tone_words)
    tone
  }
  tone <- reported_tone(result)
  group <- prepare(tone)
  # A patient's estimate that the data do not determine would only show the middle of the limits.
  patients <- prepare(reported_tone(result, "tone_patients"))
  patients <- patients[!is_unfounded(patients$grade), ]
  # The patients stand side by side, to the left of their group.
  rank <- match(patients$patient, unique(patients$patient))
  patients$x <- patients$x - 0.1 - 0.2 * rank / max(rank, 1)
  plot_effects(group, "x", colour = "factor") +
    ggplot2::geom_point(data = patients, colour = "grey55", alpha = 1, size = 1) +
    ggplot2::scale_colour_manual(values = rep("#0072B2", 2), guide = "none") +
    ggplot2::scale_x_continuous(
      NULL,
      breaks = seq_along(positions[-1]), labels = positions[-1],
      limits = c(0.5, length(positions) - 0.5)
    ) +
    facet_panels(2, "fixed") +
    ggplot2::labs(
      y = sprintf("Change from %s (%%)", positions[1]),
      caption = tilt_caption(result$data, c(
        sprintf("Bars: %g%% credible intervals of the mean.", 100 * attr(tone, "level")),
        if (nrow(patients) > 0) "Small dots: patients.", describe_pale(group),
        setdiff(group$atrial_note, "")
      ))
    )
}
