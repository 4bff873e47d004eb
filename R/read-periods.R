# Named stretches of a recording, from the user's table to seconds.

# The hours between them, in which some sleep and some do not, are in neither.
night_and_day <- data.frame(
  period = c("night", "day"), from = c("00:00", "09:00"), to = c("06:00", "21:00")
)

# Checks what can be checked without the recording. Returns "hourly", or a data frame of `period`,
# `from` and `to` as text, which passes through again unchanged.
read_periods <- function(periods, call = caller_env()) {
  if (identical(periods, "hourly")) {
    return(periods)
  }
  sheet <- read_stretch_sheet(
    periods %||% night_and_day, list(period = c("name", "label")), c("period", "from", "to"),
    "periods", call
  )
  if (nrow(sheet) == 0) abort_avnode("period", "{.arg periods} has no rows.", call = call)
  periods <- structure(sheet[c("period", "from", "to")], where = attr(sheet, "where"))
  refuse_period(periods, ifelse(nzchar(periods$period), NA, "it has no name"), call)
  # Any clock will do to find a time that cannot be read.
  for (text in periods[c("from", "to")]) {
    problem <- attr(recording_seconds(text, start_at(0, "UTC")), "problem")
    unread <- nzchar(text) & !is.na(problem)
    refuse_period(periods, ifelse(unread, sprintf('"%s" %s', text, problem), NA), call)
  }
  periods
}

# `problems` has one for each row, NA where there is none.
refuse_period <- function(periods, problems, call) {
  row <- which(!is.na(problems))[1]
  if (!is.na(row)) {
    abort_avnode("period", c(
      "{attr(periods, 'where')[row]} of the periods: {problems[row]}.",
      i = if (grepl("start is unknown|date is unknown", problems[row])) {
        "Give the recording a {.arg start}, or give the periods in seconds."
      }
    ), call = call)
  }
}

# A row for each stretch of each period: the factor `period`, and `from` and `to` in s. A stretch
# holds its `from` but not its `to`. The recording has the clock `start`, and runs over `span` in s.
period_stretches <- function(periods, start, span, call = caller_env()) {
  periods <- read_periods(periods, call)
  if (identical(periods, "hourly")) {
    return(hourly_stretches(start, span))
  }
  placed <- place_stretches(periods, start, span[2])
  from <- time_of_day(periods$from)
  to <- time_of_day(periods$to)
  daily <- !is.na(from + to + start$hour)
  refuse_period(periods, replace(placed$problem, daily, NA), call)
  begin <- replace(placed$begin, is.na(placed$begin), -Inf)
  end <- replace(placed$end, is.na(placed$end), Inf)
  stretches <- lapply(seq_len(nrow(periods)), function(i) {
    if (!daily[i]) {
      return(data.frame(period = periods$period[i], from = begin[i], to = end[i]))
    }
    days <- 86400 * seq(-1, wall_clock(start, span[2]) %/% 86400)
    data.frame(
      period = periods$period[i], from = wall_seconds(start, days + from[i]),
      to = wall_seconds(start, days + to[i] + 86400 * (to[i] <= from[i]))
    )
  })
  stretches <- do.call(rbind, stretches)
  stretches$period <- factor(stretches$period, unique(periods$period))
  stretches
}

# Seconds since midnight for a clock time without a date or a time zone, and otherwise NA.
time_of_day <- function(text) {
  clock <- parse_clock(text)
  plain <- clock$form != "m:s" & !nzchar(clock$date) & is.na(clock$offset) & clock$seconds <= 86400
  ifelse(plain %in% TRUE, clock$seconds, NA_real_)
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
