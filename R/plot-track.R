#' Plot a track
#'
#' Draws trends against clock time, or against time from the start if the clock is unknown. Points
#' are single windows, and lines their running median over one hour. Gaps stay empty. Crosses are
#' windows that the model fits poorly. Bands are the running medians of the windows' 90% credible
#' limits, so they show how uncertain one window is. In a recording of several days, points that
#' would hide each other are drawn once.
#'
#' The title of each panel gives the grade of its evidence (see [av_fit()]). A quantity that is only
#' assumed, or whose grade a poor fit has withdrawn, is pale and dashed.
#'
#' The genetic algorithm has no grades. It may switch between different parameter values that fit
#' equally well: a jump in its trends that the heart rate does not share is likely such a switch.
#'
#' @inheritSection plot.rr_series Figures for a paper
#' @param x An [av_track()].
#' @param type String. `NULL` gives `"node"`, but `"pathways"` if the track grades one of the
#'   pathways' quantities as measured, or has no grades.
#'   * `"pathways"`: the refractory period that limits the heart rate, then each pathway's
#'     refractory period and total delay, and the slow pathway's share of beats.
#'   * `"node"`: that first period beside the 5th centile of the RR intervals, and the heart rate.
#'   * `"parameters"`: the 12 parameters.
#'   * `"fit"`: the observed and fitted heart rate, the Poincare error and the misfit.
#'   * `"measures"`: the main measures of [rr_measures()], which need no model.
#'   * `"poincare"`, `"rate_histograms"`: the RR intervals, as in [plot.rr_series()].
#' @param ... Not used; an argument here gets a warning.
#' @inheritParams plot.rr_series
#' @param parameters Character vector: columns of `as.data.frame(x)` to draw in place of a `type`,
#'   each in its own panel.
#' @param window Whole number: a row of `as.data.frame(x)`. With `type = "poincare"`, that window is
#'   drawn beside a simulation of its fitted model.
#' @param periods Periods to shade behind the trends: a data frame or a file as in [av_periods()],
#'   or `TRUE` for its night and day. At most six can be told apart.
#' @return A ggplot.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 1), afr = 6, step = 300)
#' plot(track, "node")
#' plot(track, parameters = "rmssd", from = 600, to = 3000)
#' plot(track, "poincare", window = 2)
#' @export
plot.av_track <- function(x, type = NULL, ..., from = NULL, to = NULL, parameters = NULL,
                          window = NULL, periods = NULL) {
  warn_unused_dots(...)
  as_ggplot(track_chart(x, type, from, to, parameters, window, periods))
}

track_plots <- c("pathways", "parameters", "fit", "node", "measures", "poincare", "rate_histograms")

track_chart <- function(x, type = NULL, from = NULL, to = NULL, parameters = NULL, window = NULL,
                        periods = NULL) {
  x <- upgrade_estimate(x)
  if (is.null(type) && !is.null(window)) type <- "poincare"
  if (!is.null(type)) type <- check_plot_type(type, track_plots)
  given <- names(Filter(Negate(is.null), mget(names(formals())[-1])))
  warn_besides <- function(...) warn_unused(setdiff(given, c(...)), "this plot")
  if (identical(type, "poincare") && !is.null(window)) {
    warn_besides("type", "window")
    return(window_chart(x, check_number(window, 1, nrow(x$trends), whole = TRUE)))
  }
  limits <- shown_stretch(x$data, from, to)
  if (isTRUE(type %in% c("poincare", "rate_histograms"))) {
    warn_besides("type", "from", "to")
    return(distribution_chart(x$data, type, limits))
  }
  warn_besides(if (is.null(parameters)) "type", "from", "to", "parameters", "periods")
  lines <- if (is.null(parameters)) {
    trend_lines(type %||% default_trends(x$evidence))
  } else {
    offered <- grep("^time_|^hour$|_(lower|upper)$", names(x$trends), value = TRUE, invert = TRUE)
    column_lines(check_choice(parameters, offered, several = TRUE))
  }
  chart <- trends_chart(x, lines, limits)
  if (is.null(periods) || isFALSE(periods)) {
    return(chart)
  }
  if (isTRUE(periods)) periods <- night_and_day
  stretches <- period_stretches(periods, attr(x$data, "start"), series_span(x$data))
  shade_periods(chart, stretches)
}

# The genetic algorithm has no `evidence`.
default_trends <- function(evidence) {
  grades <- grade_in(evidence, trend_lines("pathways")$column[-1])
  if (is.null(evidence) || "measured" %in% grades) "pathways" else "node"
}

period_colours <- c("#9ECAE1", "#FDE49A", "#A8DDB5", "#E5BCD7", "#CCCCCC", "#F7BE9B")

