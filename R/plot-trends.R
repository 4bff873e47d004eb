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
trends_chart <- function(track, lines, limits, call) {
  time <- window_middles(track$trends)
  shown <- rows_between(time, limits)
  if (length(shown) == 0) {
    abort_avnode("too_short", c(
      "No window of the track has its middle in this stretch.",
      i = "Choose a longer one, or plot the RR intervals with {.code plot(x$data, from =, to =)}."
    ), call = call)
  }
  lines$grade <- grade_in(track$evidence, lines$column)
  lines$panel <- graded_panels(lines)
  smoother <- trend_smoother(time, track$windows$stretch, shown)
  poor <- is_poor_fit(track$trends$misfit[shown]) %in% TRUE
  # `f` gives a list of columns for one line. Those of length 1 are repeated.
  each_line <- function(f, ...) {
    parts <- lapply(seq_len(nrow(lines)), \(i) f(lapply(lines, `[`, i), track$trends, ...))
    data.table::setDF(data.table::rbindlist(parts))
  }
  points <- each_line(trend_points, time, shown, poor)
  medians <- each_line(trend_medians, smoother)
  bands <- marks_where(medians, !is.na(medians$lower))

  alpha <- if (length(shown) > max_dark_points) 0.3 else 0.7
  keyed <- unique(lines$series[lines$panel %in% lines$panel[duplicated(lines$panel)]])
  new_chart(
    list(
      chart_layer("band", bands, alpha = 0.2),
      chart_layer("points", marks_where(points, !points$poor), 0.8, alpha),
      chart_layer("points", marks_where(points, points$poor), 1.6, alpha, shape = 4),
      chart_layer("lines", medians)
    ),
    c(pathway_colours, source_colours, Estimate = "grey10", "5th centile of RR" = "#CC79A7"),
    time_axis(attr(track$data, "start"), limits),
    key = keys_for(keyed, "line"),
    ncol = 1 + (nlevels(lines$panel) > max_stacked_panels),
    caption = trends_caption(
      track, shown, !all(is_model_free(lines$column)), NROW(medians) > 0, NROW(bands) > 0
    )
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

trends_caption <- function(track, shown, needs_model, has_lines, has_bands) {
  afr <- format_afr(track$trends$afr[shown], track$afr_source)
  sentences(
    sprintf("Points: windows of %s RR intervals.", format_count(track$settings$window)),
    if (has_lines) "Lines: one-hour running median.",
    if (has_bands) "Bands: 90% credible intervals.",
    if (needs_model) {
      c(
        sprintf("Crosses: %s", describe_poor_windows(track$trends$misfit[shown])),
        sprintf("Atrial rate %s. Not clinically validated.", afr)
      )
    } else {
      "These measures need no model."
    }
  )
}

trend_points <- function(line, trends, time, shown, poor) {
  points <- list(
    x = time[shown], y = shown_scale(line$column) * trends[[line$column]][shown],
    series = line$series, panel = line$panel, alpha = grade_alpha(line$grade),
    poor = poor & !is_model_free(line$column)
  )
  if (length(shown) <= max_trend_points) {
    return(points)
  }
  points$y[!is.finite(points$y)] <- NA
  as.data.frame(points)[is_first_in_cell(points$x, points$y, points$poor), ]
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
