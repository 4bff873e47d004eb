# Places intervals in time by the timestamps beside them.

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