# `stretches` is from period_stretches().
shade_periods <- function(chart, stretches) {
  boxes <- stretch_boxes(stretches, chart$x$limits, paste("Period:", stretches$period))
  shown <- unique(as.character(boxes$series))
  if (length(shown) > length(period_colours)) {
    abort_avnode(
      "argument", "A plot can shade {length(period_colours)} periods, not {length(shown)}."
    )
  }
  behind <- if (length(shown) > 0) list(chart_layer("boxes", boxes, alpha = 0.4))
  chart$layers <- c(behind, chart$layers)
  chart$colours[shown] <- period_colours[seq_along(shown)]
  chart$key <- c(chart$key, rlang::rep_named(shown, "box"))
  chart
}

window_chart <- function(track, window) {
  observed <- track$data[track$windows$first[window]:track$windows$last[window], ]
  fitted <- simulate(track, seed = 1, n_beats = summary_beats, window = window)
  times <- c(track$trends$time_start[window], track$trends$time_end[window])
  start <- attr(track$data, "start")
  times <- if (is.na(start$hour)) format_duration(times) else format_hour(clock_hour(start, times))
  check <- describe_misfit(track$trends$misfit[window], track$trends$checked[window])
  poincare_chart(
    list(Observed = observed, Fitted = fitted),
    subtitle = sprintf("Window %d, from %s to %s", window, times[1], times[2]),
    caption = sub("this recording", "this window", check)
  )
}

# A row for each line of a plot: the track's `column`, the title of its `panel`, and its `series`.
trend_lines <- function(type) {
  node <- data.frame(
    column = "refractory_node", panel = summary_labels[["refractory_node"]], series = "Estimate"
  )
  pathways <- c(pathway_columns, "slow_share")
  by_row <- param_names[c(1, 7, 2, 8, 3, 9, 4, 10, 5, 11, 6, 12)]
  switch(type,
    pathways = rbind(node, data.frame(
      column = pathways, panel = trend_panels[c(1, 1, 2, 2, 3)], series = pathway_of(pathways)
    )),
    node = rbind(
      node, data.frame(column = "rr_p5", panel = node$panel, series = "5th centile of RR"),
      column_lines("heart_rate")
    ),
    parameters = data.frame(
      column = by_row, panel = sub("_.p$", " (ms)", by_row), series = pathway_of(by_row)
    ),
    fit = data.frame(
      column = c("heart_rate", "heart_rate_fitted", "error", "misfit"),
      panel = c(
        "Heart rate (bpm)", "Heart rate (bpm)", "Poincar\u00e9 error",
        sprintf("Misfit (1 is perfect, over %g is poor)", max_misfit)
      ),
      series = names(source_colours)[c(1, 2, 2, 2)]
    ),
    measures = column_lines(c("heart_rate", "rmssd", "sampen", "rr_p5", "envelope", "scatter"))
  )
}

column_lines <- function(columns) {
  known <- c(summary_labels, measure_labels)
  labels <- ifelse(columns %in% names(known), known[columns], cohort_label(columns, TRUE))
  series <- ifelse(is_model_free(columns), "Observed", "Estimate")
  data.frame(column = columns, panel = unname(labels), series = series)
}

is_model_free <- function(columns) {
  columns %in% c(
    "heart_rate", measure_columns(), "fwave_amplitude", "poincare_difference", "outside_share",
    "episodes_joined"
  )
}

# A track's columns through time.

# The running median spans this many seconds, which is several independent windows.
trend_smoothing_s <- 3600

# A line has about this many corners at most, and a longer row of points is thinned.
max_trend_corners <- 400
max_trend_points <- 1000

# More points than this overlap, and are drawn paler.
max_dark_points <- 100

# More panels than this stand in two columns.
max_stacked_panels <- 4

