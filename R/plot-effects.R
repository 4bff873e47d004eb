# Effects with their uncertainty and verdicts, in cohorts and tilt studies alike.

# Only a finding is filled.
verdict_shapes <- c(found = 16, fragile = 2, "cannot tell" = 4, "not found" = 1, "not tested" = 0)

# `rows` has `estimate`, `lower`, `upper`, and optionally `verdict` and `grade`. `x` and `colour`
# name more of its columns. An estimate without limits is still drawn.
plot_effects <- function(rows, x, colour = "treatment", position = "identity") {
  rows$alpha <- ifelse(is_unfounded(rows[["grade"]] %||% NA), 0.5, 1)
  rows$verdict <- as.character(rows[["verdict"]] %||% NA)
  shown <- intersect(names(verdict_shapes), rows$verdict)
  rows$verdict[is.na(rows$verdict)] <- "none"
  new_plot(rows, ggplot2::aes(
    .data[[x]], .data$estimate,
    colour = .data[[colour]], group = .data[[colour]], alpha = .data$alpha
  )) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50") +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      position = position, na.rm = TRUE
    ) +
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$verdict),
      position = position, size = 2, na.rm = TRUE
    ) +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_shape_manual(
      values = c(verdict_shapes, none = 18), breaks = shown,
      guide = if (length(shown) > 0) fitted_legend(shown, order = 2) else "none"
    ) +
    ggplot2::theme(legend.box = "vertical")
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
  sentences(
    sprintf("Bars: %g%% confidence intervals.", 100 * level), describe_pale(rows),
    if (length(caveats) > 0) c(paste0(cohort_label("refractory_node"), ":"), caveats)
  )
}
