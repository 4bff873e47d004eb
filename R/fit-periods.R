#' Results for night and day, or for other periods
#'
#' Gives a row of estimates and measures for each named part of a recording, such as sleep, or the
#' hours before and after a dose.
#'
#' `periods` has the columns `period` (a name), `from` and `to`:
#'
#' * Two clock times, such as `23:00` and `07:00`, mean those hours on every day of the recording.
#' * A date and time, such as `2024-03-01 08:30`, or seconds from the start, mean one stretch.
#'   `from` may be `start`, and `to` may be `end`.
#' * Rows with the same name are one period. Periods may overlap.
#'
#' [av_check()] lists the other ways to write times and diaries, and says how one table serves a
#' whole study.
#'
#' The default is night (00:00 to 06:00) and day (09:00 to 21:00). The hours between them are in
#' neither, because some people sleep then and some do not.
#'
#' A window of the track belongs to a period if its middle does. Each estimate, and each limit of
#' its 90% credible interval, is the median over those windows, so the credible interval shows how
#' uncertain one window is. The grades are the track's, but a period whose median window fits poorly
#' has the grade `poor fit`. The measures come from the period's own RR intervals. Windows last
#' about ten minutes and borrow from similar neighbours, so for short periods lower `window` and
#' `smooth` in [av_track()].
#'
#' A difference between two periods of one patient is a description, and has no p value: the windows
#' of one recording are not independent. [av_cohort()] tests periods across patients.
#'
#' @param track The result of [av_track()]. A fit or an [rr_series()] has no windows, and gives the
#'   measures alone; [av_analyse()] fits each period of a short recording on its own.
#' @param periods A data frame, or the path of a text or Excel file, as described above. `NULL`
#'   gives night and day, and `"hourly"` a row for each hour of the recording.
#' @inheritParams rr_edit
#' @return A data frame with a row for each period, in the order given:
#'
#'   * `period`: its name. Hourly rows end with `time_start` (s) and the clock `hour` as well.
#'   * `refractory_node`, `refractory_fp`, `refractory_sp`, `delay_fp`, `delay_sp` (ms) and
#'     `slow_share`, each with its `_lower` and `_upper` limit and its `_grade`; see [av_fit()].
#'   * `windows`, the `poor_share` of them that fit poorly, and their median `misfit`.
#'   * `hours_used` by the model, and `hours_left_out`.
#'   * The columns of [rr_measures()]. `afr` is the atrial rate that the model used.
#'
#'   A period without windows has `NA` for its estimates.
#' @examples
#' set.seed(1)
#' track <- av_track(av_example_day(hours = 3, start = "21:30"), afr = 6, step = 900)
#' periods <- data.frame(
#'   period = c("evening", "asleep"), from = c("20:00", "23:00"), to = c("23:00", "07:00")
#' )
#' av_periods(track, periods)[c("period", "refractory_node", "rr_p5", "heart_rate", "hours_used")]
#' av_periods(track, "hourly")[c("period", "refractory_node", "heart_rate")]
#' @export
av_periods <- function(track, periods = NULL, id = NULL) {
  if (!inherits(track, c("av_track", "av_fit", "rr_series"))) {
    abort_argument("track", "the result of `av_track()`", track)
  }
  source <- if (is.data.frame(track)) attr(track, "source", exact = TRUE) else track[["source"]]
  periods <- recording_lines(periods, "periods", source[["path"]], id)
  if (is.data.frame(track)) {
    return(period_table(NULL, af_only(as_rr_series(track)), periods))
  }
  track <- upgrade_estimate(track)
  period_table(if (inherits(track, "av_track")) track, as_rr_series(track$data), periods)
}

# `periods` is from recording_lines(). Without a `track`, `fit_part` may give a fit of a part of the
# series `x`, or NULL.
period_table <- function(track, x, periods, fit_part = function(part) NULL) {
  start <- attr(x, "start")
  if (is.null(periods) && is.na(start$hour)) {
    abort_avnode("period", c(
      "Night and day cannot be told, because the recording's clock start is unknown.",
      i = "Give {.arg start} when you read it, or give {.arg periods} in seconds."
    ))
  }
  stretches <- place_periods(periods %||% night_and_day, start, series_span(x))
  rows <- period_rows(track, x, stretches, fit_part)
  empty <- rows$period[rows$hours_used + rows$hours_left_out == 0]
  if (identical(periods, "hourly")) {
    rows$time_start <- stretches$from
    rows$hour <- round(clock_hour(start, stretches$from), 6) %% 24
  } else if (length(empty) > 0 && !is.null(periods)) {
    warn_avnode("period", "The period{?s} {.val {empty}} {?lies/lie} outside the recording.")
  }
  rows
}

period_rows <- function(track, x, stretches, fit_part) {
  x <- with_af(x)
  table <- if (!is.null(track)) as.data.frame(track)
  in_window <- used_intervals(track, x)
  seconds <- diff(c(series_span(x)[1], x$time))
  windows <- period_members(stretches, window_middles(table))
  rows <- Map(function(rows, windows) {
    part <- x[rows, ]
    fit <- fit_part(part)
    used <- if (is.null(fit)) in_window[rows] else fit$data$valid
    result_row(
      if (is.null(fit)) table[windows, ] else as.data.frame(fit), (fit %||% track)[["evidence"]],
      series_measures(part), sum(part$rr[used]) / 1000, sum(seconds[rows])
    )
  }, period_members(stretches, x$time), windows)
  data.frame(period = levels(stretches$period), do.call(rbind, unname(rows)))
}
