# The times and dates in a sheet's cells, as people and spreadsheets write them, turned into the
# text that parse_clock() and recording_seconds() read.

is_bare_number <- function(text) {
  grepl("^[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?$", text)
}

bare_values <- function(text) {
  as.numeric(chartr(",", ".", replace(text, !is_bare_number(text), NA)))
}

decimal_digits <- function(text) {
  sub("^[^.,]*[.,]?", "", text)
}

# The columns `names` of a read_sheet(), as a list. A number gets the unit of its heading. It is a
# clock time if the heading has the format of one, or if the columns are known to be `on_clock`.
sheet_times <- function(sheet, names, on_clock = FALSE) {
  stated <- heading_parts(attr(sheet, "headings")[names])
  unit <- rep(stated$unit, each = nrow(sheet))
  format <- rep(stated$format, each = nrow(sheet))
  text <- unlist(as.list(sheet)[names], use.names = FALSE)
  text[is_missing_text(text)] <- ""
  # Excel stores 24:00 and later as a moment on the first day of its calendar.
  text <- sub("^(1900-01-01|1904-01-02) 00:00:00", "24:00", text)
  text <- sub("^(1900-01-01|1904-01-02) ", "", text)
  # As 22h30, 21.30.15, 21.30 Uhr, or 21.30 after a date.
  text <- sub("(^| )([0-9]{1,2}) ?h ?([0-5][0-9])$", "\\1\\2:\\3", text)
  text <- sub("(^| )([0-9]{1,2})[.]([0-5][0-9])[.]([0-5][0-9])$", "\\1\\2:\\3:\\4", text)
  text <- sub("^([0-9]{1,2})[.]([0-5][0-9]) ?[Uu]hr$", "\\1:\\2", text)
  text <- sub("([0-9] [0-9]{1,2})[.]([0-5][0-9])$", "\\1:\\2", text)

  units <- setdiff(names(seconds_per_unit), if (on_clock) "h")
  has_unit <- is_bare_number(text) & unit %in% units
  text[has_unit] <- paste(text[has_unit], unit[has_unit])
  part <- captured("^([0-9]+)[:.]([0-5][0-9](?:[.,][0-9]+)?)(?::00)?$", text)
  elapsed <- format == "mmss" & !is.na(part[, 1])
  seconds <- 60 * bare_values(part[elapsed, 1]) + bare_values(part[elapsed, 2])
  text[elapsed] <- sprintf("%s s", format_number(seconds))
  is_clock <- is_bare_number(text) & (on_clock | nzchar(format))
  text[is_clock] <- clock_from_numbers(text[is_clock], format[is_clock])
  in_utc <- grepl("utc|gmt", format) & grepl(":[0-9]+$", text)
  text[in_utc] <- paste(text[in_utc], "UTC")
  text <- with_plain_dates(text, date_order(format))
  split(text, factor(rep(names, each = nrow(sheet)), names))
}

# Excel counts days from 30 December 1899. These are the years 1982 to 2064.
excel_day_range <- c(30000, 60000)
excel_day_1970 <- 25569

is_excel_day <- function(value) {
  (value >= excel_day_range[1] & value <= excel_day_range[2]) %in% TRUE
}

# Numbers that are known to be clock times: 2130, 21.30, or Excel's days and parts of a day. They
# are judged together, and stay as they are where they have two readings.
clock_from_numbers <- function(text, format) {
  value <- bare_values(text)
  decimals <- decimal_digits(text)
  has_seconds <- grepl("ss", format)
  is_part_of_day <- all(value <= 1) && any(nchar(decimals) > 2)
  if (is_part_of_day || (all(is_excel_day(value)) && !any(has_seconds & decimals == ""))) {
    moment <- .POSIXct(round(86400 * (value - excel_day_1970)), "UTC")
    return(format(moment, if (is_part_of_day) "%H:%M:%S" else "%Y-%m-%d %H:%M:%S"))
  }
  if (all(value <= 1) && !any(nzchar(format))) {
    return(text)
  }
  if (all(decimals == "")) {
    in_hours <- all(nchar(text) <= 2) && !any(grepl("mm", format))
    digits <- value * if (in_hours) 1e4 else ifelse(has_seconds, 1, 100)
  } else {
    # A spreadsheet drops the last 0 of 22.30, but 22.5 may also be half past.
    could_be_hours <- all(decimals %in% c("", "25", "5", "75")) && !any(grepl("mm", format))
    digits <- if (could_be_hours || any(nchar(decimals) > 2)) NA else round(1e4 * value)
  }
  clock <- sprintf("%02.0f:%02.0f:%02.0f", digits %/% 1e4, digits %/% 100 %% 100, digits %% 100)
  is_time <- rep_len((parse_clock(clock)$seconds <= 86400) %in% TRUE, length(text))
  ifelse(is_time, sub(":00$", "", clock), text)
}

# The order of day, month and year that the `formats` of headings state, or NULL.
date_order <- function(formats) {
  patterns <- c(dmy = "^d+m+", mdy = "^m+d+", ymd = "^y+m+d")
  found <- names(Filter(function(pattern) any(grepl(pattern, formats)), patterns))
  if (length(found) > 0) found
}

