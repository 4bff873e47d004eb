# Clock time. A start is list(hour, date), each NA when unknown, in the recording's own local time.

new_start <- function(hour = NA_real_, date = as.Date(NA)) {
  list(hour = hour, date = date)
}

# Hours since midnight for "HH:MM" or "HH:MM:SS.sss", and NA for anything else.
parse_clock_hour <- function(text) {
  if (!grepl("^\\d\\d?:\\d\\d?(:\\d\\d?(\\.\\d+)?)?$", text)) {
    return(NA_real_)
  }
  parts <- c(as.numeric(strsplit(text, ":", fixed = TRUE)[[1]]), 0)[1:3]
  if (any(parts >= c(24, 60, 60))) NA_real_ else sum(parts / c(1, 60, 3600))
}

parse_start <- function(start, call = caller_env()) {
  if (is.null(start)) {
    return(new_start())
  }
  text <- if (inherits(start, "POSIXt")) format(start, "%Y-%m-%d %H:%M:%OS6") else start
  parts <- if (rlang::is_string(text)) strsplit(trimws(text), "[ T]+")[[1]]
  if (length(parts) %in% 1:2) {
    dated <- length(parts) == 2 && grepl("^\\d{4}-\\d\\d-\\d\\d$", parts[1])
    date <- as.Date(if (dated) parts[1] else NA, "%Y-%m-%d")
    hour <- parse_clock_hour(parts[length(parts)])
    if (!is.na(hour) && (length(parts) == 1 || !is.na(date))) {
      return(new_start(hour, date))
    }
  }
  wanted <- 'a date-time or a string such as "08:30" or "2024-03-01 08:30"'
  abort_argument("start", wanted, start, call)
}

# The start of a recording that begins `seconds` later.
shift_start <- function(start, seconds) {
  hour <- start$hour + round(seconds, 6) / 3600
  if (is.na(hour)) start else new_start(hour %% 24, start$date + hour %/% 24)
}

# The hour of the day at `time` seconds into a recording; NA without a clock start.
clock_hour <- function(start, time) {
  (start$hour + time / 3600) %% 24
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
