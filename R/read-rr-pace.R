# Checks a table's intervals against its own clock. `stamps` and `lengths` are in s throughout.

# Loose stamps and intervals may differ in pace by this share before the table is refused.
max_pace_mismatch <- 0.03

# The `ratio` of the clock's advance to the sum of the intervals, gaps apart, and its `error`. If
# each stamp is one beat's, `exact` says whether it marks its interval's "end" or "start". NULL if
# there is too little to tell.
clock_pace <- function(stamps, lengths) {
  if (length(stamps) < 10) {
    return(NULL)
  }
  lengths[is.na(lengths)] <- stats::median(lengths, na.rm = TRUE)
  steps <- diff(stamps)
  exact_pace(steps, lengths[-1], "end") %||%
    exact_pace(steps, lengths[-length(lengths)], "start") %||%
    loose_pace(stamps, lengths)
}

exact_pace <- function(steps, lengths, marks) {
  for (ratio in c(1, stats::median(steps / lengths, na.rm = TRUE))) {
    slack <- steps - ratio * lengths
    matched <- abs(slack) < 0.003 * min(1, ratio * stats::median(lengths) / 0.3)
    # Devices that keep only the beats they trust leave many gaps, but no step that is too short.
    sparse <- mean(matched) > 0.2 && mean(matched | slack > min_interval_ms / 1000) > 0.98
    if (isTRUE(ratio > 0 && (mean(matched) > 0.8 || sparse))) {
      return(list(ratio = sum(steps[matched]) / sum(lengths[matched]), error = 0, exact = marks))
    }
  }
  NULL
}

loose_pace <- function(stamps, lengths) {
  anchors <- which(diff(stamps) != 0) + 1
  lag <- min(50, length(anchors) %/% 3)
  if (lag < 3) {
    return(NULL)
  }
  steps <- diff(stamps[anchors])
  filled <- diff(cumsum(lengths)[anchors])
  ratios <- function(steps) diff(cumsum(c(0, steps)), lag) / diff(cumsum(c(0, filled)), lag)
  ratio <- stats::median(ratios(steps), na.rm = TRUE)
  closed <- ratios(ifelse(steps - filled > 2 + stats::median(steps), filled, steps))
  if (isTRUE(ratio > 1)) ratio <- max(1, stats::median(closed, na.rm = TRUE))
  spread <- min(stats::mad(closed, na.rm = TRUE), stats::mad(ratios(steps), na.rm = TRUE))
  # However even they look, the stamps at either end may be a beat out.
  error <- max(spread / sqrt(length(steps) / lag), 1 / length(stamps))
  if (is.finite(ratio)) list(ratio = ratio, error = error)
}

pace_mismatch <- function(pace) {
  abs(log(max(pace$ratio %||% 1, 1e-9)))
}

is_tick_pace <- function(pace) {
  off <- abs(pace$ratio - 1000 / ticks_per_second)
  isTRUE(off < 0.003 + 2 * pace$error && off < abs(pace$ratio - 1) / 2 && pace$error < 0.006)
}

# Rows without an interval are missing beats, unless the clock has no time for them: then they are
# moments in which no beat came.
idle_rows <- function(stamps, lengths) {
  idle <- is.na(lengths) | lengths == 0
  if (!any(idle)) {
    return(idle)
  }
  without <- clock_pace(stamps[!idle], lengths[!idle])
  with <- clock_pace(stamps, replace(lengths, idle, NA))
  idle & (!is.null(without) && pace_mismatch(without) + 0.005 < pace_mismatch(with))
}

# Rows that were written twice. Two like intervals may share a coarse stamp, so the clock decides.
repeated_rows <- function(stamps, lengths, rows) {
  first <- !duplicated(rows$row)
  twice <- duplicated(complex(real = stamps, imaginary = rows$key)[first])[cumsum(first)]
  # A logger may stamp the copy anew, which only an exact clock shows.
  again <- c(FALSE, diff(rows$key) == 0 & abs(diff(stamps)) < lengths[-1] / 4) %in% TRUE & first
  if (any(again) && !is.null(clock_pace(stamps[!again], lengths[!again])$exact)) {
    twice <- twice | again
  }
  twice <- twice & !is.na(lengths)
  if (!any(twice) || !isTRUE(mean(diff(stamps[first & !twice]) == 0) >= 0.01)) {
    return(twice)
  }
  with <- clock_pace(stamps, lengths)
  without <- clock_pace(stamps[!twice], lengths[!twice])
  excess <- !is.null(with) && with$ratio < 0.99 - 2 * with$error
  better <- !is.null(without) && pace_mismatch(without) < pace_mismatch(with) / 3
  twice & (excess && better && !(is_tick_pace(with) && pace_mismatch(without) > 0.003))
}

# The step of stamps that come like clockwork while the intervals do not keep up with them, or NULL.
fixed_step <- function(stamps, lengths) {
  steps <- diff(stamps)
  step <- stats::median(steps)
  near <- steps < 2.5 * step & !is.na(lengths[-1])
  steady <- mean(near) > 0.95 && mean(abs(steps[near] / step - 1) < 0.05) > 0.99
  if (length(steps) < 20 || step < 0.05 || !isTRUE(steady)) {
    return(NULL)
  }
  if (diff(range(cumsum((steps - lengths[-1])[near]))) > step + 2) step
}

# Stops, and says what disagrees, unless the intervals keep the clock's `pace`.
check_pace <- function(pace, step, lengths, where, call) {
  ratio <- pace$ratio %||% 1
  if (is.null(step) && abs(ratio - 1) <= max_pace_mismatch + 2 * (pace$error %||% 0)) {
    return(invisible())
  }
  held <- mean(diff(lengths) == 0, na.rm = TRUE)
  cause <- if (!is.null(pace$exact)) {
    "They are in another unit: say which with {.arg unit}, and with {.arg clock_hz} for samples."
  } else if (ratio > 1 + max_pace_mismatch) {
    "About {round(100 * (1 - 1 / ratio))}% of the beats are missing, or the unit is another."
  } else if (is.null(step)) {
    "Rows are repeated or resampled, or the unit is another."
  } else if (held > 0.05) {
    "Values are repeated until the next beat: the series is resampled."
  } else {
    "The series is resampled or averaged, and its rows are not beats."
  }
  abort_avnode("time", c(
    "The intervals in {where} disagree with the times beside them: they add up to
     {signif(60 / ratio, 3)} s in each minute of the clock.",
    x = if (!is.null(step)) "The table has one row every {signif(step, 3)} s, not one a beat.",
    x = cause,
    i = "Export one row for each beat. If the times are wrong and the intervals whole, pass over the
         times with {.code stamps = FALSE}."
  ), call = call)
}
