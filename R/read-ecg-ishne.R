# The ISHNE Holter format (Badilini 1998): a fixed header, a free block, then 16-bit frames.

ishne_header_bytes <- 522

# By lead code, from 2. Codes 0 and 1 are unknown and generic leads.
ishne_leads <- c(
  "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", paste0("V", 1:6), "ES", "AS", "AI"
)

read_ecg_ishne <- function(path, leads, call) {
  bytes <- readBin(path, "raw", ishne_header_bytes)
  if (length(bytes) < ishne_header_bytes) {
    abort_avnode("short", "{.file {path}} is too short for an ISHNE header.", call = call)
  }
  shorts <- function(offset, n = 1) {
    readBin(bytes[offset + seq_len(2 * n)], "integer", n, 2, endian = "little")
  }
  long <- function(offset) sum(as.integer(bytes[offset + 1:4]) * 256^(0:3))
  n <- shorts(156)
  resolution_nv <- if (n %in% 1:12) shorts(206, n)
  if (is.null(resolution_nv) || any(resolution_nv <= 0) || long(22) < ishne_header_bytes) {
    abort_avnode("format", "{.file {path}} is not a valid ISHNE file: its number of leads, their
      resolution or the offset of its samples is impossible.", call = call)
  }
  channels <- data.frame(
    file = normalizePath(path), format = 16, offset = long(22), frame_size = n,
    position = seq_len(n) - 1, per_frame = 1, skew = 0, gain = 1e6 / resolution_nv, baseline = 0,
    missing = -32768
  )
  channels$n_held <- frames_in_file(channels)
  held <- channels$n_held[1]
  # Writers count the samples of one lead, or of all, or leave 0.
  stated <- long(14)
  n_frames <- if (stated == 0 || stated == held * n) held else stated
  if (n_frames > held) abort_truncated(path, held, n_frames, "samples", call)

  names <- lead_names(ishne_leads[match(shorts(158, n), seq_along(ishne_leads) + 1)])
  chosen <- choose_leads(names, leads %||% seq_len(n), call)
  channels <- cbind(channels[chosen, ], lead = seq_along(chosen))
  date <- shorts(138, 3)
  start <- wfdb_start(
    paste(shorts(150, 3), collapse = ":"), sprintf("%d/%d/%d", date[1], date[2], date[3])
  )
  segment <- list(first = 0, n_frames = n_frames, channels = channels)
  ecg_from_segments(names[chosen], list(segment), n_frames, shorts(272), start, call)
}
