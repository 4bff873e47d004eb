# Time axes, and the stretch of a recording that a plot shows.

# Marks lie this many seconds apart, whichever gives no more than `max_time_marks` across a page. A
# mark that shows seconds counts as one and a half.
clock_steps <- c(
  1, 2, 5, 10, 15, 30, 60 * c(1, 2, 5, 10, 15, 30), 3600 * c(1, 2, 3, 6, 12), 86400 * c(1, 2, 7, 28)
)
max_time_marks <- 9

# The first minutes of a recording are easier to read in seconds than by the clock.
min_clock_seconds <- 300

# Time from the start is shown in the first of these units whose span in s it exceeds.
elapsed_units <- c(h = 7200, min = 300, s = -Inf)

# Over a longer span in s, a clock time needs its day.
max_dayless_span <- 36 * 3600

# An axis is a list of its `title`, its `limits` or NULL, and optionally the functions
# `breaks(limits)` and `labels(breaks)`, and `log = TRUE`. This one is for seconds into a recording,
# in each of `ncol` panels.
time_axis <- function(start, limits, ncol = 1) {
  span <- diff(limits)
  if (is.na(start$hour) || limits[2] < min_clock_seconds) {
    unit <- names(which(span > elapsed_units))[1]
    seconds <- seconds_per_unit[[unit]]
    return(list(
      title = sprintf("Time from start (%s)", unit), limits = limits,
      breaks = function(limits) pretty(limits / seconds, 7 / ncol) * seconds,
      labels = function(time) number_labels(time / seconds)
    ))
  }
  list(
    title = "Clock time", limits = limits,
    breaks = function(limits) clock_breaks(start, limits, max_time_marks / ncol),
    labels = function(time) clock_labels(round(wall_clock(start, time)), span > max_dayless_span)
  )
}

number_labels <- function(x) {
  format(x, trim = TRUE, scientific = FALSE, drop0trailing = TRUE, digits = 10)
}

# Round times on the wall clock, which may be put back or forward by an hour on the way.
clock_breaks <- function(start, limits, max_marks) {
  n_marks <- diff(limits) / clock_steps * ifelse(clock_steps < 60, 1.5, 1)
  step <- clock_steps[min(which(n_marks <= max_marks), length(clock_steps))]
  wall <- range(wall_clock(start, limits)) + c(-3600, 3600)
  wall <- step * seq(floor(wall[1] / step), ceiling(wall[2] / step))
  time <- sort(unique(c(wall_seconds(start, wall), wall_seconds(start, wall, last = TRUE))))
  time[time >= limits[1] & time <= limits[2]]
}

# `wall` is in whole seconds since 0:00 on the first day.
clock_labels <- function(wall, with_day) {
  labels <- format_hour(wall / 3600)
  if (any(wall %% 60 != 0, na.rm = TRUE)) labels <- sprintf("%s:%02d", labels, wall %% 60)
  if (with_day) sprintf("%s\nday %d", labels, wall %/% 86400 + 1) else labels
}

# For hours of the day.
day_axis <- function(ncol) {
  marks <- seq(0, 24, if (ncol > 1) 12 else 6)
  list(title = "Clock time", breaks = \(limits) marks, labels = \(hour) sprintf("%02d:00", hour))
}

scale_x_axis <- function(axis) {
  scale <- if (isTRUE(axis[["log"]])) ggplot2::scale_x_log10 else ggplot2::scale_x_continuous
  do.call(scale, c(list(axis$title), axis[intersect(c("breaks", "labels"), names(axis))]))
}

# The seconds of one `time` that a user gives, in a recording of `duration` s.
place_time <- function(time, start, duration, after = 0, arg = caller_arg(time)) {
  if (length(time) != 1 || is.na(time)) {
    abort_argument(arg, 'one time, in seconds or by the clock, such as "22:30"', time)
  }
  if (is.numeric(time)) {
    return(as.double(time))
  }
  seconds <- recording_seconds(time, start, duration, after)
  if (is.na(seconds)) {
    abort_avnode("argument", "{.arg {arg}} ({.val {time_text(time)}}) {attr(seconds, 'problem')}.")
  }
  as.vector(seconds)
}

# The seconds between which the series `x` is shown. `from` and `to` may be NULL.
shown_stretch <- function(x, from, to) {
  whole <- x$time[c(1, nrow(x))]
  start <- attr(x, "start")
  first <- if (is.null(from)) whole[1] else place_time(from, start, whole[2])
  last <- if (is.null(to)) Inf else place_time(to, start, whole[2], max(first, 0))
  if (first > whole[2] || last < whole[1]) {
    abort_avnode("argument", c(
      "{.arg from} and {.arg to} lie outside the recording.",
      i = "It ends after {format_duration(whole[2])} ({format_start(start)})."
    ))
  }
  if (last <= first) {
    abort_avnode("argument", "{.arg to} must be later than {.arg from}.")
  }
  c(max(first, 0), min(last, whole[2]))
}

rows_between <- function(time, limits) {
  before <- findInterval(limits[1], time, left.open = TRUE)
  before + seq_len(findInterval(limits[2], time) - before)
}
