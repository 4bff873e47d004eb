#' Plot the parameters' uncertainty
#'
#' @param x The result of [av_uncertainty()].
#' @param type String.
#'   * `"ranking"`: the median and quartiles over windows, as a share of each range (Karlsson et al.
#'     2022, figure 6, which shows means).
#'   * `"trends"`: for a track, each estimate with its uncertainty, and its 24-hour cosine if the
#'     clock is known (figure 5).
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 1), afr = 6, method = "ga", step = 600)
#' plot(av_uncertainty(track))
#' @export
plot.av_uncertainty <- function(x, type = c("ranking", "trends"), ...) {
  check_no_dots(...)
  if (check_choice(type, c("ranking", "trends")) == "trends") {
    if (is.null(x$stretch)) abort_avnode("argument", "Only a track has trends.")
    return(plot_uncertainty_trends(x))
  }
  found <- uncertainty_quartiles(x)
  found$pathway <- names(pathway_colours)[2 - endsWith(param_names, "_fp")]
  values <- c("lower", "median", "upper")
  found[values] <- lapply(found[values], \(share) pmin(100 * share, 200))
  ggplot2::ggplot(found, ggplot2::aes(.data$parameter, .data$median, colour = .data$pathway)) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper)) +
    ggplot2::scale_colour_manual(values = pathway_colours) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      x = NULL, y = "Uncertainty (% of range)",
      caption = "Median and quartiles over windows. 200% stands for more, or not determined."
    ) +
    theme_avnode() +
    slanted_labels()
}

plot_uncertainty_trends <- function(x) {
  table <- x$table
  time <- (table$time_start + table$time_end) / 2
  rhythmic <- !anyNA(table$hour) && diff(range(time)) > 3600 * min_data_hours
  rows <- do.call(rbind, lapply(param_names, function(name) {
    fit <- if (rhythmic) fit_cosine(table[[name]], table$hour)
    wave <- if (!is.null(fit)) fit$amplitude * cos(pi * table$hour / 12 + fit$acrophase)
    step <- table[[paste0(name, "_uncertainty")]]
    data.frame(
      time = time, value = table[[name]], step = replace(step, is.na(step), Inf),
      stretch = x$stretch,
      state = ifelse(is.na(step), "Not determined", "Uncertainty"),
      panel = factor(name, param_names),
      cosine = if (is.null(fit)) NA else fit$coefficients[[1]] + wave
    )
  }))
  # Bands are cut at the estimates' own range, so that they do not flatten the trends.
  limit <- function(f) stats::ave(rows$value, rows$panel, FUN = f)
  margin <- (limit(max) - limit(min)) / 4
  rows$lower <- pmax(rows$value - rows$step, limit(min) - margin, 0)
  rows$upper <- pmin(rows$value + rows$step, limit(max) + margin)
  ggplot2::ggplot(rows, ggplot2::aes(.data$time, .data$value)) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper, colour = .data$state)
    ) +
    ggplot2::geom_point(size = 0.3) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$cosine, group = .data$stretch), rows[!is.na(rows$cosine), ],
      colour = "#0072B2", linewidth = 0.8
    ) +
    ggplot2::facet_wrap("panel", ncol = 3, scales = "free_y") +
    ggplot2::scale_colour_manual(values = c(Uncertainty = "#F0A78A", "Not determined" = "grey88")) +
    scale_recording_time(x$start, range(time)) +
    ggplot2::labs(y = "Estimate (ms)") +
    theme_avnode() +
    slanted_labels()
}

#' Plot drug effects on the day-night rhythm
#'
#' Draws each treatment's effect on mesor and amplitude with its interval, as a share of the
#' parameter's range (Karlsson et al. 2022, figure 7). With one treatment, it draws its own values.
#'
#' @param x The result of [cosinor_mixed()].
#' @param ... Must be empty.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = 1:8)
#' trends$r_min_sp <- 250 + 40 * (trends$treatment == "drug") + rnorm(nrow(trends), 0, 10)
#' plot(cosinor_mixed(trends))
#' @export
plot.av_cosinor_mixed <- function(x, ...) {
  check_no_dots(...)
  drug <- x$fixed$treatment != x$baseline
  rows <- x$fixed[drug | !any(drug), ]
  values <- c("estimate", "lower", "upper")
  rows[values] <- 100 * rows[values] / x$fits$range[match(rows$parameter, x$fits$parameter)]
  rows$parameter <- in_order(rows$parameter)
  labels <- paste(
    if (any(drug)) c("Change in mesor", "Change in amplitude") else c("Mesor", "Amplitude"),
    "\n(% of range)"
  )
  rows$panel <- factor(rows$term, c("mesor", "amplitude"), labels)
  ggplot2::ggplot(rows, ggplot2::aes(.data$parameter, .data$estimate, colour = .data$treatment)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50") +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      position = ggplot2::position_dodge(0.6), size = 0.3, na.rm = TRUE
    ) +
    ggplot2::scale_colour_viridis_d(end = 0.85) +
    ggplot2::labs(x = NULL, y = NULL, caption = sprintf("Bars: %g%% intervals.", 100 * x$level)) +
    theme_avnode() +
    slanted_labels() +
    facet_stacked()
}
