# The header of EDF, EDF+ and BDF (Kemp 1992, Kemp and Olivan 2003): text in fields of fixed width.
# It is parsed here because recorders bend the format in ways that edfReader rejects or misreads.

edf_fields <- c(
  version = 8, patient = 80, recording = 80, date = 8, time = 8, header_bytes = 8, marker = 44,
  n_records = 8, duration = 8, n_signals = 4
)
edf_signal_fields <- c(
  label = 16, transducer = 80, unit = 8, physical_min = 8, physical_max = 8, digital_min = 8,
  digital_max = 8, filter = 80, per_record = 8, reserved = 32
)

# The version, and no line end where a text that begins with "0" would have one.
is_edf <- function(bytes) {
  starts_with_bytes(bytes, c(0xff, charToRaw("BIOSEMI"))) ||
    (starts_with_bytes(bytes, charToRaw("0       ")) && !any(bytes[1:184] == as.raw(10)))
}

abort_edf <- function(path, why, call) {
  abort_avnode("format", "{.file {path}} is not a valid EDF file: {why}.", call = call)
}

# A list with `n` strings for each of the `widths`.
edf_text <- function(bytes, widths, n = 1) {
  codes <- as.integer(bytes)
  ends <- cumsum(rep(widths, each = n))
  text <- substring(intToUtf8(pmax(codes, 32)), c(0, ends[-length(ends)]) + 1, ends)
  split(trimws(text), rep(names(widths), each = n))
}

edf_number <- function(text) {
  suppressWarnings(as.numeric(chartr(",", ".", text)))
}

# `n_records` counts whole records of `duration` s. `signals` has a row for each signal.
read_edf_header <- function(path, partial, call) {
  size <- content_size(path)
  if (size < 256) abort_avnode("short", "{.file {path}} is too short for EDF.", call = call)
  bytes <- readBin(content_file(path), "raw", 256 * (max_ecg_signals + 1))
  fields <- edf_text(bytes[1:256], edf_fields)
  n <- edf_number(fields$n_signals)
  offset <- 256 * (n + 1)
  check_header_limit(path, n, max_ecg_signals, "signals", call)
  if (!n %in% seq_len(max_ecg_signals) || !identical(edf_number(fields$header_bytes), offset)) {
    abort_edf(path, "its number of signals does not fit its header", call)
  }
  if (size < offset) abort_truncated(path, size, offset, "bytes of header", call)
  signals <- as.data.frame(edf_text(bytes[257:offset], edf_signal_fields, n))
  numeric <- grep("_m(in|ax)$|per_record", names(signals))
  signals[numeric] <- lapply(signals[numeric], edf_number)
  stated <- edf_number(fields$n_records)
  if (!isTRUE(all(signals$per_record >= 1, c(signals$per_record, stated) %% 1 == 0))) {
    abort_edf(path, "its record sizes are malformed", call)
  }
  bits <- if (bytes[1] == 0xff) 24 else 16
  held <- (size - offset) %/% (sum(signals$per_record) * bits / 8)
  check_whole(path, held, max(1, stated), "records", partial, call)
  list(
    signals = signals, offset = offset, bits = bits, duration = edf_number(fields$duration),
    # A recorder that was not stopped leaves -1 or 0.
    n_records = if (stated < 1) held else min(held, stated),
    interrupted = grepl("^[EB]DF[+]D", fields$marker), start = edf_start(fields, path)
  )
}

# Anonymisers write the format's first day, or that of the century, and often midnight.
edf_start <- function(fields, path) {
  parts <- function(text) c(edf_number(strsplit(text, "[^0-9]+")[[1]]), NA, NA, NA)[1:3]
  day <- parts(fields$date)
  year <- day[3] + if (isTRUE(day[3] >= 85)) 1900 else 2000
  date <- as.Date(paste(year, day[2], day[1]), "%Y %m %d")
  if (format(date) %in% c("1985-01-01", "2000-01-01")) date <- as.Date(NA)
  hour <- parse_clock_hour(paste(parts(fields$time), collapse = ":"))
  if (!is.na(hour) && (hour > 0 || !is.na(date))) {
    return(new_start(hour, date))
  }
  inform_avnode("assumed", c(
    "The start of {.file {path}}, {fields$date} at {fields$time}, is anonymised or blank, so its
     clock time is unknown.",
    i = "Give it with {.arg start}."
  ))
  new_start()
}
