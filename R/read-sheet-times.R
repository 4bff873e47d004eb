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
  stated <- function(what) {
    found <- attr(sheet, what, exact = TRUE)[names]
    rep(replace(found, is.na(found), ""), each = nrow(sheet))
  }
  unit <- stated("units")
  format <- stated("formats")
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
  if (all(text == "")) {
    return(text)
  }
  value <- bare_values(text)
  is_day <- is_excel_day(value)
  text[is_day] <- format(.Date(floor(value[is_day]) - excel_day_1970))
  text <- sub("^((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])$", "\\1-\\2-\\3", text, perl = TRUE)
  dates <- captured(paste0("(", date_pattern, ")"), fold_case(text))[, 1]
  if (all(is.na(dates))) {
    return(character(length(text)))
  }
  order <- date_order(attr(sheet, "formats", exact = TRUE)[name])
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
