# The times beside a table's RR intervals.

# Stamps -------------------------------------------------------------------------------------------

# Times such as "12:34" are hours and minutes if each lasts this many beats, the first and the last
# apart. Else they are minutes and seconds.
min_beats_a_stamp <- 5

# The stamps of `columns`, as `seconds`, their `column`, and the `start` of any clock among them.
# `rows` are from interval_rows(), with `rr` in ms.
interval_stamps <- function(table, columns, rows, clock_hz) {
  for (column in columns) {
    text <- table[[column]]
    # A stamp may stand on the first row of its packet only.
    if (is.character(text) && mean(nzchar(text)) < nearly_all) {
      table[[column]] <- filled_down(text)
    }
    top <- first_values(text, n_probe_lines)
    brief <- length(unique(top)) > length(top) / min_beats_a_stamp + 2
    stamps <- table_moments(table, column, brief)
    if (!is.null(stamps)) break
  }
  if (is.null(stamps)) {
    column <- columns[1]
    if (is_beat_counter(table, column)) {
      return(NULL)
    }
    stamps <- list(seconds = counted_seconds(table, column, rows, clock_hz))
  }
  if (is_clock_column(table[[column]])) check_all_timed(table, column, stamps$seconds)
  if (is.null(stamps$seconds) || anyNA(stamps$seconds[rows$row])) {
    warn_table(table, "time", "Passing over {column_in_file(table, column)}: its times are
      incomplete or do not match the RR intervals.")
    return(NULL)
  }
  c(stamps, column = column)
}

# Plain numbers are taken for times in a unit whose pace is within this factor of the intervals'. A
# column named as a time may be far off, so that the table is refused and not the column ignored.
unit_reach <- c(unnamed = 1.5, named = 12)
# From this many steps a second, numbers are rather ms than samples.
min_ms_like_hz <- 900

# A column of plain numbers in s, or NULL. Where it states no unit the intervals show it, as the
# stamps must advance at about their pace.
counted_seconds <- function(table, column, rows, clock_hz) {
  values <- table_numbers(table, column)
  unit <- stated_unit(table, column) %||% "unknown"
  if (unit %in% names(seconds_per_unit)) {
    return(values * seconds_per_unit[[unit]])
  }
  beats <- which(rows$rr > 0)
  stamps <- values[rows$row[beats]]
  per_second <- abs(typical_step(stamps)) / mean(pmin(rows$rr[beats], max_interval_ms) / 1000)
  if (!isTRUE(per_second > 0) || anyNA(stamps)) {
    return(NULL)
  }
  # Sample numbers keep step with the intervals at a rate of their own.
  if (per_second > min_lead_hz / 2 && all(values == round(values), na.rm = TRUE)) {
    pace <- clock_pace(stamps / per_second, rows$rr[beats] / 1000)
    rate_hz <- per_second * pace$ratio
    like_samples <- rate_hz >= min_lead_hz && (rate_hz < min_ms_like_hz || unit == "samples")
    if (pace$error == 0 && like_samples) {
      return(values / rate_hz)
    }
  }
  scales <- c(clock_hz, if (unit != "samples") 1 / seconds_per_unit)
  off <- abs(log(per_second / scales))
  reach <- unit_reach[1 + has_word(names(table)[column], clock_words)]
  if (any(off < log(reach))) values / scales[[which.min(off)]]
}

# When each interval of `rows` ends, the clock `start`, and the intervals that are `repeated`.
timed_intervals <- function(rows, pace, stamps, table) {
  rr <- round(rows$rr, 6)
  elapsed <- times_from_intervals(rr)
  lengths <- diff(c(0, elapsed))
  ends <- rows$stamp + pace$at_start * lengths
  placed <- if (pace$exact) {
    step <- diff(ends)
    crowded <- step == 0 | (step < lengths[-1] - min_interval_ms / 1000 & !is.na(rr[-1]))
    list(time = ends, backward = which(step < 0) + 1, repeated = which(crowded) + 1)
  } else {
    loosely_placed(ends, elapsed)
  }
  check_time_order(table, stamps$column, rows$row[placed$backward])
  warn_early_times(table, rows$row[placed$repeated])
  if (!is.null(placed$drift)) {
    warn_table(table, "time", "The clock of {.file {path}} ends {abs(round(placed$drift))} s
      {if (placed$drift > 0) 'after' else 'before'} its RR intervals do. Single beats may be
      {if (placed$drift > 0) 'missing' else 'repeated'}, at places that its times cannot show.")
  }
  # A clock gives the recording its start, at the beat before the first interval.
  origin <- placed$time[1] - elapsed[1]
  if (is.null(stamps$start)) origin <- min(origin, 0)
  list(
    time = placed$time - origin, rr = rr, row = rows$row, repeated = placed$repeated,
    start = if (!is.null(stamps$start)) shift_start(stamps$start, origin)
  )
}

# Phones stamp intervals as they arrive, which can be seconds late. A shift counts once it lasts for
# half of this many beats: as a gap from `min_loose_gap_s`, and as an error if it is far back.
stamp_window <- 11
min_loose_gap_s <- 1.5
max_clock_setback_s <- 20
# A rise that only undoes a dip within this many beats is no gap.
recent_dip_beats <- 5 * stamp_window
# Two clocks may drift apart by this many s, and this share of the recording.
max_drift <- c(s = 3, share = 0.002)

# The `time` at which intervals that add up to `elapsed` end, with the gaps that their loose stamps
# `ends` show; the rows at which these run `backward`; and any `drift` in s that no gap explains.
loosely_placed <- function(ends, elapsed) {
  offset <- ends - elapsed
  if (length(offset) >= stamp_window) offset <- stats::runmed(offset, stamp_window, "constant")
  shift <- c(0, diff(offset))
  steps <- diff(sort(ends))
  # No clock counts in more than minutes.
  resolution <- min(steps[steps > 0], 60)
  for (i in which(shift > min_loose_gap_s)) {
    shift[i] <- offset[i] - max(offset[max(1, i - recent_dip_beats):(i - 1)])
  }
  gap <- shift > min_loose_gap_s + resolution
  drift <- offset[length(offset)] - offset[1] - sum(shift[gap])
  list(
    drift = if (abs(drift) > resolution + sum(max_drift * c(1, max(elapsed)))) drift,
    time = elapsed + offset[1] + cumsum(shift * gap),
    backward = which(shift < -max_clock_setback_s - resolution)
  )
}

# Pace ---------------------------------------------------------------------------------------------

# The third step of reading a table of intervals: do they keep pace with its own clock? `stamps` and
# `lengths` are in s throughout.

# Stamps and intervals may differ in pace by this share before the table is refused.
max_pace_mismatch <- 0.03
# A smaller difference than this is that of two clocks, and says nothing of the unit or the rows.
min_pace_mismatch <- 0.005
# Fewer stamps than this show no pace.
min_pace_rows <- 10

# How far the step of an exact clock may be from its interval, in s. Stamps may be rounded to 10 ms,
# but it takes a closer match to show that the intervals are in another unit.
exact_tolerance_s <- c(same_unit = 0.02, other_unit = 0.003)
# The usual step, in s, below which the second tolerance shrinks in proportion.
shortest_usual_step_s <- 0.3
# Devices that keep only the beats they trust leave many gaps. Their clock is exact if at least this
# share of its steps match, and at most that share are neither matches nor gaps.
sparse_shares <- c(matched = 0.2, unexplained = 0.02)

# Stamps are at the start of their intervals only if those fit better by more than rounding, in s.
min_better_fit_s <- 1e-4
# One step in so many of an exact clock may be late: more if the unit is plainly another.
late_step_spacing <- c(same_unit = 10, other_unit = 5)

# A loose clock fits one end of the intervals by this quantile of its errors, which leaves out gaps.
loose_error_quantile <- 0.8
# Loose stamps are compared over stretches of up to this many steps, which evens out their delays.
loose_stretch <- 50
# A loose step is a gap if it exceeds its intervals by a usual step and this much, in s.
loose_gap_s <- 2

# Ticks of 1/1024 s are 2.3% short. The pace must be that to within the `tolerance`, and be known to
# within `max_error`.
tick_limits <- c(tolerance = 0.003, max_error = 0.006)

# The `ratio` of the clock's advance to the sum of the intervals, gaps apart, and its standard
# `error` (Inf if there is too little to tell); whether the clock is `exact`, with a stamp for each
# beat; and whether the stamps are `at_start` of their intervals.
clock_pace <- function(stamps, lengths) {
  if (anyNA(lengths)) lengths[is.na(lengths)] <- stats::median(lengths, na.rm = TRUE)
  i <- thinned(seq_len(length(stamps) - 1))
  steps <- stamps[i + 1] - stamps[i]
  sides <- list(lengths[i + 1], lengths[i])
  for (unit in names(exact_tolerance_s)[c(TRUE, length(stamps) >= min_pace_rows)]) {
    paces <- lapply(sides, exact_pace, steps = steps, unit = unit)
    slack <- vapply(paces, function(pace) pace$slack %||% Inf, 0)
    if (any(is.finite(slack))) {
      at_start <- slack[2] < slack[1] - min_better_fit_s
      pace <- list(ratio = paces[[1 + at_start]]$ratio, error = 0)
      if (length(stamps) < min_pace_rows) pace <- unknown_pace
      return(c(pace, exact = TRUE, at_start = at_start))
    }
  }
  error <- function(x) stats::quantile(abs(steps - x), loose_error_quantile, na.rm = TRUE)
  at_start <- isTRUE(error(sides[[2]]) < error(sides[[1]]) / 2)
  c(loose_pace(stamps, lengths), exact = FALSE, at_start = at_start)
}

unknown_pace <- list(ratio = 1, error = Inf)

# An even sample of a long recording's steps says as much as all of them.
thinned <- function(x) {
  if (length(x) > n_sample_rows) x[seq(1, length(x), length.out = n_sample_rows)] else x
}

# The one test for an exact clock. Returns the `ratio` and the mean `slack` in s, or NULL.
exact_pace <- function(lengths, steps, unit) {
  ratio <- 1
  tolerance <- exact_tolerance_s[[unit]]
  if (unit == "other_unit") {
    ratio <- stats::median(steps / lengths, na.rm = TRUE)
    tolerance <- tolerance * min(1, ratio * stats::median(lengths) / shortest_usual_step_s)
  }
  slack <- steps - ratio * lengths
  matched <- abs(slack) < tolerance
  plain_unit <- if (isTRUE(abs(ratio - 1) > max_pace_mismatch)) "other_unit" else "same_unit"
  n_allowed <- max(2, length(steps) / late_step_spacing[[plain_unit]])
  dense <- mean(matched) > 0.5 && sum(!matched) <= n_allowed
  sparse <- mean(matched) > sparse_shares[["matched"]] &&
    mean(!matched & slack <= min_interval_ms / 1000) < sparse_shares[["unexplained"]]
  if (isTRUE(ratio > 0 && (dense || sparse))) {
    ratio <- sum(steps[matched]) / sum(lengths[matched])
    list(ratio = ratio, slack = mean(pmin(abs(slack), tolerance)))
  }
}

loose_pace <- function(stamps, lengths) {
  anchors <- which(diff(stamps) != 0) + 1
  lag <- min(loose_stretch, length(anchors) %/% 3)
  if (length(anchors) + 1 < min_pace_rows) {
    return(unknown_pace)
  }
  steps <- diff(stamps[anchors])
  filled <- diff(cumsum(lengths)[anchors])
  i <- thinned(seq_len(length(steps) - lag + 1))
  over_stretches <- function(x) diff(matrix(cumsum(c(0, x))[rbind(i, i + lag)], 2))
  gaps <- which(steps - filled > loose_gap_s + stats::median(thinned(steps)))
  open <- over_stretches(steps) / over_stretches(filled)
  closed <- over_stretches(replace(steps, gaps, filled[gaps])) / over_stretches(filled)
  ratio <- stats::median(open, na.rm = TRUE)
  if (isTRUE(ratio > 1)) ratio <- max(1, stats::median(closed, na.rm = TRUE))
  spread <- min(stats::mad(closed, na.rm = TRUE), stats::mad(open, na.rm = TRUE))
  # However even they look, the stamps at either end may be a beat out.
  error <- max(spread / sqrt(length(steps) / lag), 1 / length(stamps))
  if (is.finite(ratio + error)) list(ratio = ratio, error = error) else unknown_pace
}

pace_mismatch <- function(pace) {
  abs(log(max(pace$ratio, 1e-9)))
}

is_tick_pace <- function(pace) {
  off <- abs(pace$ratio - 1000 / ticks_per_second)
  pace$error < tick_limits[["max_error"]] && off < tick_limits[["tolerance"]] + 2 * pace$error &&
    off < abs(pace$ratio - 1) / 2
}

# Rows without an interval are missing beats, unless the clock has no time for them: then they are
# moments in which no beat came.
idle_rows <- function(stamps, lengths) {
  idle <- is.na(lengths) | lengths == 0
  if (!any(idle) || sum(!idle) < min_pace_rows) {
    return(FALSE)
  }
  without <- clock_pace(stamps[!idle], lengths[!idle])
  with <- clock_pace(stamps, replace(lengths, idle, NA))
  idle & is.finite(without$error) & pace_mismatch(without) + min_pace_mismatch < pace_mismatch(with)
}

# Stamps are coarse if at least this share of different rows have the same one.
coarse_share <- 0.01

# A copy that is stamped anew comes within this share of its interval, sooner than any beat could.
max_copy_delay <- 0.25

# Rows that were written twice.
repeated_rows <- function(stamps, lengths, rows) {
  first <- c(TRUE, diff(rows$row) != 0)
  twice <- logical(length(stamps))
  if (is.unsorted(stamps[first], strictly = TRUE)) {
    pairs <- match(stamps, stamps) + (length(stamps) + 1) * rows$key
    twice <- duplicated(pairs[first])[cumsum(first)]
  }
  # A logger may stamp the copy anew, a moment later, which only an exact clock shows.
  alike <- which(diff(rows$key) == 0) + 1
  soon <- abs(stamps[alike] - stamps[alike - 1]) < max_copy_delay * lengths[alike]
  again <- alike[which(first[alike] & soon)]
  if (!all(twice[again]) && length(stamps) - length(again) >= min_pace_rows) {
    twice[again] <- twice[again] | clock_pace(stamps[-again], lengths[-again])$exact
  }
  twice <- twice & !is.na(lengths)
  if (!any(twice) || !isTRUE(mean(diff(stamps[first & !twice]) == 0) >= coarse_share)) {
    return(twice)
  }
  # Two like intervals may share a coarse stamp, so the clock decides.
  with <- clock_pace(stamps, lengths)
  without <- clock_pace(stamps[!twice], lengths[!twice])
  overfull <- with$ratio < 1 - 2 * (min_pace_mismatch + with$error)
  mended <- is.finite(without$error) && pace_mismatch(without) < pace_mismatch(with) / 3
  in_ticks <- is_tick_pace(with) && pace_mismatch(without) > tick_limits[["tolerance"]]
  twice & overfull & mended & !in_ticks
}

# Steps are fixed if all but the share `uneven` are within the `tolerance` of the usual one. A step
# under `min_s` is that of a burst of late stamps.
fixed_step_limits <- c(uneven = 0.01, tolerance = 0.05, min_s = 0.05)

# The step of stamps that come like clockwork while the intervals do not keep up with them, or NULL.
fixed_step <- function(stamps, lengths) {
  steps <- diff(stamps)
  step <- stats::median(thinned(steps))
  near <- steps < gap_steps * step & !is.na(lengths[-1])
  uneven <- abs(steps[near] / step - 1) >= fixed_step_limits[["tolerance"]]
  fixed <- length(steps) >= min_judged_rows && step >= fixed_step_limits[["min_s"]] &&
    mostly(near) && mean(uneven) < fixed_step_limits[["uneven"]]
  if (fixed && diff(range(cumsum((steps - lengths[-1])[near]))) > step + loose_gap_s) step
}

# Stops, and says what disagrees, unless the intervals keep the clock's `pace`.
check_pace <- function(pace, step, table, column) {
  if (is.null(step) && abs(pace$ratio - 1) <= max_pace_mismatch + 2 * pace$error) {
    return(invisible())
  }
  cause <- if (pace$exact) {
    "They are in another unit: say which with {.arg unit}, and with {.arg clock_hz} for samples."
  } else if (pace$ratio > 1 + max_pace_mismatch) {
    "About {round(100 * (1 - 1 / pace$ratio))}% of the beats are missing, or the unit is another."
  } else if (is.null(step)) {
    "Rows are repeated or resampled, or the unit is another."
  } else {
    "The series is resampled or averaged, and its rows are not beats."
  }
  abort_table(table, "time", c(
    "The RR intervals in {column_in_file(table, column)} disagree with the times beside them: they
     add up to {signif(60 / pace$ratio, 3)} s in each minute of the clock.",
    x = if (!is.null(step)) "The table has one row every {signif(step, 3)} s, not one a beat.",
    x = cause,
    i = "Export one row for each beat. If the times are wrong and no beat is missing, pass over the
         times with {.code stamps = FALSE}."
  ))
}
