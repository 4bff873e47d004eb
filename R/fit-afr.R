# The atrial fibrillatory rate (AFR) that a fit works with.

# Karlsson 2022, 2.4: a triangular window of 70 one-minute values.
afr_window_minutes <- 70
afr_half_window_s <- 60 * afr_window_minutes / 2

# What the user gave as `afr`: a list of `source` ("given", "assumed" or "trend"), `trend` (a data
# frame of time and afr, with one row for a constant) and `n_outliers`.
resolve_afr <- function(afr, x) {
  if (is.character(afr)) afr <- read_afr(afr, attr(x, "start"))
  if (is.data.frame(afr)) {
    return(clean_afr_trend(afr, range(x$time)))
  }
  if (is.null(afr)) {
    inform_avnode("assumed", c(
      "Assuming an atrial fibrillatory rate of {default_afr_hz} Hz.",
      i = "The estimates depend on it. Give the patient's own with {.arg afr}."
    ))
  } else if (length(afr) > 1) {
    abort_argument("afr", "one rate in Hz, or a data frame of `time` and `afr`", afr)
  }
  list(
    source = if (is.null(afr)) "assumed" else "given",
    trend = data.frame(time = 0, afr = check_afr(afr %||% default_afr_hz)),
    n_outliers = 0L
  )
}

clean_afr_trend <- function(trend, span) {
  if (!is.numeric(trend[["time"]]) || !is.numeric(trend[["afr"]])) {
    abort_avnode(
      "argument", "An {.arg afr} trend needs the numeric columns {.field time} (s) and
      {.field afr} (Hz)."
    )
  }
  time <- check_numbers(trend$time, unit = "s", arg = "afr$time")
  known <- !is.na(trend$afr)
  possible <- known & trend$afr >= afr_limits_hz[1] & trend$afr <= afr_limits_hz[2]
  if (sum(possible) <= sum(known) / 2) {
    abort_avnode(
      "argument", "Most of {.field afr$afr} must lie from {afr_limits_hz[1]} to {afr_limits_hz[2]}
      Hz, but {sum(possible)} of its {nrow(trend)} value{?s} do."
    )
  }
  minute <- floor(time[possible] / 60)
  time <- as.vector(tapply(time[possible], minute, mean))
  afr <- as.vector(tapply(trend$afr[possible], minute, stats::median))
  check_afr_coverage(time, span)

  outlier <- is_afr_outlier(time, afr)
  time <- time[!outlier]
  list(
    source = "trend", trend = data.frame(time = time, afr = smooth_triangular(time, afr[!outlier])),
    n_outliers = sum(outlier) + sum(known & !possible)
  )
}

check_afr_coverage <- function(time, span) {
  reach <- range(time) + c(-1, 1) * afr_half_window_s
  covers <- "The {.arg afr} trend runs from {round(min(time))} to {round(max(time))} s, and the
    recording from {round(span[1])} to {round(span[2])} s."
  if (reach[1] > span[2] || reach[2] < span[1]) {
    abort_avnode("argument", c(covers, i = "Give {.field time} in s from the start."))
  }
  if (reach[1] > span[1] || reach[2] < span[2]) {
    warn_avnode("afr", c(covers, i = "Its nearest value is used for the rest."))
  }
}

# Applies `f` to the indices within half a window of each time, and that time's own index.
over_afr_windows <- function(time, f) {
  first <- findInterval(time - afr_half_window_s, time) + 1
  last <- findInterval(time + afr_half_window_s, time, left.open = TRUE)
  vapply(seq_along(time), function(i) f(first[i]:last[i], i), numeric(1))
}

# These stand in for the paper's visual inspection. An outlier lies this far from the median of the
# surrounding window, both in Hz and in robust standard deviations.
afr_outlier_hz <- 0.5
afr_outlier_sd <- 3

is_afr_outlier <- function(time, afr) {
  over_afr_windows(time, function(near, i) {
    allowed <- max(afr_outlier_hz, afr_outlier_sd * stats::mad(afr[near]))
    abs(afr[i] - stats::median(afr[near])) - allowed
  }) > 0
}

smooth_triangular <- function(time, afr) {
  over_afr_windows(time, function(near, i) {
    stats::weighted.mean(afr[near], 1 - abs(time[near] - time[i]) / afr_half_window_s)
  })
}

# The mean rate from `from` to `to` seconds, for each such pair.
mean_afr <- function(afr, from, to, n_points = 50) {
  if (nrow(afr$trend) == 1) {
    return(rep(afr$trend$afr, length(from)))
  }
  at <- from + outer(to - from, (seq_len(n_points) - 0.5) / n_points)
  rowMeans(matrix(stats::approx(afr$trend$time, afr$trend$afr, at, rule = 2)$y, length(from)))
}

format_afr <- function(afr, source) {
  value <- paste(unique(sprintf("%.2f", range(afr))), collapse = " to ")
  sprintf("%s Hz (%s)", value, if (source == "trend") "from a trend" else source)
}

# As resolve_afr(), but a posterior needs no assumed rate.
atrial_rate_for <- function(method, afr, x) {
  if (method == "posterior" && is.null(afr)) {
    return(list(source = "estimated", n_outliers = 0L))
  }
  resolve_afr(afr, x)
}

known_afr <- function(atrial_rate, from, to) {
  if (atrial_rate$source != "estimated") mean_afr(atrial_rate, from, to)
}
