# The one parser of written dates and times: stamps, preambles, sheets, edits, periods and `start`.
# Its patterns are for text in lower case.

month_pattern <- "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[.]?"
date_pattern <- paste0(
  "(?<![0-9:.])(?:[0-9]{1,4}(?:-[0-9]{1,2}-|/[0-9]{1,2}/|[.][0-9]{1,2}[.])[0-9]{1,4}|",
  "[0-9]{1,2}[.]?[ -]", month_pattern, "(?:[ -][0-9]{4}|-[0-9]{2})|",
  month_pattern, " [0-9]{1,2},? [0-9]{4})"
)
weekday_pattern <- "^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*"

# With the German, Chinese, Japanese and Korean words.
am_pattern <- "(?<![a-z])(?:a[.]? ?m|vorm)(?![a-z])[.]?|\u4e0a\u5348|\u5348\u524d|\uc624\uc804"
pm_pattern <- "(?<![a-z])(?:p[.]? ?m|nachm)(?![a-z])[.]?|\u4e0b\u5348|\u5348\u5f8c|\uc624\ud6c4"
meridiem_pattern <- paste0(am_pattern, "|", pm_pattern)

# Hours east of UTC, for the abbreviations that have one meaning.
zone_hours <- c(
  z = 0, utc = 0, gmt = 0, wet = 0, west = 1, cet = 1, cest = 2, eet = 2, eest = 3, jst = 9,
  aest = 10, aedt = 11, est = -5, edt = -4, cdt = -5, mst = -7, mdt = -6, pst = -8, pdt = -7
)
zone_pattern <- sprintf(
  "(?:[(]?(%s)(?![a-z]))? ?(?:([-+])([01]?[0-9]):?([0-5][0-9])?(?![0-9:]))?[)]?",
  paste(names(zone_hours), collapse = "|")
)

# A matrix of what the groups of `pattern` capture: "" for nothing, and NA where it does not match.
captured <- function(pattern, text) {
  found <- regexpr(pattern, text, perl = TRUE)
  from <- attr(found, "capture.start")
  parts <- substring(text, from, from + attr(found, "capture.length") - 1)
  matrix(replace(parts, rep_len(found < 0, length(parts)), NA), length(text), ncol(from))
}

# A data frame with a row for each string:
# * `seconds` since 0:00, with a.m. and p.m. applied. NA if it is no time. It may pass 24 h.
# * `form`: "h:m", "h:m:s", or "m:s" for two fields and a fraction.
# * `date` as written, for date_readings(), or "".
# * `offset` in s east of UTC, or NA.
# * `on_clock`: whether a date, a zone, a.m. or p.m. shows that it is no elapsed time.
parse_clock <- function(text) {
  distinct <- unique(text)
  # Stamps have few distinct minutes, so the seconds are taken out and the rest is parsed once for
  # each minute.
  field <- "[0-9]:[0-9][0-9]:\\K([0-5][0-9](?:[.,][0-9]+)?)(?![0-9:])"
  seconds <- as.numeric(sub(",", ".", captured(field, distinct), fixed = TRUE))
  minutes <- sub(field, "00", distinct, perl = TRUE)
  clock <- lapply(clock_fields(unique(minutes)), `[`, match(minutes, unique(minutes)))
  clock$seconds <- clock$seconds + replace(seconds, is.na(seconds), 0)
  list2DF(lapply(clock, `[`, match(text, distinct)))
}

clock_fields <- function(text) {
  text <- gsub("[][\\h']+", " ", fold_case(replace(text, is.na(text), "")), perl = TRUE)
  date <- captured(paste0("(", date_pattern, ")"), text)[, 1]
  is_pm <- grepl(pm_pattern, text, perl = TRUE)
  is_am <- grepl(am_pattern, text, perl = TRUE)
  text <- sub(paste0(date_pattern, "(?:t|_|,| at )?"), " ", text, perl = TRUE)
  text <- trimws(sub(meridiem_pattern, " ", text, perl = TRUE), whitespace = "[ ,]")
  text <- trimws(sub(weekday_pattern, "", text, perl = TRUE))
  # "9 pm" and "9.30 pm" need no colon.
  bare <- is_am | is_pm
  text[bare] <- sub("^([0-9]{1,2})$", "\\1:00", text[bare], perl = TRUE)
  text[bare] <- sub("^([0-9]+)[.]([0-9]{2})$", "\\1:\\2", text[bare], perl = TRUE)
  part <- captured(paste0(
    "^([0-9]+):([0-5]?[0-9])(?::([0-5]?[0-9]|60))?(?:(?:[.,]|:(?=[0-9]{3}))([0-9]+))? *(?:uhr)?",
    zone_pattern, "$"
  ), text)
  number <- function(i) as.numeric(replace(part[, i], part[, i] %in% "", "0"))
  form <- ifelse(part[, 3] != "", "h:m:s", ifelse(part[, 4] != "", "m:s", "h:m"))
  hour <- number(1) + 12 * (is_pm & number(1) < 12) - 12 * (is_am & number(1) == 12)
  seconds <- (60 * hour + number(2)) * ifelse(form == "m:s", 1, 60) + number(3) +
    number(4) / 10^nchar(part[, 4])
  signed <- ifelse(part[, 6] == "-", -1, 1) * (3600 * number(7) + 60 * number(8))
  offset <- ifelse(part[, 6] != "", signed, 3600 * unname(zone_hours[part[, 5]]))
  on_clock <- !is.na(date) | is_am | is_pm | !is.na(offset)
  # A clock may show 24:00.
  impossible <- (is_am & number(1) > 12) | (on_clock & (seconds >= 86400 + 60 | form == "m:s"))
  list(
    seconds = as.double(replace(seconds, impossible %in% TRUE, NA)), form = as.character(form),
    date = replace(date, is.na(date), ""), offset = as.double(offset), on_clock = on_clock
  )
}

