#' Plot a cohort
#'
#' Draws the patients of a study, the effects of its drugs, or their course through the day.
#'
#' In a plot of effects the symbol gives the verdict (see `vignette("study")`), and only an effect
#' that was `found` is filled. A confidence interval that excludes zero is not enough for that. A
#' panel's title says if its quantity is only assumed in most recordings, or if the model fits most
#' poorly.
#'
#' @inheritSection plot.rr_series Figures for a paper
#' @param x The result of [av_cohort()].
#' @param type String.
#'   * `"patients"`: each compared patient on each treatment, joined by a line, and their mean.
#'   * `"effects"`: each drug's difference from baseline, with its 95% confidence interval.
#'   * `"curves"`: each treatment's 24-hour curve with its band; see [plot.av_cosinor_mixed()].
#'   * `"periods"`: on each treatment, how each period, such as the day, differs from the first.
#'   * `"period_effects"`: each drug's difference from baseline in each period.
#'   * `"uncertainty"`: the cohort's mean [av_uncertainty()] of each parameter, as in figure 6 of
#'     Karlsson et al. (2022). It needs `uncertainty = TRUE` in [av_cohort()].
#' @param ... Not used; an argument here gets a warning.
#' @param parameters Character vector of the quantities that are compared, which include measures
#'   such as `rr_p5` and `rmssd`. The default is `refractory_node` and the heart rate, and for
#'   `"effects"` also those of each pathway's quantities that most recordings measure.
#' @return A ggplot.
#' @examples
#' sheet <- system.file("extdata", "cohort.csv", package = "avnode") # a simulated study
#' \donttest{
#' cohort <- av_cohort(sheet, out_dir = tempfile(), step = 600)
#' plot(cohort)
#' }
#' @export
plot.av_cohort <- function(x,
                           type = c(
                             "patients", "effects", "curves", "periods", "period_effects",
                             "uncertainty"
                           ),
                           ..., parameters = NULL) {
  warn_unused_dots(...)
  type <- check_plot_type(type, c(rownames(cohort_plots), "uncertainty"))
  x <- upgrade_cohort(x)
  if (type == "uncertainty") {
    if (!is.null(parameters)) warn_unused("parameters", "the plot of the uncertainty")
    return(plot_cohort_uncertainty(x$trends))
  }
  table <- if (type == "patients") compared_means(x) else x[[cohort_plots[type, "table"]]]
  if (NROW(table) == 0) abort_avnode("too_short", "This plot needs {cohort_plots[type, 'needs']}.")
  offered <- switch(type,
    patients = compared_columns(table),
    curves = x$mixed_fits$parameter,
    unique(table$parameter)
  )
  is_measured <- type == "effects" & effect_grades(x$effects, pathway_columns) %in% "measured"
  default <- c("refractory_node", "heart_rate", pathway_columns[is_measured])
  parameters <- parameters %||% intersect(default, offered)
  parameters <- check_choice(parameters, offered, several = TRUE)
  switch(type,
    patients = plot_cohort_patients(x, parameters),
    effects = plot_cohort_effects(x, parameters),
    curves = plot_cosinor_curves(x$cosinor, parameters),
    periods = plot_cohort_periods(table, parameters, x$design$treatments),
    # The table also compares drugs with each other.
    period_effects = plot_cohort_periods(
      table[table$reference == x$design$baseline, ], parameters, x$design$treatments
    )
  )
}

cohort_plots <- data.frame(
  row.names = c("patients", "effects", "curves", "periods", "period_effects"),
  table = c("means", "effects", "cosinor", "period_differences", "period_effects"),
  needs = c(
    "a recording that enters the comparisons", "three patients, a baseline and another treatment",
    "whole days with a clock start from three patients", "three patients with two periods",
    "three patients with two periods, a baseline and another treatment"
  )
)

