# Named stretches of a recording, from the user's table to seconds.

# The hours between them, in which some sleep and some do not, are in neither.
night_and_day <- data.frame(
  period = c("night", "day"), from = c("00:00", "09:00"), to = c("06:00", "21:00")
)

# "hourly", or the lines of recording_lines(), which pass through again unchanged.
read_periods <- function(periods, call = caller_env()) {
  if (identical(periods, "hourly")) {
    return(periods)
  }
  recording_lines(periods %||% night_and_day, "periods", call = call)
}

# A night from bedtime to waking that is longer, in s, was written on a 12-hour clock.
max_night_s <- 16 * 3600

# The `lines` of read_stretch_table(), checked as far as they can be without a recording. An empty
# time becomes the "start" or the "end" of the recording, unless it is missing: where it is `stated`
# to be, or where other lines show that a time belongs there. `are_nights` is for a diary of
# bedtimes and wakings.
checked_periods <- function(lines, stated, are_nights, call) {
  refuse <- function(wrong, problem, hint = NULL) {
    refuse_lines(lines, wrong, problem, "periods", call, hint)
  }
  if (nrow(lines) == 0) abort_avnode("period", "{.arg periods} has no rows.", call = call)
  refuse(lines$period == "", "it has no name")
  alike <- name_keys(lines$period)
  first <- lines$period[match(alike, alike)]
  refuse(
    lines$period != first, sprintf("are the periods '%s' and '%s' the same", first, lines$period),
    "Spell them alike, or give them clearly different names."
  )
  seconds <- (time_of_day(lines$to) - parse_clock(lines$from)$seconds) %% 86400
  is_night <- are_nights | alike %in% c("asleep", "sleep", "night")
  refuse(
    is_night & seconds > max_night_s, sprintf("the night lasts %s", format_duration(seconds)),
    "Use the 24-hour clock, or write am and pm. If it is right, write a date with both times."
  )
  is_clock <- lapply(lines[c("from", "to")], \(text) !is.na(parse_clock(text)$seconds))
  in_period <- function(x) lines$period %in% lines$period[x]
  no_times <- lines$from == "" & lines$to == ""
  is_missing <- stated | are_nights | (no_times & (in_period(!no_times) | any(unlist(is_clock))))
  for (name in c("from", "to")) {
    is_open <- lines[[name]] == "" & !is_missing & !in_period(is_clock[[name]])
    lines[[name]][is_open] <- open_ends[[name]]
  }
  lines
}

# Two lines of one period that share more than this, in s, are not both meant for every day.
max_shared_period_s <- 3600

# One recording's `lines`. Several nights without their dates, or several patients' without their
# ids, would otherwise add up to one long night.
refuse_overlapping_periods <- function(lines, call) {
  if (!anyDuplicated(lines$period)) {
    return(invisible())
  }
  clock <- parse_clock(lines$from)
  length <- (time_of_day(lines$to) - clock$seconds) %% 86400
  is_daily <- clock$date == ""
  from <- ifelse(is_daily, clock$seconds, fixed_moments(lines$from))
  repeated <- duplicated(lines)
  other <- vapply(seq_len(nrow(lines)), function(i) {
    shared <- lapply(86400 * (-1:1) * is_daily[i], function(shift) {
      pmin(from + length, from[i] + length[i] + shift) - pmax(from, from[i] + shift)
    })
    which(lines$period == lines$period[i] & do.call(pmax, shared) > max_shared_period_s)[1]
  }, 0L)
  refuse_lines(
    lines, other < seq_along(other) & !repeated,
    sprintf(
      "'%s' overlaps its own %s", lines$period, fold_case(attr(lines, "where", exact = TRUE))[other]
    ), "periods", call,
    "Give each line its patient and its date. A line without a date holds on every day."
  )
}

# A row for each stretch of each period: the factor `period`, and `from` and `to` in s. A stretch
# holds its `from` but not its `to`. The recording has the clock `start`, and runs over `span` in s.
period_stretches <- function(periods, start, span, call = caller_env()) {
  place_periods(read_periods(periods, call), start, span, call)
}

# The same, for `periods` from read_periods().
place_periods <- function(periods, start, span, call) {
  if (identical(periods, "hourly")) {
    return(hourly_stretches(start, span))
  }
  placed <- place_stretches(periods, start, span)
  times <- daily_times(periods)
  daily <- !is.na(times$from + times$to + start$hour)
  refuse_lines(
    periods, !is.na(placed$problem), placed$problem, "periods", call,
    if (any(grepl("start is unknown|date is unknown", placed$problem))) {
      "Give the recording a {.arg start}, or give the periods in seconds."
    }
  )
  could_be_hours <- !anyNA(placed$end) && all(placed$end <= 24) && span[2] > 3600
  refuse_lines(
    periods, could_be_hours & endsWith(periods$from, " s") & placed$begin > 0,
    sprintf("it lasts %s, as numbers are seconds", format_duration(placed$end - placed$begin)),
    "periods", call, "Write clock times as 21:00, and hours from the start as 2 h."
  )
  begin <- replace(placed$begin, periods$from == "start", -Inf)
  end <- replace(placed$end, periods$to == "end", Inf)
  stretches <- lapply(seq_len(nrow(periods)), function(i) {
    if (!daily[i]) {
      return(data.frame(period = periods$period[i], from = begin[i], to = end[i]))
    }
    clock <- start_in_zone(start, periods[["tz"]][i])
    data.frame(period = periods$period[i], daily_stretches(times$from[i], times$to[i], clock, span))
  })
  stretches <- do.call(rbind, stretches)
  stretches$period <- factor(stretches$period, unique(periods$period))
  stretches
}

# The hours of the clock, or without one those since the start.
hourly_stretches <- function(start, span) {
  lead <- if (is.na(start$hour)) 0 else round(3600 * start$hour, 6) %% 3600
  hours <- seq((max(span[1], 0) + lead) %/% 3600, (span[2] + lead) %/% 3600)
  from <- 3600 * hours - lead
  wall <- round(wall_clock(start, from))
  names <- if (is.na(start$hour)) {
    sprintf("hour %d", hours + 1)
  } else if (is.na(start$date)) {
    sprintf("day %d %s", wall %/% 86400 + 1, format_hour(wall / 3600))
  } else {
    paste(format(start$date + wall %/% 86400), format_hour(wall / 3600))
  }
  # When summer time ends, the clock shows one hour twice.
  names <- paste0(names, ifelse(duplicated(names), " again", ""))
  data.frame(period = factor(names, names), from = from, to = from + 3600)
}

# For each period of `stretches`, the places of the sorted `time`s that lie in it.
period_members <- function(stretches, time) {
  before <- findInterval(stretches$from, time, left.open = TRUE)
  n <- findInterval(stretches$to, time, left.open = TRUE) - before
  lapply(split(seq_along(n), stretches$period), \(i) sort(unique(sequence(n[i], before[i] + 1))))
}
