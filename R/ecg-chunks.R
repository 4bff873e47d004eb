# Long recordings are analysed in chunks. Each is read with margins that are wider than anything
# the analysis looks at, and the margins are dropped, so the seams leave no trace.

# The rates of src/core/ecg/signal.h.
ecg_work_hz <- 200
fwave_hz <- 50

# The filters need a second, and an RR interval two beats.
min_ecg_seconds <- 2

check_ecg <- function(ecg) {
  if (rlang::is_string(ecg)) ecg <- read_ecg(ecg)
  if (inherits(ecg, "ecg_fwaves")) {
    abort_avnode("argument", "{.arg ecg} holds f-waves alone. Give the ECG itself.")
  }
  check_class(ecg, "ecg", "read_ecg()")
  if (ecg_seconds(ecg) < min_ecg_seconds) {
    abort_avnode("short", "The ECG is too short: it lasts {signif(ecg_seconds(ecg), 2)} s, and
      analysis needs {min_ecg_seconds} s.")
  }
  if (ecg$rate_hz < min_lead_hz) {
    abort_avnode("unsupported", "A sampling rate of {ecg$rate_hz} Hz is unsupported: analysis needs
      {min_lead_hz} Hz.")
  }
  ecg
}

# A chunk holds about this many samples of all leads, which bounds its memory. It is long enough
# that its margins cost little, and a multiple of the `step` on which all frames and blocks fall.
chunk_samples <- 7e5
chunk_limits_s <- c(step = 10, min = 120, max = 1800)

chunk_seconds <- function(ecg) {
  per_second <- max(ecg$rate_hz, ecg_work_hz) * length(ecg$leads)
  limits <- as.list(chunk_limits_s)
  min(limits$max, max(limits$min, limits$step * round(chunk_samples / limits$step / per_second)))
}

# From this length on, in s, a stage of the analysis leaves enough behind to be worth collecting.
min_collected_s <- 4 * 3600

# What has outlived a few chunks is freed only by a full collection, which R would put off.
collect_garbage <- function(ecg) {
  if (ecg_seconds(ecg) >= min_collected_s) gc()
}

# Each chunk at work holds its own samples, so memory limits the threads.
max_chunks_at_once <- 4

# Calls `f(from, to)` with the limits in s of a few chunks at a time, and joins the lists that it
# returns, which have an element for each chunk. The last `to` may lie past the end. Chunks that lie
# wholly in a gap of the file are passed over, unless `with_gaps`.
map_chunks <- function(ecg, label, f, with_gaps = FALSE) {
  size <- chunk_seconds(ecg)
  starts <- size * (seq_len(ceiling(ecg_seconds(ecg) / size)) - 1)
  if (!with_gaps) starts <- starts[starts == 0 | has_samples(ecg, starts, starts + size)]
  batches <- split(starts, (seq_along(starts) - 1) %/% min(engine_threads(), max_chunks_at_once))
  bar <- local_progress_bar(label, length(batches))
  do.call(c, lapply(unname(batches), function(from) {
    advance_bar(bar)
    # R would let the bytes of many chunks pile up.
    if (from[1] > 0) gc(full = FALSE)
    f(from, from + size)
  }))
}

# What the C code needs to filter the ECG from `from` to `to` s, as far as the recording reaches.
chunk_source <- function(ecg, from, to) {
  to <- min(to, ecg_seconds(ecg))
  first <- floor(from * ecg$rate_hz)
  n <- min(ceiling(to * ecg$rate_hz), ecg$n_samples) - first
  c(packed_samples(ecg, first, n) %||% list(samples = ecg_samples(ecg, first, n)), list(
    rate_hz = ecg$rate_hz, offset = from * ecg$rate_hz - first,
    n_out = ceiling(round((to - from) * ecg_work_hz, 4))
  ))
}

# The bytes of ecg_samples(), for the threads to decode. NULL unless all leads lie side by side in
# one file, as in most long recordings.
packed_samples <- function(ecg, first, n) {
  if (!is.null(ecg$samples)) {
    return(NULL)
  }
  span <- c(first %/% ecg$per_frame, ceiling((first + n) / ecg$per_frame))
  segment <- ecg$segments[ecg$segment_ends > span[1]][1][[1]]
  if (is.null(segment) || !holds_plainly(segment, ecg, span - segment$first)) {
    return(NULL)
  }
  channels <- segment$channels
  channel <- lapply(channels, `[`, 1)
  from <- (segment$skipped %||% 0) + span[1] - segment$first
  packed <- read_frame_bytes(channel, from, diff(span))
  c(lapply(channels[c("gain", "baseline", "missing")], as.double), packed, list(
    n_samples = n, format = channel$format, frame_size = channel$frame_size,
    per_frame = ecg$per_frame, skipped = first %% ecg$per_frame,
    position = as.double(channels$position + packed$n_before)
  ))
}

# Whether the frames from `span[1]` to `span[2]` of a segment hold every lead, and all in one way.
holds_plainly <- function(segment, ecg, span) {
  channels <- segment$channels
  if (!identical(as.double(channels$lead), as.double(seq_along(ecg$leads)))) {
    return(FALSE)
  }
  layouts <- lapply(channels[c("file", "format", "offset", "frame_size")], unique)
  all(
    lengths(layouts) == 1, is.null(segment[["frame_starts"]]),
    span %% 1 == 0, span[1] >= 0, span[2] <= c(segment$n_frames, channels$n_held),
    channels$skew == 0, channels$per_frame == ecg$per_frame,
    channels$format %in% c(16, 24, 32, 61, 80, 160, 212)
  )
}
