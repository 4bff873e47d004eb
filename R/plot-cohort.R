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
plot.av_cohort <- function(x, type = "patients", ..., parameters = NULL) {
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
  # That table also compares drugs with each other.
  if (type == "period_effects") table <- table[table$reference == x$design$baseline, ]
  switch(type,
    patients = plot_cohort_patients(table, parameters, x$design$treatments),
    effects = plot_cohort_effects(table, parameters, x$design),
    curves = plot_cosinor_curves(table, parameters),
    plot_cohort_periods(table, parameters, x$design$treatments)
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

plot_cohort_patients <- function(means, parameters, treatments) {
  rows <- stack_named(lapply(means[parameters], function(value) {
    stats::aggregate(data.frame(value), means[c("patient", "treatment")], mean)
  }), "parameter")
  grades <- grade_in(cohort_grades(means), parameters)
  rows <- in_quantity_panels(rows[!is.na(rows$value), ], parameters, treatments, grades)
  centres <- stats::aggregate(rows["value"], rows[c("panel", "treatment")], mean)
  paired <- anyDuplicated(rows[c("patient", "parameter")]) > 0
  ncol <- min(2, length(parameters))
  new_plot(rows, ggplot2::aes(.data$treatment, .data$value), ncol = ncol, caption = c(
    sprintf("Points: the %s.", counted(length(unique(rows$patient)), "patient")),
    if (paired) "Lines join a patient.", "Bars: their mean."
  )) +
    list(ggplot2::geom_line(ggplot2::aes(group = .data$patient), colour = "grey75"))[paired] +
    ggplot2::geom_point(ggplot2::aes(colour = .data$treatment), size = 2, alpha = 0.8) +
    ggplot2::geom_errorbar(
      ggplot2::aes(ymin = .data$value, ymax = .data$value), centres,
      width = 0.3, linewidth = 0.8
    ) +
    scale_series(treatment_colours(treatments), NULL) +
    scale_x_names(rows$treatment, ncol)
}

plot_cohort_effects <- function(effects, parameters, design) {
  rows <- in_quantity_panels(effects, parameters, rev(design$treatments))
  plot_effects(
    rows, "treatment",
    y = paste("Difference from", design$baseline), caption = effects_caption(rows),
    ncol = min(2, length(parameters)), scales = "free_x", beside = name_characters - axis_characters
  ) +
    scale_series(treatment_colours(design$treatments), NULL) +
    ggplot2::scale_x_discrete(labels = function(names) wrap_text(names, name_characters)) +
    ggplot2::coord_flip()
}

# `effects` all have one `reference`, which is a period or the baseline.
plot_cohort_periods <- function(effects, parameters, treatments) {
  rows <- in_quantity_panels(effects, parameters, treatments)
  rows$time_period <- in_order(rows$time_period)
  title <- paste("Difference from", rows$reference[1])
  plot_dodged_effects(rows, "time_period", min(2, length(parameters)), y = title)
}

# The treatments of `rows` side by side, at each of the names in the column `along`.
plot_dodged_effects <- function(rows, along, ncol, level = verdict_level, ...) {
  dodge <- ggplot2::position_dodge(0.6)
  plot_effects(rows, along, dodge, caption = effects_caption(rows, level), ncol = ncol, ...) +
    scale_series(treatment_colours(levels(rows$treatment))) +
    scale_x_names(rows[[along]], ncol)
}

# The baseline is grey, and each drug has the same colour in every plot.
treatment_colours <- function(treatments) {
  c(stats::setNames("grey35", treatments[1]), colours_for(treatments[-1]))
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

# Effects with their uncertainty and verdicts, in cohorts and tilt studies alike.

# Only a finding is filled.
verdict_shapes <- c(found = 16, fragile = 2, "cannot tell" = 4, "not found" = 1, "not tested" = 0)

# `rows` has `estimate`, `lower`, `upper`, `treatment`, the column `along`, and optionally `verdict`
# and `grade`. An estimate without limits is still drawn. `...` is for new_plot().
plot_effects <- function(rows, along, position = "identity", ...) {
  rows$alpha <- ifelse(is_unfounded(rows[["grade"]] %||% NA), 0.5, 1)
  rows$verdict <- as.character(rows[["verdict"]] %||% NA)
  shown <- intersect(names(verdict_shapes), rows$verdict)
  rows$verdict[is.na(rows$verdict)] <- "none"
  new_plot(rows, ggplot2::aes(
    .data[[along]], .data$estimate,
    colour = .data$treatment, group = .data$treatment, alpha = .data$alpha
  ), ...) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50") +
    ggplot2::geom_linerange(aes_limits(), position = position, linewidth = 0.45, na.rm = TRUE) +
    # A symbol in a treatment's key would pass for a verdict.
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$verdict),
      position = position, size = 2, stroke = 0.6, na.rm = TRUE, show.legend = c(colour = FALSE)
    ) +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_shape_manual(
      values = c(verdict_shapes, none = 18), breaks = shown,
      guide = fitted_legend(shown, order = 2) %||% "none"
    )
}

# A sentence on what plot_effects() draws pale, or NULL.
describe_pale <- function(rows) {
  reasons <- c(assumed = "only assumed", "poor fit" = "POOR FIT")
  reasons <- reasons[names(reasons) %in% rows[["grade"]]]
  if (length(reasons) > 0) sprintf("Pale: %s.", paste(reasons, collapse = ", or "))
}

# For a cohort. Only the main quantity's caveats have room here.
effects_caption <- function(rows, level = verdict_level) {
  caveats <- caveat_sentences(rows[rows$parameter == "refractory_node", ])
  c(
    sprintf("Bars: %g%% confidence intervals.", 100 * level), describe_pale(rows),
    if (length(caveats) > 0) c(paste0(cohort_label("refractory_node"), ":"), caveats)
  )
}
