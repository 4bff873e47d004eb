#' Plot a cohort's circadian variation
#'
#' Draws the 24-hour cosines of [cosinor_mixed()], or what each treatment does to them.
#'
#' @inheritSection plot.rr_series Figures for a paper
#' @param x The result of [cosinor_mixed()].
#' @param type String.
#'   * `"effects"`: each treatment's effect on the daily mean (mesor) and the amplitude, with its
#'     confidence interval, as a share of the parameter's range (Karlsson et al. 2022, figure 7).
#'     The symbol gives the verdict, as in [plot.av_cohort()]. With one treatment, its own values.
#'   * `"curves"`: each treatment's 24-hour curve with its band, and the hourly means as points.
#'   * `"recording"`: one recording's windows with their uncertainty, and the model's curve for that
#'     recording, with the hour of its peak (figure 5).
#' @param ... Not used; an argument here gets a warning.
#' @param parameters Character vector: which to draw. The default is all, but the first four for
#'   `"curves"`, and for a `"recording"` with over 12.
#' @param patient,treatment Strings: whose recording to draw. The default is the first patient, at
#'   baseline. Repeated recordings are drawn together.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$refractory_node <- 450 + 40 * (trends$treatment == "drug") +
#'   30 * cos(2 * pi * (trends$hour - 4) / 24) + rnorm(nrow(trends), 0, 10)
#' plot(cosinor_mixed(trends), "curves")
#' @export
plot.av_cosinor_mixed <- function(x, type = c("effects", "curves", "recording"), ...,
                                  parameters = NULL, patient = NULL, treatment = NULL) {
  warn_unused_dots(...)
  type <- check_choice(type, c("effects", "curves", "recording"))
  x <- upgrade_cosinor(x)
  all <- x$fits$parameter
  few <- type == "curves" || (type == "recording" && length(all) > length(param_names))
  parameters <- parameters %||% if (few) utils::head(all, 4) else all
  parameters <- check_choice(parameters, all, several = TRUE)
  table <- c(effects = "fixed", curves = "curves", recording = "recordings")[[type]]
  if (NROW(x[[table]]) == 0) {
    abort_avnode("argument", c(
      "{.arg x} holds no such curves.",
      i = "Fit it with today's {.fn cosinor_mixed} and its default method."
    ))
  }
  switch(type,
    effects = plot_cosinor_effects(x, parameters),
    curves = plot_cosinor_curves(x, parameters),
    recording = plot_cosinor_recording(x, parameters, patient, treatment)
  )
}

plot_cosinor_effects <- function(x, parameters) {
  drug <- x$fixed$treatment != x$baseline
  rows <- x$fixed[(drug | !any(drug)) & x$fixed$parameter %in% parameters, ]
  values <- c("estimate", "lower", "upper")
  rows[values] <- 100 * rows[values] / x$fits$range[match(rows$parameter, x$fits$parameter)]
  rows$parameter <- factor(rows$parameter, parameters)
  rows$treatment <- factor(rows$treatment, unique(x$fixed$treatment))
  labels <- paste(
    if (any(drug)) c("Change in mesor", "Change in amplitude") else c("Mesor", "Amplitude"),
    "(% of range)"
  )
  rows$panel <- factor(rows$term, c("mesor", "amplitude"), labels)
  plot_dodged_effects(rows, "parameter", 1, x$level)
}

# Each hour's mean over the recordings, each taken about its own mesor, so that those that lack the
# hour do not move it.
hourly_means <- function(x, name) {
  own <- x$recordings[x$recordings$parameter == name, ]
  if (nrow(own) == 0) {
    return(NULL)
  }
  row <- match_recordings(x$trends, own)
  hours <- list(row, floor(x$trends$hour %% 24))
  swings <- tapply(x$trends[[name]] - own$mesor[row], hours, mean, na.rm = TRUE)
  treatment <- as.character(own$treatment)[as.integer(rownames(swings))]
  total <- function(x) rowsum(x, treatment, na.rm = TRUE)
  swings <- total(swings) / total(0 + !is.na(swings))
  rhythms <- x$rhythms[x$rhythms$parameter == name, ]
  data.frame(
    parameter = name, treatment = rownames(swings)[row(swings)],
    hour = as.numeric(colnames(swings))[col(swings)] + 0.5,
    estimate = c(swings + rhythms$mesor[match(rownames(swings), rhythms$treatment)])
  )
}

plot_cosinor_curves <- function(x, parameters) {
  treatments <- unique(x$fixed$treatment)
  grades <- effect_grades(x$fixed, parameters)
  arranged <- function(rows) in_quantity_panels(rows, parameters, treatments, grades)
  curves <- arranged(x$curves)
  if (nrow(curves) == 0) {
    abort_avnode("argument", "No curve could be fitted to {.field {parameters}}.")
  }
  points <- arranged(stack_tables(lapply(parameters, hourly_means, x = x)))
  ncol <- 1 + (length(parameters) > 2)
  mapping <- ggplot2::aes(.data$hour, .data$estimate, colour = .data$treatment)
  new_plot(curves, mapping, ncol = ncol, caption = sprintf(
    "Lines: the cohort's average cosine, with its %g%% confidence band. Points: hourly means. Bands
    include the differences between patients, so they can overlap where a paired effect is clear.",
    100 * x$level
  )) +
    ggplot2::geom_ribbon(
      aes_limits(fill = .data$treatment), curves[!is.na(curves$lower), ],
      colour = NA, alpha = 0.15, show.legend = FALSE
    ) +
    ggplot2::geom_point(data = points, size = 0.9, alpha = 0.7, na.rm = TRUE) +
    ggplot2::geom_line(linewidth = 0.8) +
    scale_series(treatment_colours(treatments)) +
    scale_x_axis(day_axis(ncol))
}

plot_cosinor_recording <- function(x, parameters, patient, treatment) {
  own <- x$recordings
  offered <- function(column) levels(droplevels(own[[column]]))
  if (is.numeric(patient)) patient <- as.character(patient)
  patient <- check_choice(patient %||% offered("patient")[1], offered("patient"), arg = "patient")
  own <- own[own$patient == patient, ]
  treatments <- offered("treatment")
  treatment <- check_choice(treatment %||% treatments[1], treatments, arg = "treatment")
  own <- own[own$treatment == treatment & own$parameter %in% parameters, ]
  peaks <- tapply(format_hour(own$peak_hour), factor(own$parameter, parameters), toString)
  peaks <- ifelse(is.na(peaks), "", paste("\npeak at", peaks))
  titles <- paste0(quantity_titles(parameters, effect_grades(x$fixed, parameters)), peaks)

  windows <- x$trends[x$trends$patient == patient & x$trends$treatment == treatment, ]
  rows <- window_bands(windows, windows$hour %% 24, parameters, titles)
  curves <- merge(cbind(own, curve = seq_len(nrow(own))), data.frame(time = seq(0, 24, 0.25)))
  curves$value <- curves$mesor + curves$amplitude * cos(pi * (curves$time - curves$peak_hour) / 12)
  curves$panel <- factor(curves$parameter, parameters, titles)
  ncol <- min(length(parameters), 2 + (length(parameters) > 8))
  plot_window_bands(
    rows, curves,
    ncol = ncol, subtitle = sprintf("Patient %s on %s", patient, treatment),
    caption = c(
      "Points: windows.", if (!all(is.na(rows$lower))) "Their bars are cut at the panel's edge.",
      "Line: the model's cosine for this recording."
    )
  ) +
    scale_x_axis(day_axis(ncol))
}
