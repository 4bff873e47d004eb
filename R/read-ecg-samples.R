# Samples from binary files, which all formats store as a run of frames.
#
# A segment is list(first, n_frames, channels), with `first` in frames. `channels` has a row for
# each of its leads: `lead` (its column in the ECG), `file`, `format`, `offset` (bytes before the
# first frame), `frame_size` (samples of all signals in a frame), `position` (of its first sample in
# a frame, from 0), `per_frame`, `skew` (frames), `n_held` (frames in the file), `gain`, `baseline`
# and `missing` (the code for it). A segment that starts inside its file has `skipped` frames.

# Each format packs `samples` of `bits` into `bytes`.
sample_formats <- data.frame(
  format = c(16, 24, 32, 61, 80, 160, 212, 310, 311),
  bits = c(16, 24, 32, 16, 8, 16, 12, 10, 10),
  samples = c(1, 1, 1, 1, 1, 1, 2, 3, 3),
  bytes = c(2, 3, 4, 2, 1, 2, 3, 4, 4)
)

sample_format <- function(format) {
  lapply(sample_formats, `[`, match(format, sample_formats$format))
}

frames_in_file <- function(channels) {
  packing <- sample_format(channels$format)
  samples <- floor((file.size(channels$file) - channels$offset) * packing$samples / packing$bytes)
  pmax(0, samples %/% channels$frame_size)
}

abort_truncated <- function(path, held, claimed, what, call) {
  abort_avnode("truncated", "{.file {path}} is truncated: it holds {format_count(held)} of the
    {format_count(claimed)} {what} that its header states.", call = call)
}

units_per_mv <- function(unit) {
  scale <- c(v = 1e-3, uv = 1e3, nv = 1e6)[tolower(sub("^(\u00c2?\u00b5|\u03bc)", "u", unit))]
  unname(ifelse(is.na(scale), 1, scale))
}

ecg_from_segments <- function(leads, segments, n_frames, frame_hz, start, call) {
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  counts <- unlist(lapply(segments, function(segment) segment$channels$per_frame))
  per_frame <- Reduce(divisor, unique(counts)) %||% 1
  new_ecg(
    leads, frame_hz * per_frame, n_frames * per_frame, start, call,
    segments = segments, per_frame = per_frame,
    segment_ends = vapply(segments, function(segment) segment$first + segment$n_frames, 0)
  )
}

# `n` frames from frame `first` of a channel's file, as a matrix with a column for each frame.
read_frames <- function(channel, first, n) {
  if (!isTRUE(frames_in_file(channel) >= first + n) || file.access(channel$file, 4) != 0) {
    abort_avnode("file", "{.file {channel$file}} has been moved or cut since {.fn read_ecg}
      opened it.", call = NULL)
  }
  packing <- sample_format(channel$format)
  skipped <- (first * channel$frame_size) %% packing$samples
  count <- skipped + n * channel$frame_size
  connection <- file(channel$file, "rb", raw = TRUE)
  on.exit(close(connection))
  packs_before <- (first * channel$frame_size) %/% packing$samples
  seek(connection, channel$offset + packs_before * packing$bytes)
  bytes <- readBin(connection, "raw", ceiling(count / packing$samples) * packing$bytes)
  values <- .Call(C_ecg_decode, bytes, channel$format, count)
  if (skipped > 0) values <- values[-seq_len(skipped)]
  dim(values) <- c(channel$frame_size, n)
  values
}

channel_values <- function(frames, channel, per_frame) {
  values <- frames[channel$position + seq_len(channel$per_frame), ]
  values[values == channel$missing] <- NA
  ratio <- channel$per_frame / per_frame
  if (ratio > 1) values <- colMeans(matrix(values, ratio))
  (values - channel$baseline) / channel$gain
}

# `n` samples from sample `first` (from 0), with a column for each lead.
ecg_samples <- function(ecg, first, n) {
  if (!is.null(ecg$samples)) {
    return(ecg$samples[first + seq_len(n), , drop = FALSE])
  }
  per_frame <- ecg$per_frame
  span <- c(first %/% per_frame, ceiling((first + n) / per_frame))
  out <- matrix(NA_real_, diff(span) * per_frame, length(ecg$leads))
  for (segment in ecg$segments[ecg$segment_ends > span[1]]) {
    if (segment$first >= span[2]) break
    from <- max(span[1] - segment$first, 0)
    loaded <- NULL
    for (i in seq_len(nrow(segment$channels))) {
      channel <- lapply(segment$channels, `[`, i)
      count <- min(span[2] - segment$first, segment$n_frames, channel$n_held - channel$skew) - from
      if (count <= 0) next
      if (!identical(loaded, channel[c("file", "skew")])) {
        frames <- read_frames(channel, (segment$skipped %||% 0) + from + channel$skew, count)
        loaded <- channel[c("file", "skew")]
      }
      rows <- (segment$first + from - span[1]) * per_frame + seq_len(count * per_frame)
      out[rows, channel$lead] <- channel_values(frames, channel, per_frame)
    }
  }
  if (nrow(out) == n) out else out[first - span[1] * per_frame + seq_len(n), , drop = FALSE]
}
