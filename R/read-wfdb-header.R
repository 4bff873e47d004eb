# The first line of a WFDB header: name[/segments] signals [rate[/counter] [samples [time [date]]]].

# What the format prescribes for a header that gives no rate.
wfdb_default_hz <- 250
# A header has only a line for each signal or segment.
max_wfdb_header_bytes <- 1e7

# `lines` holds the signal or segment lines, split into fields.
read_wfdb_header <- function(path, call = caller_env()) {
  check_file(path, call = call)
  check_file_size(path, max_wfdb_header_bytes, call)
  lines <- trimws(decode_text(readLines(content_file(path), warn = FALSE, skipNul = TRUE)))
  lines <- strsplit(lines[nzchar(lines) & !startsWith(lines, "#")], "[ \t]+")
  fields <- c(unlist(lines[1]), rep(NA_character_, 6))
  number <- function(i) suppressWarnings(as.numeric(sub("[/(].*", "", fields[i])))
  rate_hz <- if (is.na(fields[3])) wfdb_default_hz else number(3)
  if (is.na(number(2)) || !is.finite(rate_hz) || rate_hz <= 0) {
    abort_avnode("format", c(
      "{.file {path}} is not a WFDB header.",
      i = "Its first line must give the record's name, number of signals and sampling rate."
    ), call = call)
  }
  if (is.na(fields[3])) {
    inform_avnode("assumed", "{.file {path}} gives no sampling rate, which in WFDB means 250 Hz.")
  }
  list(
    name = fields[1], n_signals = number(2), rate_hz = rate_hz, n_samples = number(4),
    segmented = grepl("/", fields[1], fixed = TRUE),
    start = wfdb_start(fields[5], fields[6]), lines = lines[-1]
  )
}

# Writers put midnight where they have no time, so it counts only together with a date.
wfdb_start <- function(time, date) {
  date <- as.Date(if (grepl("^\\d\\d?/\\d\\d?/\\d{4}$", date)) date else NA, "%d/%m/%Y")
  # The format reads two fields as minutes and seconds.
  if (grepl("^\\d+:[0-9.]+$", time)) time <- paste0("0:", time)
  hour <- parse_clock_hour(time)
  if (is.na(hour) || (hour == 0 && is.na(date))) new_start() else new_start(hour, date)
}

# The `record` and `length` of each segment that a multi-segment header declares. "~" is a gap.
wfdb_segment_list <- function(header) {
  stated <- suppressWarnings(as.numeric(sub(".*/", "", header$name)))
  lines <- utils::head(header$lines, max(0, stated, na.rm = TRUE))
  lengths <- vapply(lines, `[`, "", 2)
  list(
    stated = stated, record = vapply(lines, `[`, "", 1),
    length = as.numeric(ifelse(grepl("^[0-9]{1,15}$", lengths), lengths, NA))
  )
}

# A multi-segment record that states no start has that of its first segment.
record_start <- function(header, path, tz, call) {
  if (!header$segmented || !is.na(header$start$hour)) {
    return(zoned_start(header$start, tz))
  }
  segments <- wfdb_segment_list(header)
  before_s <- (cumsum(segments$length) - segments$length) / header$rate_hz
  real <- which(segments$record != "~" & !is.na(before_s))
  # The first may only list the signals.
  for (i in utils::head(real, 1 + (segments$length[real[1]] %in% 0))) {
    file <- segment_headers(segments$record[i], path)
    start <- if (file.exists(file)) read_wfdb_header(file, call)$start
    if (isTRUE(start$hour >= 0)) {
      return(shift_start(zoned_start(start, tz), -before_s[i]))
    }
  }
  header$start
}
