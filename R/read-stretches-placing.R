# Places the lines of edits and periods in a recording, which has the clock `start` and runs over
# `span` in s.

# A row for each stretch that one of `lines` may mean: its `line`, and its `from` and `to` in s. Two
# times of day mean one on each day of the recording and on the day before. `is_likeliest` marks
# each line's stretch of which most is recorded, the first if there are several.
place_lines <- function(lines, start, span) {
  zones <- lines[["tz"]] %||% character(nrow(lines))
  refuse_lines(
    lines, zones %in% c("UTC", "GMT", "Etc/UTC") & is.null(start[["zone"]]),
    "it is in UTC, but the recording's own time zone (`tz`) is unknown"
  )
  times <- matrix(time_of_day(c(lines$from, lines$to)), ncol = 2)
  from <- times[, 1]
  to <- ifelse(lines$to == "", from, times[, 2])
  # Equal times are a moment in an edit, and a whole day in a period.
  to <- to + 86400 * (to < from | (to == from & lines_kind(lines) == "periods"))
  is_daily <- !is.na(from + to + start$hour)
  placed <- stack_tables(lapply(split(seq_along(zones), paste(zones, is_daily)), function(line) {
    clock <- start_in_zone(start, zones[line[1]])
    if (!is_daily[line[1]]) {
      return(c(list(line = line), place_once(line_rows(lines, line), clock, span[2])))
    }
    days <- 86400 * seq(-1, wall_clock(clock, span[2]) %/% 86400)
    on_each_day <- function(times) round(wall_seconds(clock, c(outer(times[line], days, `+`))), 6)
    list(line = rep(line, length(days)), from = on_each_day(from), to = on_each_day(to))
  }))
  placed <- placed[order(placed$line), ]
  recorded <- round(pmin(placed$to, span[2]) - pmax(placed$from, 0), 3)
  is_best <- function(recorded) seq_along(recorded) == which.max(recorded)
  list2DF(c(placed, list(is_likeliest = stats::ave(recorded, placed$line, FUN = is_best) == 1)))
}

# The same moment on the clock of `tz`. A recording whose own zone is unknown is taken to share it.
start_in_zone <- function(start, tz) {
  if (tz == "" || is.null(start[["zone"]]) || is.na(start$date)) {
    return(start)
  }
  start_at(86400 * as.numeric(start$date) + 3600 * start$hour - zone_offset(start, 0), tz)
}

# A line without a `to` is one moment.
place_once <- function(lines, start, duration) {
  from <- replace(line_seconds(lines, "from", start, duration), lines$from == "start", 0)
  to <- ifelse(lines$to == "", from, line_seconds(lines, "to", start, duration, from))
  refuse_lines(lines, to < from, "it ends before it begins")
  list(from = from, to = ifelse(lines$to == "end", pmax(from, duration), to))
}

# The recording_seconds() of the column `name`, NA where it is empty or open.
line_seconds <- function(lines, name, start, ...) {
  text <- lines[[name]]
  seconds <- recording_seconds(text, start, ...)
  problem <- replace(attr(seconds, "problem"), text %in% c("", open_ends[[name]]), NA)
  hint <- if (any(grepl("start is unknown|date is unknown", problem))) {
    "Give the recording a {.arg start}, or give the times in seconds."
  }
  refuse_lines(lines, !is.na(problem), sprintf('"%s" %s', text, problem), hint)
  as.vector(seconds)
}

# Edits -------------------------------------------------------------------------------------------

# An edit at one time means the nearest beat, if that is no farther than this, in s.
max_beat_distance_s <- 0.15

# A stretch that is longer than this, in s, does not say where one beat is.
max_added_beat_s <- 1

# A recording's edits as new_lines() of `from` and `to` in s, and `action`.
place_edits <- function(lines, start, span) {
  if (is.null(lines)) {
    return(data.frame(from = numeric(), to = numeric(), action = character()))
  }
  placed <- place_lines(lines, start, span)
  from <- placed$from[placed$is_likeliest]
  to <- placed$to[placed$is_likeliest]
  is_added <- lines$action == "add beat"
  refuse_moments(lines, to == from)
  is_stretch <- to - from > max_added_beat_s
  refuse_lines(lines, is_added & is_stretch, '"add beat" needs one time, not a stretch')
  # A missed beat may lie just before the first or after the last.
  reach <- ifelse(is_added, max_interval_ms / 1000, max_beat_distance_s)
  reach[!lines$action %in% beat_actions] <- 0
  refuse_lines(lines, to < pmax(span[1] - reach, 0) | from > span[2] + reach, sprintf(
    "it lies at %.1f s, outside the recording, which runs from %.1f to %.1f s",
    from, max(span[1], 0), span[2]
  ))
  where <- attr(lines, "where")
  recorded <- placed$line[placed$from >= 0 & placed$to <= span[2]]
  recurring <- where[unique(recorded[duplicated(recorded)])]
  if (length(recurring) > 0) {
    warn_avnode("edit", c(
      "{listed(recurring)} of the edits: the recording passes this time on more than one day, and
       the first is taken.",
      i = "Write the date with the time."
    ))
  }
  new_lines(list(from = from, to = to, action = lines$action), where)
}

# Periods -----------------------------------------------------------------------------------------

# The hours between them, in which some sleep and some do not, are in neither.
night_and_day <- data.frame(
  period = c("night", "day"), from = c("00:00", "09:00"), to = c("06:00", "21:00")
)

# As place_periods(), for a table that may not be read yet.
period_stretches <- function(periods, start, span) {
  place_periods(recording_lines(periods %||% night_and_day, "periods"), start, span)
}

# A row for each stretch of each period: the factor `period`, and `from` and `to` in s. A stretch
# holds its `from` but not its `to`. `lines` may be "hourly".
place_periods <- function(lines, start, span) {
  if (identical(lines, "hourly")) {
    return(hourly_stretches(start, span))
  }
  placed <- place_lines(lines, start, span)
  once <- placed[placed$is_likeliest, ]
  could_be_hours <- all(once$to <= 24) && span[2] > 3600
  refuse_lines(
    lines, could_be_hours & endsWith(lines$from, " s") & once$from > 0,
    sprintf("it lasts %s, as numbers are seconds", format_duration(once$to - once$from)),
    "Write clock times as 21:00, and hours from the start as 2 h."
  )
  data.frame(
    period = in_order(lines$period)[placed$line],
    from = replace(placed$from, lines$from[placed$line] == "start", -Inf),
    to = replace(placed$to, lines$to[placed$line] == "end", Inf)
  )
}

# The hours of the clock, or without one those since the start.
hourly_stretches <- function(start, span) {
  lead <- if (is.na(start$hour)) 0 else round(3600 * start$hour, 6) %% 3600
  hours <- seq((max(span[1], 0) + lead) %/% 3600, (span[2] + lead) %/% 3600)
  from <- 3600 * hours - lead
  names <- if (is.na(start$hour)) sprintf("hour %d", hours + 1) else format_moment(from, start)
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
