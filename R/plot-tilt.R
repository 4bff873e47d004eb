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
  x <- upgrade_tilt(x)
  switch(type,
    tone = plot_tilt_tone(x),
    trends = plot_tilt_lines(x$trends, x$data),
    plot(x$data, type)
  )
}

#' @rdname plot.av_tilt
#' @export
plot.tilt_data <- function(x, type = c("recordings", "patients", "trends", "atrial"), ...) {
  warn_unused_dots(...)
  x <- upgrade_tilt(x)
  switch(check_choice(type, c("recordings", "patients", "trends", "atrial")),
    recordings = plot_tilt_recordings(x),
    patients = plot_tilt_patients(x),
    trends = plot_tilt_lines(data.frame(model = "observed", x$trends), x),
    atrial = plot_tilt_atrial(x, assumed_atrial_caption(x))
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

plot_tilt_recordings <- function(data) {
  events <- data$events
  aligned <- events[events$position == data$align, ]
  patients <- as.character(aligned$patient)
  events$row <- match(events$patient, patients)
  times <- c("start", "end", "from", "to")
  events[times] <- (events[times] - ((aligned$start + aligned$end) / 2)[events$row]) / 60
  is_planned <- isTRUE(data[["planned_times"]])
  bars <- function(from, to, ...) {
    ggplot2::geom_rect(ggplot2::aes(xmin = .data[[from]], xmax = .data[[to]]), ...)
  }
  new_plot(
    events, ggplot2::aes(ymin = .data$row - 0.4, ymax = .data$row + 0.4, fill = .data$position),
    x = sprintf("Time from the middle of %s (min)", data$align), y = "Patient",
    caption = tilt_caption(data, c(
      if (is_planned) "The protocol's times: the patients' own were not stored.",
      if (any(events$from > events$start | events$to < events$end)) "Pale parts were not used."
    ))
  ) +
    bars("start", "end", alpha = 0.35) +
    bars("from", "to") +
    ggplot2::geom_vline(xintercept = 0, linetype = 2) +
    scale_series(colours_for(data$protocol$position)) +
    ggplot2::scale_y_reverse(breaks = seq_along(patients), labels = patients) +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

plot_tilt_patients <- function(data) {
  columns <- c(if (has_atrial_rate(data$metrics)) "afr", rr_metric_names)
  values <- stats::na.omit(stack_panels(data$metrics[c("patient", "position", columns)], columns))
  levels(values$panel)[columns == "afr"] <- "Atrial rate (Hz)"
  means <- stats::aggregate(value ~ position + panel, values, mean)
  mapping <- ggplot2::aes(.data$position, .data$value)
  new_plot(values, mapping, caption = tilt_caption(data), ncol = 2) +
    ggplot2::geom_line(ggplot2::aes(group = .data$patient, colour = "Each patient")) +
    ggplot2::geom_line(ggplot2::aes(group = 1, colour = "Mean"), means, linewidth = 1.1) +
    ggplot2::geom_point(data = means, colour = "#0072B2", size = 2.2) +
    scale_series(c("Each patient" = "grey70", Mean = "#0072B2")) +
    scale_x_names(values$position, 2)
}

plot_tilt_tone <- function(result) {
  positions <- result$data$protocol$position
  prepare <- function(tone) {
    tone[c("estimate", "lower", "upper")] <- 100 * (tone[c("estimate", "lower", "upper")] - 1)
    tone$treatment <- factor(tone$position, positions[-1])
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
  patients$x <- as.integer(patients$treatment) - 0.1 - 0.2 * rank / max(rank, 1)
  plot_effects(
    group, "treatment",
    y = sprintf("Change from %s (%%)", positions[1]), ncol = 2, scales = "fixed",
    caption = tilt_caption(result$data, c(
      sprintf("Bars: %g%% credible intervals of the mean.", 100 * attr(tone, "level")),
      if (nrow(patients) > 0) "Small dots: patients.", describe_pale(group),
      setdiff(group$atrial_note, "")
    ))
  ) +
    ggplot2::geom_point(ggplot2::aes(.data$x), patients, colour = "grey55", alpha = 1, size = 1) +
    scale_series(rlang::rep_named(positions, "#0072B2"), NULL) +
    scale_x_names(positions[-1], 2)
}

#' Plot a tilt simulation
#'
#' @param x The result of [tilt_simulate()].
#' @param type String.
#'   * `"trends"`: both models' RR statistics, with the observed ones if there are any, and a point
#'     for each pair of factors in the grid (Plappert et al. 2022, figure 7). The original model
#'     has steady tone, and the extended model changing tone.
#'   * `"atrial"`: the atrial input, with its mean in the first position dotted (figure 6).
#' @param ... Not used; an argument here gets a warning.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' tilt <- tilt_simulate(tilt_population(n_sets = 1, n_candidates = 1000), n_realisations = 2)
#' plot(tilt, "atrial")
#' @export
plot.tilt_simulation <- function(x, type = c("trends", "atrial"), ...) {
  warn_unused_dots(...)
  switch(check_choice(type, c("trends", "atrial")),
    trends = plot_tilt_trends(x),
    atrial = plot_tilt_atrial(x)
  )
}

tilt_caption <- function(x, notes = NULL) {
  c(if (x$simulated) "Simulated patients.", notes)
}

# The `columns` of a `table` in panels, over the time axis of `x$protocol`, drawn by `layers`.
plot_protocol <- function(table, columns, layers, x, notes = NULL) {
  protocol <- x$protocol
  mapping <- ggplot2::aes(.data$time / 60, .data$value)
  new_plot(stack_panels(table, columns), mapping, caption = tilt_caption(x, notes)) +
    layers +
    ggplot2::geom_vline(xintercept = protocol$start[-1] / 60, colour = "grey50") +
    ggplot2::scale_x_continuous("Time (min)", sec.axis = ggplot2::dup_axis(
      name = NULL, breaks = (protocol$start + protocol$end) / 120,
      labels = wrap_text(protocol$position, panel_characters(1) / nrow(protocol))
    ))
}

# One row for each row of `table` and each of its `columns`, with the `panel` and `value`.
stack_panels <- function(table, columns) {
  data.frame(
    table[rep(seq_len(nrow(table)), length(columns)), setdiff(names(table), columns), drop = FALSE],
    panel = factor(rep(columns, each = nrow(table)), columns, metric_label(columns)),
    value = unlist(table[columns], use.names = FALSE)
  )
}

# `more` is a further layer.
plot_tilt_lines <- function(trends, x, more = NULL) {
  labels <- c(
    observed = "Observed", original = "Model, steady tone", extended = "Model, changing tone"
  )
  colours <- stats::setNames(c("grey20", "#D55E00", "#0072B2"), labels)
  trends$model <- unname(labels[as.character(trends$model)])
  lines <- ggplot2::geom_line(ggplot2::aes(colour = .data$model), linewidth = 0.8, na.rm = TRUE)
  plot_protocol(trends, rr_metric_names, list(lines, more), x) +
    scale_series(colours, intersect(labels, trends$model), aesthetics = "colour")
}

plot_tilt_trends <- function(x) {
  trends <- rbind(x$trends, if (!is.null(x$observed)) data.frame(model = "observed", x$observed))
  grid <- x$grid
  # Side by side within each position, in order of A_D.
  width <- min(x$protocol$end - x$protocol$start)
  rank <- match(grid$delay, sort(unique(grid$delay)))
  grid$time <- grid$time + 0.6 * width * (rank - mean(rank)) / max(rank)
  factors <- ggplot2::aes(size = factor(.data$delay), fill = factor(.data$refractory))
  points <- ggplot2::geom_point(factors, stack_panels(grid, rr_metric_names), shape = 21)
  plot_tilt_lines(trends, x, points) +
    ggplot2::theme(legend.title = ggplot2::element_text()) +
    ggplot2::scale_size_manual(
      expression(A[D]),
      values = seq(1, 2.5, length.out = max(rank)),
      guide = fitted_legend(format(unique(grid$delay)), order = 3)
    ) +
    ggplot2::scale_fill_grey(
      expression(A[R]),
      start = 1, end = 0.2, guide = fitted_legend(format(unique(grid$refractory)), order = 2)
    )
}

plot_tilt_atrial <- function(x, notes = NULL) {
  time <- seq(0, max(x$protocol$end), length.out = 1000)
  follow <- function(value) stats::approx(x$atrial$time, value, time, rule = 2, ties = "ordered")$y
  columns <- c("mu", "sigma")
  lines <- data.frame(time, lapply(x$atrial[columns], follow))
  reference <- stack_panels(data.frame(t(colMeans(lines[time < x$protocol$end[1], ]))), columns)
  dotted <- ggplot2::geom_hline(ggplot2::aes(yintercept = .data$value), reference, linetype = 3)
  plot_protocol(lines, columns, list(ggplot2::geom_line(linewidth = 0.8), dotted), x, notes)
}