# `lines` is from trend_lines(), and `limits` in seconds.
trends_chart <- function(track, lines, limits) {
  time <- window_middles(track$trends)
  shown <- rows_between(time, limits)
  if (length(shown) == 0) {
    abort_avnode("too_short", c(
      "No window of the track has its middle in this stretch.",
      i = "Choose a longer one, or plot the RR intervals with {.code plot(x$data, from =, to =)}."
    ))
  }
  lines$grade <- grade_in(track$evidence, lines$column)
  lines$panel <- graded_panels(lines)
  smoother <- trend_smoother(time, track$windows$stretch, shown)
  poor <- is_poor_fit(track$trends$misfit[shown]) %in% TRUE
  # `f` gives a list of columns for one line. Those of length 1 are repeated.
  each_line <- function(f, ...) {
    stack_tables(lapply(split(lines, seq_len(nrow(lines))), f, track$trends, ...))
  }
  points <- each_line(trend_points, time, shown, poor)
  medians <- each_line(trend_medians, smoother)
  bands <- kept_rows(medians, !is.na(medians$lower))

  alpha <- if (length(shown) > max_dark_points) 0.3 else 0.7
  keyed <- unique(lines$series[lines$panel %in% lines$panel[duplicated(lines$panel)]])
  ncol <- 1 + (nlevels(lines$panel) > max_stacked_panels)
  new_chart(
    list(
      chart_layer("band", bands, alpha = 0.2),
      chart_layer("points", kept_rows(points, !points$poor), 0.8, alpha),
      chart_layer("points", kept_rows(points, points$poor), 1.6, alpha, shape = 4),
      chart_layer("lines", medians)
    ),
    c(pathway_colours, source_colours, Estimate = "grey10", "5th centile of RR" = "#CC79A7"),
    time_axis(attr(track$data, "start"), limits, ncol),
    key = rlang::rep_named(keyed, "line"), ncol = ncol,
    caption = trends_caption(track, shown, lines$column, NROW(medians) > 0, NROW(bands) > 0)
  )
}

# The lines' panels as a factor, with the grades in their titles.
graded_panels <- function(lines) {
  panels <- unique(lines$panel)
  titles <- vapply(panels, function(panel) {
    graded <- lines[lines$panel == panel & !is.na(lines$grade), ]
    grades <- unique(graded$grade)
    if (length(grades) > 1) grades <- toString(paste(fold_case(graded$series), graded$grade))
    paste(c(panel, grades), collapse = ": ")
  }, "")
  factor(lines$panel, panels, titles)
}

trends_caption <- function(track, shown, columns, has_lines, has_bands) {
  trends <- track$trends[shown, ]
  afr <- format_afr(trends$afr, track$afr_source)
  unchecked <- sum(trends$checked %in% FALSE)
  c(
    sprintf("Points: windows of %s RR intervals.", format_count(track$settings$window)),
    if (has_lines) "Lines: one-hour running median.",
    if (has_bands) "Bands: 90% credible intervals.",
    if (!all(is_model_free(columns))) {
      c(
        sprintf("Crosses: %s", describe_poor_windows(trends$misfit)),
        if (unchecked > 0) sprintf("Fit NOT CHECKED in %s windows.", format_count(unchecked)),
        if (!has_posterior(track) && "refractory_node" %in% columns) {
          flag_fixed_node(trends, !is.null(track$settings$cn_refractory))
        },
        sprintf("Atrial rate %s. Not clinically validated.", afr)
      )
    } else {
      "These measures need no model."
    }
  )
}

trend_points <- function(line, trends, time, shown, poor) {
  points <- data.frame(
    x = time[shown], y = shown_scale(line$column) * trends[[line$column]][shown],
    series = line$series, panel = line$panel, alpha = grade_alpha(line$grade),
    poor = poor & !is_model_free(line$column)
  )
  is_few <- length(shown) <= max_trend_points
  kept_rows(points, is_few | is_first_in_cell(points$x, points$y, points$poor))
}

trend_medians <- function(line, trends, smoother) {
  if (length(smoother$time) == 0) {
    return(NULL)
  }
  smooth <- function(column) {
    if (column %in% names(trends)) shown_scale(line$column) * smoother$of(trends[[column]]) else NA
  }
  limits <- limit_names(line$column)
  list(
    x = smoother$time, y = smooth(line$column), lower = smooth(limits[1]),
    upper = smooth(limits[2]), series = line$series, panel = line$panel,
    group = paste(line$series, seq_len(max(smoother$stretch)))[smoother$stretch],
    alpha = grade_alpha(line$grade), linetype = grade_linetype(line$grade)
  )
}

# Takes running medians within each `stretch`, at some of the windows `shown`. Returns their `time`
# and `stretch`, and the function `of(values)`. A stretch of one window gets no line.
trend_smoother <- function(time, stretch, shown) {
  ends <- !duplicated(stretch[shown]) | !duplicated(stretch[shown], fromLast = TRUE)
  at <- shown[ends | seq_along(shown) %% ceiling(length(shown) / max_trend_corners) == 0]
  at <- at[stretch[at] %in% stretch[at][duplicated(stretch[at])]]
  reach <- trend_smoothing_s / 2
  first <- pmax(findInterval(time[at] - reach, time) + 1, match(stretch[at], stretch))
  last <- pmin(findInterval(time[at] + reach, time), findInterval(stretch[at], stretch))
  list(time = time[at], stretch = stretch[at], of = \(values) stretch_medians(values, first, last))
}
