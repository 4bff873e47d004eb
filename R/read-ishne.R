# ISHNE Holter files and their annotations.

# Header -------------------------------------------------------------------------------------------

# The fixed header that ISHNE Holter files (Badilini 1998) and their annotation files share.

ishne_header_bytes <- 522

# `offset` is the byte at which the samples or annotations begin.
read_ishne_header <- function(path) {
  bytes <- read_bytes(path, ishne_header_bytes)
  if (length(bytes) < ishne_header_bytes) {
    abort_avnode("short", "{.file {path}} is too short for an ISHNE header.")
  }
  shorts <- function(offset, n = 1) {
    readBin(bytes[offset + seq_len(2 * n)], "integer", n, 2, endian = "little")
  }
  long <- function(offset) unsigned_words(bytes[offset + 1:4])
  list(
    n_samples = long(14), offset = long(22), n_leads = shorts(156), lead_codes = shorts(158, 12),
    resolution_nv = shorts(206, 12), rate_hz = shorts(272),
    start = wfdb_start(paste(shorts(150, 3), collapse = ":"), paste(shorts(138, 3), collapse = "/"))
  )
}

# Signals ------------------------------------------------------------------------------------------

# The ISHNE Holter format (Badilini 1998): a fixed header, a free block, then 16-bit frames.

# By lead code, from 2. Codes 0 and 1 are unknown and generic leads.
ishne_leads <- c(
  "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", paste0("V", 1:6), "ES", "AS", "AI"
)

read_ecg_ishne <- function(path, options) {
  header <- read_ishne_header(path)
  n <- header$n_leads
  check_header_limit(path, n, length(header$lead_codes), "leads")
  if (n < 1 || any(header$resolution_nv[1:n] <= 0) || header$offset < ishne_header_bytes) {
    abort_invalid(path, "ISHNE", "its count of leads, resolution or sample offset is impossible")
  }
  channels <- new_channels(normalizePath(path), 16, header$offset, 1e6 / header$resolution_nv[1:n])
  channels$n_held <- frames_in_file(channels)
  held <- channels$n_held[1]
  # Writers count the samples of one lead, or of all, or leave 0.
  stated <- if (header$n_samples %in% c(0, held * n)) held else header$n_samples
  check_whole(path, held, stated, "samples", options$partial)

  names <- ishne_leads[match(header$lead_codes[1:n], seq_along(ishne_leads) + 1)]
  chosen <- choose_leads(names, options$leads %||% seq_len(n))
  channels <- cbind(channels[chosen, ], lead = seq_along(chosen))
  n_frames <- min(held, stated)
  segment <- list(first = 0, n_frames = n_frames, channels = channels)
  ecg_from_segments(names(chosen), list(segment), n_frames, header$rate_hz, header$start)
}

# Annotations --------------------------------------------------------------------------------------

# ISHNE annotation files, as the THEW archive defines them. After the header come the first sample
# (4 bytes), and for each mark its label, a byte of the vendor's, and the samples since the last.

# A calibration pulse, an artefact, and a time-out where the samples since the last mark overflow.
ishne_non_beats <- c("C", "X", "!")

read_rr_ishne <- function(path, options) {
  header <- read_ishne_header(path)
  bytes <- all_bytes(path)
  n <- (length(bytes) - header$offset - 4) / 4
  rate_hz <- stated_resolution(if (header$rate_hz > 0) header$rate_hz, options$clock_hz, path)
  if (header$offset < ishne_header_bytes || n < 0 || is.null(rate_hz)) {
    abort_invalid(path, "ISHNE", "its sampling rate or the offset of its annotations is impossible")
  }
  check_whole(path, floor(n), ceiling(n), "marks", options$partial)
  words <- matrix(as.integer(bytes[header$offset + seq_len(4 * floor(n) + 4)]), 4)
  label <- intToUtf8(pmax(words[1, -1], 32), multiple = TRUE)
  if (any(label == "!")) {
    warn_avnode("time", "{.file {path}} has {sum(label == '!')} time-out{?s} of unknown length, so
      later beats may have come later than their clock time.")
  }
  is_beat <- !label %in% ishne_non_beats
  sample <- unsigned_words(words[, 1]) + cumsum(words[3, -1] + 256 * words[4, -1])
  symbol <- ifelse(is_beat, ifelse(label %in% c("N", "B"), "N", "Q"), "~")
  annotated_rr_series(new_events(sample, rate_hz, symbol, is_beat - 1)
, header$start, path)
}
