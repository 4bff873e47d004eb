# A table's columns of clock times. Their readers return the true `seconds` since the first row and
# the clock `start` at that row; or for elapsed time, the `seconds` as written and no start.

# NULL for a column of plain numbers. Two fields are minutes and seconds if `brief` says so.
table_moments <- function(table, column, brief = FALSE) {
  if (is_clock_column(table[[column]])) {
    return(table_clock(table, column, brief))
  }
  values <- table_numbers(table, column, allow_empty = TRUE)
  serial_times(values, table) %||% epoch_times(values, table_source(table)$tz)
}

# The same, with plain numbers as `seconds` too if their `unit` is one of time.
column_times <- function(table, column, unit) {
  table_moments(table, column) %||% if (unit %in% names(seconds_per_unit)) {
    list(seconds = table_numbers(table, column, allow_empty = TRUE) * seconds_per_unit[[unit]])
  }
}

# A step of this many usual steps is a gap or a pause between packets.
gap_steps <- 2.5
# Stretches of up to this many rows hold several packets, and seldom a gap.
step_stretch_rows <- 1000

# The step from row to row, whatever the gaps and packets.
typical_step <- function(values) {
  rows <- which(!is.na(values))
  lag <- max(1, min(step_stretch_rows, length(rows) %/% 3))
  stats::median(diff(values[rows], lag) / diff(rows, lag))
}

is_clock_column <- function(text) {
  text <- if (is.character(text)) first_values(text, n_probe_lines)
  timed <- grep("^[^-+].*:[0-9]", text, perl = TRUE, value = TRUE)
  length(timed) > length(text) / 2 &&
    (mostly(grepl("^[^a-zA-Z]*T?[0-9]+:", timed, perl = TRUE)) || mostly(is_time_text(timed)))
}

is_time_text <- function(text) {
  !is.na(parse_clock(text)$seconds)
}

is_date_text <- function(text) {
  grepl(paste0("^", date_pattern, "( 00:00:00)?$"), fold_case(text), perl = TRUE)
}

# An empty cell takes the value above it.
filled_down <- function(text) {
  filled <- nzchar(text)
  c("", text[filled])[cumsum(filled) + 1]
}

# The parse_clock() of a column, with the date and the a.m. or p.m. that other columns hold.
parse_stamps <- function(table, column) {
  text <- table[[column]]
  beside <- function(test) {
    holds <- function(x) is.character(x) && mostly(test(first_values(x, min_judged_rows)))
    found <- setdiff(columns_where(table, holds), column)
    if (length(found) > 0) filled_down(table[[found[1]]])
  }
  alone <- paste0("^(?:", meridiem_pattern, ")$")
  half <- beside(function(x) grepl(alone, fold_case(x), perl = TRUE))
  clock <- parse_clock(if (is.null(half)) text else paste(text, half))
  clock$seconds <- clock$seconds + (stamp_seconds(text) %||% 0)
  bad <- Filter(function(row) nzchar(text[row]), which(is.na(clock$seconds)))
  if (length(bad) > 0) abort_cell(table, column, bad[1], "where a time should be")
  dates <- if (!any(nzchar(clock$date))) beside(is_date_text)
  if (!is.null(dates)) {
    clock$date <- by_distinct(dates, function(x) sub(" 00:00:00$", "", x))
    clock$on_clock <- clock$on_clock | nzchar(clock$date)
  }
  if (has_word(names(table)[column], "utc|gmt") && !grepl("[-+] ?[0-9]", names(table)[column])) {
    clock$offset[is.na(clock$offset)] <- 0
  }
  clock
}

elapsed_words <- "elapsed|(since|from) start|duration|relative|rel|offset|dauer|verstrichene?"
time_of_day_words <- "clock|of day|uhrzeit|utc|local"

table_clock <- function(table, column, brief = FALSE) {
  clock <- parse_stamps(table, column)
  stamped <- !is.na(clock$seconds)
  stamps <- table_rows(table_columns(table, column), stamped)
  times <- clock_times(kept_rows(clock, stamped), stamps, brief)
  times$seconds <- replace(clock$seconds, stamped, times$seconds)
  times
}

# `table` has one column, of which `clock` is the parse_stamps().
clock_times <- function(clock, table, brief) {
  seconds <- clock$seconds
  in_minutes <- clock$form[1] != "h:m:s" && !any(clock$on_clock) && (brief || "m:s" %in% clock$form)
  if (in_minutes) seconds <- seconds / ifelse(clock$form == "h:m", 60, 1)
  # Without other signs, times that begin in the minute after 0:00 count from the start.
  from_zero <- seconds[1] < 60 && !has_word(names(table), time_of_day_words)
  is_elapsed <- !any(clock$on_clock) &&
    (in_minutes || has_word(names(table), elapsed_words) || seconds[1] >= 86400 || from_zero)
  # Times wrap round after a day, or after an hour if they show none.
  wrap_s <- if (in_minutes && max(seconds) <= 3600) 3600 else 86400
  wraps <- cumsum(c(0, diff(seconds) < -wrap_s / 2))
  if (!is_elapsed) {
    return(dated_times(clock, wraps, table))
  }
  # Where the hours were left out, the first time says nothing.
  list(seconds = seconds + wrap_s * wraps - if (wrap_s == 3600 && any(wraps > 0)) seconds[1] else 0)
}

# A recording has no pause of more days than this, which tells the day from the month.
max_pause_days <- 20

