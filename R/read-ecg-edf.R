# EDF, EDF+ and BDF. edfReader parses the header. Its sample reader goes through the whole file on
# every call, so chunks are read as frames, with one data record to a frame.

# The version, and the digits of the start date that tell it from a text which begins with "0".
is_edf <- function(bytes) {
  starts_with_bytes(bytes, c(0xff, charToRaw("BIOSEMI"))) ||
    (starts_with_bytes(bytes, charToRaw("0       ")) && !any(bytes[1:184] == as.raw(10)))
}

abort_edf <- function(path, why, call) {
  abort_avnode("format", "{.file {path}} is not a valid EDF file: {why}.", call = call)
}

# Sizes are checked first, as edfReader allocates what the header claims.
check_edf_sizes <- function(path, call) {
  size <- file.size(path)
  if (size < 256) abort_avnode("short", "{.file {path}} is too short for EDF.", call = call)
  bytes <- readBin(path, "raw", 256 * (max_ecg_signals + 1))
  number <- function(offset, width) {
    codes <- as.integer(bytes[offset + seq_len(width)])
    suppressWarnings(as.numeric(intToUtf8(codes[codes > 0])))
  }
  n <- number(252, 4)
  if (!n %in% seq_len(max_ecg_signals) || !identical(number(184, 8), 256 * (n + 1))) {
    abort_edf(path, "its number of signals does not fit its header", call)
  }
  if (size < 256 * (n + 1)) abort_truncated(path, size, 256 * (n + 1), "bytes", call)
  counts <- vapply(256 + 216 * n + 8 * (seq_len(n) - 1), number, 0, 8)
  n_records <- number(236, 8)
  if (!isTRUE(all(counts >= 1, c(counts, n_records) %% 1 == 0))) {
    abort_edf(path, "its record sizes are malformed", call)
  }
  held <- (size - 256 * (n + 1)) %/% (sum(counts) * if (bytes[1] == 0xff) 3 else 2)
  if (held < max(1, n_records)) abort_truncated(path, held, max(1, n_records), "records", call)
  # A recorder that was not stopped leaves -1.
  if (n_records < 0) held else n_records
}

edf_header <- function(path, call) {
  rlang::check_installed("edfReader", "to read EDF files.")
  before <- getAllConnections()
  # edfReader leaves the file open when it fails.
  on.exit(for (id in setdiff(getAllConnections(), before)) close(getConnection(id)))
  header <- NULL
  tryCatch(
    withr::with_timezone("UTC", withr::with_locale(c(LC_CTYPE = "C"), {
      suppressWarnings(utils::capture.output(header <- edfReader::readEdfHeader(path)))
    })),
    error = function(error) abort_edf(path, "edfReader cannot parse its header", call)
  )
  header
}

read_ecg_edf <- function(path, leads, call) {
  n_records <- check_edf_sizes(path, call)
  header <- edf_header(path, call)
  signals <- as.list(header$sHeaders)
  text <- function(x) trimws(iconv(x, "latin1", "UTF-8"))
  counts <- as.numeric(signals$samplesPerRecord)
  channels <- data.frame(
    file = normalizePath(path), format = header$sampleBits, offset = header$headerLength,
    frame_size = sum(counts), position = cumsum(counts) - counts, per_frame = counts, skew = 0,
    n_held = n_records, gain = units_per_mv(text(signals$physicalDim)) / signals$gain,
    baseline = -signals$offset / signals$gain, missing = Inf
  )
  ordinary <- which(!signals$isAnnotation)
  if (length(ordinary) == 0) abort_edf(path, "it holds annotations and no signal", call)
  names <- lead_names(text(signals$label[ordinary]))
  chosen <- choose_leads(names, leads, call)
  used <- cbind(channels[ordinary[chosen], ], lead = seq_along(chosen))
  if (!all(is.finite(c(used$gain, used$baseline, 1 / used$gain, header$recordDuration)))) {
    abort_edf(path, "its calibration is malformed", call)
  }
  at <- if (!header$isContinuous) {
    edf_record_numbers(channels[which(signals$isAnnotation)[1], ], header$recordDuration, call)
  }
  runs <- if (is.null(at)) 1 else which(c(TRUE, diff(at) != 1))
  segments <- Map(function(first, skipped, n_frames) {
    list(first = first, skipped = skipped, n_frames = n_frames, channels = used)
  }, (at %||% 0)[runs], runs - 1, diff(c(runs, n_records + 1)))
  start <- if (!is.na(header$startTime)) .POSIXct(as.numeric(header$startTime), "UTC")
  ecg_from_segments(
    names[chosen], segments, max(at + 1, n_records), 1 / header$recordDuration,
    parse_start(start, call), call
  )
}

# In an interrupted recording each record's annotations begin with its onset, such as "+12.5".
# Returns the onsets in whole records.
edf_record_numbers <- function(channel, duration, call) {
  if (is.na(channel$file)) abort_avnode("format", "EDF+D needs an annotation signal.", call = call)
  width <- channel$format / 8
  connection <- file(channel$file, "rb", raw = TRUE)
  on.exit(close(connection))
  records <- seq_len(channel$n_held) - 1
  places <- channel$offset + width * (channel$position + channel$frame_size * records)
  onset <- vapply(places, function(at) {
    seek(connection, at)
    codes <- as.integer(readBin(connection, "raw", min(30, width * channel$per_frame)))
    suppressWarnings(as.numeric(intToUtf8(codes[cumsum(codes <= 21) == 0])))
  }, 0)
  # An interruption takes at least one record, so that no interval is measured across it.
  steps <- diff(onset) / duration
  if (!all(is.finite(steps)) || any(steps < 0.999)) {
    abort_edf(channel$file, "the onsets of its records do not ascend", call)
  }
  cumsum(c(0, ifelse(steps < 1.001, 1, pmax(2, round(steps)))))
}