# The days since 1970 of written `dates`, for each order of day, month and year in which all are
# dates. `orders` may allow only some. A year of two digits counts only with `short_years`.
date_readings <- function(dates, short_years = FALSE, orders = NULL) {
  dates <- fold_case(dates)
  month <- match(captured("([a-z]{3})", dates)[, 1], fold_case(month.abb))
  named <- which(!is.na(month))
  part <- captured("([0-9]{1,2})[^0-9]+([0-9]{4}|[0-9]{2})$", dates[named])
  century <- ifelse(nchar(part[, 2]) == 2 & short_years, "20", "")
  dates[named] <- sprintf("%s%s-%02d-%s", century, part[, 2], month[named], part[, 1])
  year_first <- grepl("^[0-9]{4}", dates)
  is_short <- !year_first & !grepl("[0-9]{4}$", dates)
  if (any(is_short) && !short_years) {
    return(list())
  }
  # Nobody writes the month first between points, or a short year first but between dashes.
  orders <- orders %||% c(
    "dmy", if (!any(grepl(".", dates, fixed = TRUE))) "mdy",
    if (any(is_short & grepl("-", dates, fixed = TRUE))) "ymd"
  )
  readings <- lapply(c(dmy = "%d-%m-%Y", mdy = "%m-%d-%Y", ymd = "%Y-%m-%d")[orders], function(x) {
    formats <- ifelse(year_first, "%Y-%m-%d", ifelse(is_short, sub("Y", "y", x, fixed = TRUE), x))
    as.numeric(as.Date(gsub("[/.]", "-", dates), formats))
  })
  unique(Filter(Negate(anyNA), unname(readings)))
}

# Hours since midnight for a time of day without a date, and NA for anything else.
parse_clock_hour <- function(text) {
  clock <- parse_clock(as.character(text))
  replace(clock$seconds / 3600, clock$seconds >= 86400 | clock$form == "m:s" | clock$date != "", NA)
}

# The `start` that a user gives: NULL, a date-time or a string. `tz` is from check_zone().
parse_start <- function(start, tz = NULL) {
  if (is.null(start)) {
    return(new_start())
  }
  if (inherits(start, "POSIXt") && length(start) == 1 && !is.na(start)) {
    start <- as.POSIXct(start)
    return(start_at(as.numeric(start), tz %||% c(attr(start, "tzone", exact = TRUE), "")[1]))
  }
  clock <- parse_clock(if (rlang::is_string(start)) start else "")
  days <- start_days(clock)
  if (length(days) != 1) {
    wanted <- 'a date-time or a string such as "08:30" or "2024-03-01 08:30"'
    hint <- if (length(days) > 1) "Its day and month cannot be told apart: write the year first."
    abort_argument("start", wanted, start, hint)
  }
  written_clock_start(days[[1]], clock$seconds, clock$offset, tz)
}

# The days since 1970 that one row of parse_clock() may mean as a start. That is NA if it has no
# date, and none if it is no time of day.
start_days <- function(clock) {
  is_time <- isTRUE(clock$seconds < 86400) && clock$form != "m:s"
  if (is_time && nzchar(clock$date)) date_readings(clock$date, TRUE) else list(NA_real_)[is_time]
}