# `midnights` counts those that each row of `clock` has passed, for lack of dates.
dated_times <- function(clock, midnights, table) {
  source <- table_source(table)
  dates <- unique(clock$date)
  days <- date_readings(dates)
  follow_on <- function(days) length(days) > 1 && all(diff(days) %in% 1:max_pause_days)
  if (length(days) > 1) days <- Filter(follow_on, days)
  days <- if (length(days) == 1) days[[1]] else NA_real_
  wall <- clock$seconds +
    86400 * if (length(days) > 1) (days - days[1])[match(clock$date, dates)] else midnights
  if (is.na(days[1])) {
    stated <- source$start %||% suppressMessages(stated_start(table)) %||% new_start()
    apart_h <- stated$hour - wall[1] / 3600
    # A start above the table shows that times from a 12-hour clock are in the afternoon.
    if (!any(clock$on_clock) && isTRUE(abs(apart_h - 12) < 1)) wall <- wall + 43200
    if (!is.null(source$tz) && isTRUE(abs(stated$hour - wall[1] / 3600) < 1)) {
      days <- as.numeric(stated$date)
    }
  }
  start <- written_clock_start(days[1], wall[1], clock$offset[1], source$tz)
  if (anyNA(clock$offset)) {
    return(on_true_time(wall - wall[1], start, table))
  }
  seconds <- wall - wall[1] - (clock$offset - clock$offset[1])
  if (is.null(source$tz)) {
    changes <- which(diff(clock$offset) != 0) + 1
    from <- c(-Inf, cummax(seconds[changes]))
    start$zone <- list(from = from, offset = clock$offset[c(1, changes)])
  }
  list(seconds = seconds, start = start)
}

# A device changes its clock between two stamps that are at most this far apart, in s.
max_change_step_s <- 120
# No time zone moves its clocks by more than this, in s.
max_clock_change_s <- 7200

# Takes daylight-saving changes out of `wall`, the seconds since `start` by the device's clock. Many
# Holter recorders do not change theirs, so only a change that the stamps show is taken out.
on_true_time <- function(wall, start, table) {
  zone <- start[["zone"]]
  if (is.null(zone)) check_no_clock_change(wall, start, table)
  seconds <- wall
  for (k in which(zone$from > 0 & zone$from < max(wall) + max_clock_change_s)) {
    change <- zone$from[k]
    shift <- zone$offset[k] - zone$offset[k - 1]
    before <- seconds[-length(seconds)]
    step <- diff(seconds)
    after_change <- before + max_change_step_s >= change
    jumps <- after_change & abs(step - shift) <= max_change_step_s
    # The change may also fall in a pause.
    paused <- before < change & seconds[-1] - shift >= change & step - shift > 0 &
      (step < -max_change_step_s | (step > max_change_step_s & seconds[-1] >= change))
    row <- c(which(jumps | paused), NA)[1]
    if (!is.na(row)) {
      seconds[-seq_len(row)] <- seconds[-seq_len(row)] - shift
    } else if (shift < 0 && change <= -shift && max(seconds) > change) {
      # It began in the hour that comes twice, and the stamps show that it was the second time.
      start <- shift_start(start, -shift)
      return(on_true_time(wall, start, table))
    }
  }
  list(seconds = seconds, start = start)
}

# Without a time zone, a jump of one hour at a full hour of the night can only be pointed out.
check_no_clock_change <- function(wall, start, table) {
  step <- diff(wall)
  rows <- which(abs(abs(step) - 3600) <= max_change_step_s)
  shown <- (3600 * start$hour + wall[rows + 1]) %% 86400
  at_night <- shown >= 23 * 3600 | shown < 5 * 3600
  row <- rows[shown %% 3600 <= max_change_step_s & at_night][1]
  if (is.na(row)) {
    return(invisible())
  }
  (if (step[row] < 0) abort_table else warn_table)(table, "time", c(
    "At line {table_lines(table)[row + 1]} the clock of {.file {path}} goes
     {if (step[row] < 0) 'back' else 'forward'} one hour, as at a daylight saving change.",
    x = if (step[row] > 0) "That hour is read as a gap.",
    i = 'Give the time zone, such as {.code tz = "Europe/Berlin"}, to keep the true length. If the
         file has no dates, give the date and time in {.arg start} too.'
  ))
}

# The years 2001 to 2096, in s since 1970.
epoch_range_s <- c(1e9, 4e9)

# Seconds, ms, us or ns since 1970; NULL for other numbers. They do not say in which time zone the
# recording was made, so only `tz` gives them a clock.
epoch_times <- function(values, tz) {
  scale <- 10^c(0, 3, 6, 9)
  typical <- stats::median(values, na.rm = TRUE) / scale
  scale <- scale[which(typical > epoch_range_s[1] & typical < epoch_range_s[2])]
  # Beat times in ms come into that range after 12 days, but do not start there.
  in_range <- values > epoch_range_s[1] * scale
  if (!mostly(in_range)) {
    return(NULL)
  }
  first <- values[which.max(in_range)]
  if (is.null(tz)) {
    inform_avnode("inferred", "Epoch times carry no time zone: give {.arg tz} for clock times.")
  }
  start <- if (is.null(tz)) new_start() else start_at(first / scale, tz)
  list(seconds = (values - first) / scale, start = start)
}

# The years 2000 to 2064 in a spreadsheet's days since 1899, and a step of about 15 minutes.
serial_days <- list(from = 36525, to = 60000, max_step = 0.01)

# A spreadsheet's dates and times; NULL for other numbers.
serial_times <- function(values, table) {
  in_range <- all(values > serial_days$from & values < serial_days$to)
  if (isTRUE(in_range && stats::median(diff(values)) < serial_days$max_step)) {
    first <- round(86400 * values[1], 3)
    start <- new_start(round(first %% 86400, 3) / 3600, as.Date("1899-12-30") + first %/% 86400)
    wall <- round(86400 * (values - values[1]), 3)
    on_true_time(wall, zoned_start(start, table_source(table)$tz), table)
  }
}
