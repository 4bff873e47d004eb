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
