# A fit's summaries, with their intervals and grades.

summary_shapes <- c(
  "Estimate" = 16, "Coupling node: shortest RR intervals" = 2, "Coupling node: 250 ms" = 6
)

plot_summaries <- function(fit, caption) {
  times <- setdiff(names(summary_labels), "slow_share")
  caption <- sentences(if (has_posterior(fit)) "Lines: 90% credible intervals.", caption)
  patchwork::wrap_plots(
    summaries_panel(fit, times) + ggplot2::labs(x = "Time (ms)"),
    summaries_panel(fit, "slow_share") + ggplot2::expand_limits(x = 100) +
      ggplot2::labs(x = "Share of beats (%)", caption = caption) + ggplot2::guides(shape = "none"),
    ncol = 1, heights = c(length(times), 1.1)
  )
}

summaries_panel <- function(fit, columns) {
  grade <- grade_in(fit$evidence, columns)
  labels <- sub(" [(].*", "", summary_labels[columns])
  labels <- ifelse(is.na(grade), labels, sprintf("%s (%s)", labels, grade))
  points <- function(source, value) {
    data.frame(
      label = factor(labels, rev(labels)), alpha = grade_alpha(grade),
      source = names(summary_shapes)[source], value = shown_scale(columns) * unname(value)
    )
  }
  estimates <- points(1, fit$pathways[columns])
  interval <- if (has_posterior(fit)) {
    estimates[c("lower", "upper")] <- shown_scale(columns) * draw_limits(fit$draws[columns])
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), linewidth = 0.8)
  }
  papers <- if (!is.null(fit$evidence)) {
    evidence <- fit$evidence[match(columns, fit$evidence$quantity), ]
    ggplot2::geom_point(
      data = rbind(points(2, evidence$cn_shortest), points(3, evidence$cn_250)),
      position = ggplot2::position_nudge(y = -0.25), size = 1.4
    )
  }
  new_plot(estimates, ggplot2::aes(
    .data$value, .data$label,
    alpha = .data$alpha, shape = .data$source
  )) +
    interval +
    ggplot2::geom_point(size = 2.2) +
    papers +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_shape_manual(
      values = summary_shapes, breaks = names(summary_shapes),
      guide = if (is.null(papers)) "none" else fitted_legend(names(summary_shapes))
    ) +
    ggplot2::expand_limits(x = 0) +
    ggplot2::labs(y = NULL)
}
