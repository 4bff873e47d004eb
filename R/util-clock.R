# A recording's clock. A start is list(hour, date) on the local wall clock, each NA when unknown.
# Where the time zone is known it also has `zone`, list(from, offset): from each of these seconds of
# the recording on, the wall clock is `offset` s east of UTC. A stored start therefore gives the
# same hours on any machine. The zone's `name`, if it has one, is for other files of that recording.

new_start <- function(hour = NA_real_, date = as.Date(NA), zone = NULL) {
  c(list(hour = hour, date = date), if (!is.null(zone)) list(zone = zone))
}

check_zone <- function(tz) {
  if (!is.null(tz) && !check_string(tz) %in% OlsonNames()) {
    abort_argument("tz", 'a time zone such as "Europe/Oslo"', tz)
  }
  tz
}

# Seconds east of UTC in `tz`, at `moments` in s since 1970.
utc_offset <- function(moments, tz) {
  local <- as.POSIXlt(.POSIXct(floor(moments), tz))
  86400 * as.numeric(as.Date(local)) + 3600 * local$hour + 60 * local$min + local$sec -
    floor(moments)
}

# The start at `moment`, in s since 1970, with the clock changes of `tz` in the year that follows.
start_at <- function(moment, tz) {
  days <- 86400 * (moment %/% 86400 + -1:366)
  offsets <- utc_offset(days, tz)
  changed <- which(diff(offsets) != 0)
  # Clocks change on a quarter of an hour.
  changes <- vapply(changed, function(i) {
    quarters <- days[i] + 900 * 1:96
    quarters[utc_offset(quarters, tz) != offsets[i]][1]
  }, 0)
  zone <- list(from = c(-Inf, changes - moment), offset = offsets[c(1, changed + 1)], name = tz)
  wall <- moment + utc_offset(moment, tz)
  new_start(round(wall %% 86400, 6) / 3600, .Date(wall %/% 86400), zone)
}

# A `start` that a file gives on the wall clock, once it is known to be that of `tz`.
zoned_start <- function(start, tz) {
  if (is.null(tz) || is.na(start$hour) || is.na(start$date) || !is.null(start[["zone"]])) {
    return(start)
  }
  wall <- 86400 * as.numeric(start$date) + 3600 * start$hour
  moments <- wall - utc_offset(wall + c(-86400, 86400), tz)
  shown <- abs(moments + utc_offset(moments, tz) - wall) < 1
  start_at(c(moments[shown], moments)[1], tz)
}

zone_offset <- function(start, time) {
  zone <- start[["zone"]]
  if (is.null(zone)) 0 else zone$offset[findInterval(time, zone$from)]
}

# What the wall clock shows at `time` s into a recording, in s since 0:00 on the day of its start.
wall_clock <- function(start, time) {
  3600 * start$hour + time + zone_offset(start, time) - zone_offset(start, 0)
}

# The reverse of wall_clock(). A time that the clock shows twice is the first, or else the `last`. A
# time that it skips is the moment of the change.
wall_seconds <- function(start, wall, last = FALSE) {
  time <- wall - 3600 * start$hour
  zone <- start[["zone"]]
  if (is.null(zone)) {
    return(time)
  }
  shift <- zone$offset - zone_offset(start, 0)
  ends <- c(zone$from[-1], Inf)
  i <- if (last) findInterval(time, zone$from + shift) else findInterval(time, ends + shift) + 1
  pmin(pmax(time - shift[i], zone$from[i]), ends[i])
}

# The hour of the day at `time` s into a recording; NA without a clock start.
clock_hour <- function(start, time) {
  (start$hour + (time + zone_offset(start, time) - zone_offset(start, 0)) / 3600) %% 24
}

# The start of a recording that begins `seconds` later.
shift_start <- function(start, seconds) {
  seconds <- round(seconds, 6)
  hour <- start$hour + (seconds + zone_offset(start, seconds) - zone_offset(start, 0)) / 3600
  if (is.na(hour)) {
    return(start)
  }
  zone <- start[["zone"]]
  if (!is.null(zone)) zone$from <- zone$from - seconds
  new_start(hour %% 24, start$date + hour %/% 24, zone)
}

format_hour <- function(hour) {
  minute <- floor(hour * 60 + 1e-6) %% 1440
  ifelse(is.na(hour), NA_character_, sprintf("%02d:%02d", minute %/% 60, minute %% 60))
}

format_start <- function(start) {
  if (is.na(start$hour)) {
    return("clock start unknown")
  }
  date <- if (!is.na(start$date)) format(start$date)
  paste(c("from", date, format_hour(start$hour)), collapse = " ")
}

# What the clock shows at `seconds` into a recording, or else those seconds.
format_moment <- function(seconds, start) {
  if (is.na(start$hour)) {
    return(paste(format_number(round(seconds, 3)), "s"))
  }
  wall <- round(wall_clock(start, seconds))
  day <- wall %/% 86400
  sprintf(
    "%s %s%s", if (is.na(start$date)) sprintf("day %d", day + 1) else format(start$date + day),
    format_hour(wall / 3600), ifelse(wall %% 60 == 0, "", sprintf(":%02d", wall %% 60))
  )
}
