# The one shape of fits and tracks. A fit is a track with one window, so both have:
#
# * `data`, the RR series, and `windows`, with the `first` and `last` row of it in each window, its
#   `time_start`, `time_end` and `afr`, and the unbroken `stretch` of the recording that it lies in;
# * `trends`, with the times, estimates, limits, check of fit and measures of each window;
# * `fitting`, the sets that stand for the windows in simulations.
#
# A fit's window is made from its public fields, such as `params`, whenever it enters a method. So
# it follows what a user has changed in those.

# A result of this `class`, with the fields that are its `own`. `found` is a new_found().
new_result <- function(class, found, method, atrial_rate, settings, data, own) {
  shared <- list(
    fitting = found$fitting, estimator = found$estimator, method = method,
    afr_source = atrial_rate$source, settings = settings, data = data,
    format_version = format_version
  )
  judge_fit(with_windows(structure(c(own, found$fields, shared), class = class)))
}

is_track <- function(x) {
  inherits(x, "av_track")
}

has_posterior <- function(x) {
  identical(x$method, "posterior")
}

# Gives a fit its one window.
with_windows <- function(x) {
  if (is_track(x)) {
    return(x)
  }
  span <- range(x$data$time[x$data$valid])
  x$windows <- data.frame(
    first = 1, last = nrow(x$data), time_start = span[1], time_end = span[2], stretch = 1,
    afr = x$afr
  )
  trends <- data.frame(
    window_times(x$windows, x$data), t(x$params), x[c("cn_refractory", "afr", "error")],
    t(x$pathways),
    heart_rate = x$rhythm["observed", "heart_rate"],
    heart_rate_fitted = x$rhythm["fitted", "heart_rate"], misfit = x$misfit
  )
  if (has_posterior(x)) {
    draws <- x$draws[quantities_with_limits(x)]
    traits <- setdiff(names(draws), names(trends))
    trends[traits] <- lapply(draws[traits], mean)
    trends[limit_names(names(draws))] <- as.list(t(draw_limits(draws)))
  } else {
    x$fitting <- trends[c(set_columns(), "error")]
  }
  x$trends <- cbind(trends, track_measures(x$data, x$windows))
  x$trends$checked <- x[["checked"]]
  x
}

window_time_names <- c("time_start", "time_end", "hour")

# Those columns, for the `windows` of the series `x`.
window_times <- function(windows, x) {
  hour <- clock_hour(attr(x, "start"), window_middles(windows))
  cbind(windows[c("time_start", "time_end")], hour)
}

# Whether each RR interval of the series `x` went into the `result`, which may be NULL, or into
# these `rows` of its windows.
used_intervals <- function(result, x, rows = TRUE) {
  windows <- result$windows[rows, ]
  bound <- function(places) tabulate(as.integer(places), nrow(x))
  x$valid & cumsum(bound(windows$first) - bound(windows$last + 1)) > 0
}

# Adds `checked` beside each `misfit`, the grades that these allow, and the flags on what the main
# estimate rests on.
judge_fit <- function(x) {
  stretches <- as_stretches(x$data, x$windows$first, x$windows$last)
  counts <- poincare_counts(stretches$rr, stretches$first, stretches$last)
  x$trends$checked <- is_checked(x$trends$misfit, counts)
  if (!is_track(x)) x$checked <- x$trends$checked
  if (x$estimator == "ga") {
    x$flags <- c(x[["flags"]], flag_fixed_node(x$trends, !is.null(x$settings$cn_refractory)))
  }
  if (!is.null(x[["evidence"]])) {
    x$evidence$grade <- grade_after_check(x$evidence$grade, x$trends$misfit, x$trends$checked)
  }
  x
}

# The genetic algorithm does not estimate the coupling node's period, but has it `given` or takes it
# from the beats. A sentence if that period is the `refractory_node` of some rows of `table`.
flag_fixed_node <- function(table, given = FALSE) {
  fixed <- (table$refractory_node <= table$cn_refractory) %in% TRUE
  if (any(fixed)) {
    sprintf(
      "%s rate-limiting refractory period is just the coupling node's fixed period, %s. %s",
      if (length(fixed) > 1) {
        sprintf("In %s of %s windows the", format_count(sum(fixed)), format_count(length(fixed)))
      } else {
        "The"
      },
      if (given) "which you gave" else "the mean of the ten shortest RR intervals",
      "The search did not estimate it."
    )
  }
}