# The start at `seconds` after 0:00 on `day` (since 1970), on a clock `offset` s east of UTC. The
# day and the offset may be NA.
written_clock_start <- function(day, seconds, offset, tz) {
  start <- new_start(seconds / 3600, .Date(day))
  if (is.na(offset)) {
    return(zoned_start(start, tz))
  }
  if (is.null(tz)) {
    if (offset == 0) {
      inform_avnode("inferred", "The clock is in UTC. If the recording was made in another time
        zone, give {.arg tz}, or night and day will be misplaced.")
    }
    return(new_start(start$hour, start$date, list(from = -Inf, offset = offset)))
  }
  if (is.na(day)) {
    abort_avnode("time", c(
      "A time in UTC or with an offset cannot be converted to {.val {tz}} without its date.",
      i = "Give the local date and time in {.arg start}, without {.arg tz}."
    ))
  }
  start_at(86400 * day + seconds - offset, tz)
}

seconds_per_unit <- c(ns = 1e-9, us = 1e-6, ms = 0.001, s = 1, min = 60, h = 3600)

elapsed_pattern <-
  "^([-+]?[0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]+)?) ?(ms|s|min|h|)(?:ecs?|econds?|utes?|ours?|(?<=n)s)?$"

# Seconds into the recording that begins at `start` and lasts `duration` s. `times` are numbers in
# s, date-times, or text: "300", "5 min", "21:30", "9:30 pm", "2024-03-01 21:30",
# "2024-03-01T20:30Z". A time of day is its first occurrence from `after` s on; if that is past the
# end, the one before counts when it is nearer. The result is NA where a time is missing or cannot
# be placed, and its attribute `problem` then says why, as the rest of a sentence that starts with
# the time.
recording_seconds <- function(times, start, duration = Inf, after = 0) {
  text <- trimws(fold_case(time_text(times)))
  part <- captured(elapsed_pattern, text)
  seconds <- as.numeric(chartr(",", ".", part[, 1])) *
    unname(seconds_per_unit[replace(part[, 2], part[, 2] %in% "", "s")])
  problem <- ifelse(is.na(seconds), "is not like 300 (seconds), 21:30 or 2024-03-01 21:30", NA)
  clock <- parse_clock(text)
  after <- rep_len(replace(after, is.na(after), 0), length(text))
  for (i in which(clock$seconds <= 86400 & clock$form != "m:s")) {
    placed <- place_clock(lapply(clock, `[`, i), start, duration, after[i])
    if (is.character(placed)) problem[i] <- placed else seconds[i] <- placed
  }
  problem[text == ""] <- "is missing"
  structure(seconds, problem = as.character(replace(problem, !is.na(seconds), NA)))
}

# The seconds of one row of parse_clock(), or a string that says why it has none.
place_clock <- function(clock, start, duration, after) {
  if (is.na(start$hour)) {
    return("is a clock time, but the recording's clock start is unknown")
  }
  if (!is.na(clock$offset) && is.null(start[["zone"]])) {
    return("states a time zone, but the recording's own (`tz`) is unknown")
  }
  if (nzchar(clock$date) && is.na(start$date)) {
    return("has a date, but the recording's date is unknown")
  }
  days <- if (nzchar(clock$date)) {
    unlist(date_readings(clock$date, TRUE)) - as.numeric(start$date)
  } else {
    wall_clock(start, after) %/% 86400 + -1:2
  }
  if (length(days) == 0) {
    return("has no date such as 2024-03-01")
  }
  wall <- 86400 * days + clock$seconds
  found <- if (is.na(clock$offset)) {
    c(wall_seconds(start, wall), wall_seconds(start, wall, last = TRUE))
  } else {
    wall - clock$offset + zone_offset(start, 0) - 3600 * start$hour
  }
  found <- sort(round(found, 6))
  if (!nzchar(clock$date) && any(found >= after & found <= duration)) found <- found[found >= after]
  # An end that is given as a time of day comes after its beginning.
  if (!nzchar(clock$date) && after > 0) found <- found[found >= after]
  found[which.min(pmax(after - found, found - duration, 0))]
}

# Numbers and date-times as text that reads back the same, and "" for NA. A date-time gives the time
# that it shows, since spreadsheets' readers call every clock UTC.
time_text <- function(x) {
  text <- if (inherits(x, "POSIXt")) {
    shown <- as.POSIXlt(as.POSIXct(x) + 5e-4) # to the nearest ms
    fraction <- sprintf(".%03d", as.integer(1000 * (shown$sec %% 1)))
    text <- paste0(format(shown, "%Y-%m-%d %H:%M:%S"), sub(".000", "", fraction, fixed = TRUE))
    # Excel stores a time of day as a moment on the day before its calendar starts.
    sub("^(1899-12-3[01]|1904-01-01) ", "", text)
  } else if (inherits(x, "difftime") && !inherits(x, "hms")) {
    paste(format_number(as.numeric(x, "secs")), "s")
  } else if (is.numeric(x)) {
    format_number(x)
  } else {
    as.character(x)
  }
  replace(text, is.na(x), "")
}