# Spreadsheets save "2024-03-15 08:30" as "15.03.2024 08:30" or the like. It is turned back where
# the heading's `order`, or the column itself, shows which is the day and which the month.
with_plain_dates <- function(text, order = NULL) {
  part <- captured("^([0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}),? +([0-9]{1,2}:.+)$", text)
  dated <- which(!is.na(part[, 1]))
  if (length(dated) > 0) text[dated] <- paste(plain_dates(part[dated, 1], order), part[dated, 2])
  text
}

plain_dates <- function(dates, order) {
  readings <- date_readings(dates, TRUE, order)
  if (length(readings) == 1) format(.Date(readings[[1]])) else dates
}

# The column `name` of a read_sheet() as dates, year first where that can be told. A cell that holds
# no date stays as it is, and a column without any is empty.
sheet_dates <- function(sheet, name) {
  text <- replace(sheet[[name]], is_missing_text(sheet[[name]]), "")
  value <- bare_values(text)
  is_day <- is_excel_day(value)
  text[is_day] <- format(.Date(floor(value[is_day]) - excel_day_1970))
  text <- sub("^((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])$", "\\1-\\2-\\3", text, perl = TRUE)
  dates <- captured(paste0("(", date_pattern, ")"), fold_case(text))[, 1]
  if (all(is.na(dates))) {
    return(character(length(text)))
  }
  order <- date_order(heading_parts(attr(sheet, "headings")[name])$format)
  replace(text, !is.na(dates), plain_dates(dates[!is.na(dates)], order))
}

is_undated_clock <- function(text) {
  clock <- parse_clock(text)
  !is.na(clock$seconds) & clock$date == ""
}

# Each clock time that has no date of its own is given that in `dates`.
with_dates <- function(times, dates) {
  ifelse(nzchar(dates) & is_undated_clock(times), paste(dates, times), times)
}

# Seconds since midnight for a clock time without a date or a time zone, and otherwise NA.
time_of_day <- function(text) {
  clock <- parse_clock(text)
  plain <- clock$form != "m:s" & !nzchar(clock$date) & is.na(clock$offset) & clock$seconds <= 86400
  ifelse(plain %in% TRUE, clock$seconds, NA_real_)
}

# Seconds from the start as they are, and a time with a plain date in s since 1970. Others are NA.
fixed_moments <- function(text) {
  clock <- parse_clock(text)
  day <- as.numeric(as.Date(clock$date, "%Y-%m-%d"))
  is_plain <- grepl("^[0-9]{4}", clock$date) & is.na(clock$offset)
  ifelse(is_plain, 86400 * day + clock$seconds, recording_seconds(text, new_start()))
}

# By how many seconds the time of day in each line's `to` follows that in its `from`. It is negative
# where the stretch passes midnight, and NA unless both are clock times and `to` has no date.
clock_difference <- function(lines) {
  time_of_day(lines$to) - parse_clock(lines$from)$seconds
}

hhmm_pattern <- "^([01]?[0-9]|2[0-4])[0-5][0-9]$"

# A stretch under this, in s, holds hardly a beat, so its numbers may mean something else.
min_stretch_s <- 2

# Whether the numbers without a unit in `times`, the two ends of each line, are "seconds", on the
# "clock", or "doubtful". Only in a file do their digits show how they were typed.
number_reading <- function(times, kind, is_file, has_dates) {
  text <- Filter(is_bare_number, unlist(times, use.names = FALSE))
  value <- bare_values(text)
  lengths <- abs(bare_values(times[[2]]) - bare_values(times[[1]]))
  lengths <- lengths[which(lengths > 0)]
  digits <- nchar(decimal_digits(text))
  if (all(grepl(hhmm_pattern, text))) {
    return(if (any(startsWith(text, "0"))) "clock" else if (has_dates) "doubtful" else "seconds")
  }
  if (length(lengths) == 0 || all(digits == 0)) {
    return("seconds")
  }
  all_short <- all(lengths < min_stretch_s)
  if (all_short && are_excel_times(value, digits, kind, is_file)) {
    return("clock")
  }
  like_clock <- all(value >= 0 & value <= 24 & digits <= 2 & (value %% 1 < 0.595 | value < 1))
  is_typed_so <- is_file && any(digits == 2)
  if (like_clock && any(all_short, is_typed_so, kind == "periods")) "doubtful" else "seconds"
}

# Whether numbers that lie close together are Excel's days or parts of a day. No period is that
# short, but an edit may be, so its times must be whole minutes, or have more `digits` than a beat's
# time.
are_excel_times <- function(value, digits, kind, is_file) {
  are_days <- all(is_excel_day(value)) || (all(value <= 1) && any(digits > 2))
  # Days that were saved with five decimals are off by up to half a second.
  whole_minutes <- all(abs(86400 * value - 60 * round(1440 * value)) < 0.5)
  are_days && (kind == "periods" || whole_minutes || (is_file && max(digits) > 7))
}
