# Samples from binary files, which all formats store as a run of frames.
#
# A segment is list(first, n_frames, channels), with `first` in frames. `channels` has a row for
# each of its leads: `lead` (its column in the ECG), `file`, `format`, `offset` (bytes before the
# first frame), `frame_size` (samples of all signals in a frame), `position` (of its first sample in
# a frame, from 0), `per_frame`, `skew` (frames), `n_held` (frames in the file), `gain`, `baseline`
# and `missing` (the code for it). A segment that starts inside its file has `skipped` frames.
# `first` and `skew` may hold parts of a frame. A channel in format 8 also has `levels`.

# Each format packs `samples` of `bits` into `bytes`.
sample_formats <- data.frame(
  format = c(8, 16, 24, 32, 61, 80, 160, 212, 310, 311),
  bits = c(8, 16, 24, 32, 16, 8, 16, 12, 10, 10),
  samples = c(1, 1, 1, 1, 1, 1, 1, 2, 3, 3),
  bytes = c(1, 2, 3, 4, 2, 1, 2, 3, 4, 4)
)

sample_format <- function(format) {
  lapply(sample_formats, `[`, match(format, sample_formats$format))
}

frames_in_file <- function(channels) {
  packing <- sample_format(channels$format)
  samples <- floor((file.size(channels$file) - channels$offset) * packing$samples / packing$bytes)
  pmax(0, samples %/% channels$frame_size)
}

units_per_mv <- function(unit) {
  scale <- c(v = 1e-3, uv = 1e3, nv = 1e6)[tolower(sub("^(\u00c2?\u00b5|\u03bc)", "u", unit))]
  unname(ifelse(is.na(scale), 1, scale))
}

ecg_from_segments <- function(leads, segments, n_frames, frame_hz, start, call) {
  counts <- unlist(lapply(segments, function(segment) segment$channels$per_frame))
  per_frame <- shared_count(counts)
  new_ecg(
    leads, frame_hz * per_frame, round(n_frames * per_frame), start, call,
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

channel_rows <- function(channel) {
  channel$position + seq_len(channel$per_frame)
}

# Format 8 holds differences. Its level is noted after every so many frames, so that a stretch can
# be read without all that comes before it.
level_frames <- 2^16

difference_levels <- function(channel) {
  firsts <- (seq_len(channel$n_held %/% level_frames) - 1) * level_frames
  rise <- function(first) sum(read_frames(channel, first, level_frames)[channel_rows(channel), ])
  cumsum(c(channel$initial, vapply(firsts, rise, 0)))
}

# The channel's values in `frames`, which begin at frame `first`, at `per_frame` samples a frame.
channel_values <- function(frames, first, channel, per_frame) {
  values <- frames[channel_rows(channel), ]
  if (channel$format == 8) {
    block <- first %/% level_frames
    before <- read_frames(channel, block * level_frames, first %% level_frames)
    values <- channel$levels[[1]][block + 1] + sum(before[channel_rows(channel), ]) + cumsum(values)
  }
  late <- round(channel$skew %% 1 * channel$per_frame)
  if (late > 0) values <- values[late + seq_len(length(values) - channel$per_frame)]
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
  out <- matrix(NA_real_, n, length(ecg$leads))
  for (segment in ecg$segments[ecg$segment_ends * per_frame > first]) {
    ahead <- round(segment$first * per_frame) - first
    if (ahead >= n) break
    from <- max((-ahead) %/% per_frame, 0)
    to <- min(ceiling((n - ahead) / per_frame), segment$n_frames)
    loaded <- NULL
    for (i in seq_len(nrow(segment$channels))) {
      channel <- lapply(segment$channels, `[`, i)
      count <- min(to, channel$n_held - ceiling(channel$skew)) - from
      if (count <= 0) next
      in_file <- (segment$skipped %||% 0) + from + floor(channel$skew)
      if (!identical(loaded, channel[c("file", "skew")])) {
        frames <- read_frames(channel, in_file, count + (channel$skew %% 1 > 0))
        loaded <- channel[c("file", "skew")]
      }
      values <- channel_values(frames, in_file, channel, per_frame)
      before <- ahead + from * per_frame
      if (before + length(values) < 1) next
      rows <- max(1, before + 1):min(n, before + length(values))
      if (length(rows) < length(values)) values <- values[rows - before]
      out[rows, channel$lead] <- values
    }
  }
  out
}
