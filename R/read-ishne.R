# ISHNE Holter files and their annotations.

# Header -------------------------------------------------------------------------------------------

# The fixed header that ISHNE Holter files (Badilini 1998) and their annotation files share.

ishne_header_bytes <- 522

# `offset` is the byte at which the samples or annotations begin.
read_ishne_header <- function(path, call) {
  bytes <- readBin(content_file(path), "raw", ishne_header_bytes)
  if (length(bytes) < ishne_header_bytes) {
    abort_avnode("short", "{.file {path}} is too short for an ISHNE header.", call = call)
  }
  shorts <- function(offset, n = 1) {
    readBin(bytes[offset + seq_len(2 * n)], "integer", n, 2, endian = "little")
  }
  long <- function(offset) sum(as.integer(bytes[offset + 1:4]) * 256^(0:3))
  list(
    n_samples = long(14), offset = long(22), n_leads = shorts(156), lead_codes = shorts(158, 12),
    resolution_nv = shorts(206, 12), rate_hz = shorts(272),
    start = wfdb_start(paste(shorts(150, 3), collapse = ":"), paste(shorts(138, 3), collapse = "/"))
  )
}

abort_ishne <- function(path, what, call) {
  abort_avnode("format", "{.file {path}} is not a valid ISHNE file: {what} is impossible.",
    call = call
  )
}

# Signals ------------------------------------------------------------------------------------------

# The ISHNE Holter format (Badilini 1998): a fixed header, a free block, then 16-bit frames.

# By lead code, from 2. Codes 0 and 1 are unknown and generic leads.
ishne_leads <- c(
  "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", paste0("V", 1:6), "ES", "AS", "AI"
)

read_ecg_ishne <- function(path, leads, partial, call) {
  header <- read_ishne_header(path, call)
  n <- header$n_leads
  check_header_limit(path, n, length(header$lead_codes), "leads", call)
  if (n < 1 || any(header$resolution_nv[1:n] <= 0) || header$offset < ishne_header_bytes) {
    abort_ishne(path, "its number of leads, their resolution or the offset of its samples", call)
  }
  channels <- data.frame(
    file = normalizePath(path), format = 16, offset = header$offset, frame_size = n,
    position = 1:n - 1, per_frame = 1, skew = 0, gain = 1e6 / header$resolution_nv[1:n],
    baseline = 0, in_mv = TRUE, missing = -32768
  )
  channels$n_held <- frames_in_file(channels)
  held <- channels$n_held[1]
  # Writers count the samples of one lead, or of all, or leave 0.
  stated <- if (header$n_samples %in% c(0, held * n)) held else header$n_samples
  check_whole(path, held, stated, "samples", partial, call)

  names <- lead_names(ishne_leads[match(header$lead_codes[1:n], seq_along(ishne_leads) + 1)])
  chosen <- choose_leads(names, leads %||% seq_len(n), call)
  channels <- cbind(channels[chosen, ], lead = seq_along(chosen))
  n_frames <- min(held, stated)
  segment <- list(first = 0, n_frames = n_frames, channels = channels)
  ecg_from_segments(names[chosen], list(segment), n_frames, header$rate_hz, header$start, call)
}

# Annotations --------------------------------------------------------------------------------------

# ISHNE annotation files, as the THEW archive defines them. After the header come the first sample
# (4 bytes), and for each mark its label, a byte of the vendor's, and the samples since the last.

# A calibration pulse, an artefact, and a time-out where the samples since the last mark overflow.
ishne_non_beats <- c("C", "X", "!")

read_rr_ishne <- function(path, options, call) {
  header <- read_ishne_header(path, call)
  check_file_size(path, max_binary_bytes, call)
  n <- (content_size(path) - header$offset - 4) / 4
  rate_hz <- stated_resolution(if (header$rate_hz > 0) header$rate_hz, options$clock_hz, path)
  if (header$offset < ishne_header_bytes || n < 0 || is.null(rate_hz)) {
    abort_ishne(path, "its sampling rate or the offset of its annotations", call)
  }
  check_whole(path, floor(n), ceiling(n), "marks", options$partial, call)
  bytes <- readBin(content_file(path), "raw", content_size(path))
  words <- matrix(as.integer(bytes[header$offset + seq_len(4 * floor(n) + 4)]), 4)
  label <- intToUtf8(pmax(words[1, -1], 32), multiple = TRUE)
  if (any(label == "!")) {
    warn_avnode("time", "{.file {path}} has {sum(label == '!')} time-out{?s} of unknown length, so
      later beats may have come later than their clock time.")
  }
  is_beat <- !label %in% ishne_non_beats
  sample <- sum(words[, 1] * 256^(0:3)) + cumsum(words[3, -1] + 256 * words[4, -1])
  events <- data.frame(
    sample,
    time = sample / rate_hz, note = character(length(label)), subtype = -as.numeric(!is_beat),
    symbol = ifelse(is_beat, ifelse(label %in% c("N", "B"), "N", "Q"), "~")
  )
  start <- options$start %||% zoned_start(header$start, options$tz)
  annotated_rr_series(structure(events, rate_hz = rate_hz), events, start, path, call)
}