plot_cohort_patients <- function(x, parameters) {
  means <- compared_means(x)
  rows <- stack_named(lapply(means[parameters], function(value) {
    stats::aggregate(data.frame(value), means[c("patient", "treatment")], mean)
  }), "parameter")
  grades <- grade_in(cohort_grades(means), parameters)
  rows <- in_quantity_panels(rows[!is.na(rows$value), ], parameters, x$design$treatments, grades)
  centres <- stats::aggregate(rows["value"], rows[c("panel", "treatment")], mean)
  paired <- anyDuplicated(rows[c("patient", "parameter")]) > 0
  new_plot(rows, ggplot2::aes(.data$treatment, .data$value)) +
    list(ggplot2::geom_line(ggplot2::aes(group = .data$patient), colour = "grey75"))[paired] +
    ggplot2::geom_point(ggplot2::aes(colour = .data$treatment), size = 2, alpha = 0.8) +
    ggplot2::geom_errorbar(
      ggplot2::aes(ymin = .data$value, ymax = .data$value), centres,
      width = 0.3, linewidth = 0.8
    ) +
    scale_treatments(x$design$treatments) +
    ggplot2::guides(colour = "none") +
    ggplot2::labs(x = NULL, y = NULL, caption = sentences(
      sprintf("Points: the %s.", counted(length(unique(rows$patient)), "patient")),
      if (paired) "Lines join a patient.", "Bars: their mean."
    )) +
    facet_panels(ncol = min(2, length(parameters)))
}

plot_cohort_effects <- function(x, parameters) {
  rows <- in_quantity_panels(x$effects, parameters, rev(x$design$treatments))
  plot_effects(rows, "treatment") +
    scale_treatments(x$design$treatments) +
    ggplot2::guides(colour = "none") +
    ggplot2::coord_flip() +
    facet_panels(min(2, length(parameters)), "free_x") +
    ggplot2::labs(
      x = NULL, y = paste("Difference from", x$design$baseline),
      caption = effects_caption(rows)
    )
}

# `effects` all have one `reference`, which is a period or the baseline.
plot_cohort_periods <- function(effects, parameters, treatments) {
  rows <- in_quantity_panels(effects, parameters, treatments)
  rows$time_period <- factor(rows$time_period, unique(rows$time_period))
  plot_effects(rows, "time_period", position = ggplot2::position_dodge(0.6)) +
    scale_treatments(treatments) +
    facet_panels(min(2, length(parameters))) +
    ggplot2::labs(
      x = NULL, y = paste("Difference from", rows$reference[1]), caption = effects_caption(rows)
    )
}

# The baseline is grey, and each drug has the same colour in every plot.
scale_treatments <- function(treatments) {
  drugs <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
  n_drugs <- length(treatments) - 1
  if (n_drugs > length(drugs)) drugs <- grDevices::hcl.colors(n_drugs, "Dark 3")
  colours <- stats::setNames(c("grey35", drugs)[seq_along(treatments)], treatments)
  ggplot2::scale_colour_manual(
    values = colours, aesthetics = c("colour", "fill"), labels = legend_labels,
    guide = fitted_legend(treatments, order = 1)
  )
}

# The `rows` that are about `parameters`, with the factors `panel` and `treatment`.
in_quantity_panels <- function(rows, parameters, treatments,
                               grades = effect_grades(rows, parameters)) {
  rows <- rows[rows$parameter %in% parameters, ]
  rows$panel <- factor(rows$parameter, parameters, quantity_titles(parameters, grades))
  rows$treatment <- factor(rows$treatment, treatments)
  rows
}

# A title says where the `grades` of the `parameters` leave nothing to conclude from.
quantity_titles <- function(parameters, grades) {
  suffix <- ifelse(is_unfounded(grades), paste(":", grades), "")
  paste0(cohort_label(parameters, with_unit = TRUE), suffix)
}

# The grades that a table of effects gives the `parameters`, or NA.
effect_grades <- function(effects, parameters) {
  as.character(effects[["grade"]])[match(parameters, effects$parameter)]
}
