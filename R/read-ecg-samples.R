# Samples from binary files, which all formats store as a run of frames.
#
# A segment is list(first, n_frames, channels), with `first` in frames. `channels` has a row of
# new_channels() for each of its leads, with `lead` (its column in the ECG) and `n_held` (the frames
# in its file). A segment that starts inside its file has `skipped` frames. `first` and `skew` may
# hold parts of a frame. A channel in format 8 also has `levels`. A segment with gaps between its
# frames has `frame_starts`: the sample of the ECG at which each begins.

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

# A row for each signal, in the order of its `file`, whose frames begin after `offset` bytes. Of a
# frame's `frame_size` samples, its `per_frame` begin at `position` (from 0), `skew` frames late.
# `in_mv` says whether `gain` and `baseline` give a voltage. The code for a `missing` sample is by
# default the format's lowest.
new_channels <- function(file, format, offset, gain, baseline = 0, in_mv = TRUE, per_frame = 1,
                         skew = 0, missing = NULL, ...) {
  missing <- missing %||% ifelse(format == 8, Inf, -2^(sample_format(format)$bits - 1))
  x <- data.frame(file, format, offset, gain, baseline, in_mv, per_frame, skew, missing, ...)
  x$frame_size <- stats::ave(x$per_frame, x$file, FUN = sum)
  x$position <- stats::ave(x$per_frame, x$file, FUN = cumsum) - x$per_frame
  x
}

frames_in_file <- function(channels) {
  packing <- sample_format(channels$format)
  n_bytes <- content_size(channels$file) - channels$offset
  pmax(0, floor(n_bytes * packing$samples / packing$bytes) %/% channels$frame_size)
}

# NA for a unit that is no voltage.
units_per_mv <- function(unit) {
  scales <- c(v = 1e-3, mv = 1, uv = 1e3, nv = 1e6)
  unname(scales[fold_case(sub("^(\u00c2?\u00b5|\u03bc)", "u", unit))])
}

ecg_from_segments <- function(leads, segments, n_frames, frame_hz, start) {
  channels <- lapply(segments, `[[`, "channels")
  per_frame <- shared_count(gathered(channels, "per_frame"))
  uncalibrated <- gathered(channels, "lead")[gathered(channels, "in_mv") == FALSE]
  end_of <- function(segment) {
    starts <- segment[["frame_starts"]]
    if (is.null(starts)) segment$first + segment$n_frames else max(starts) / per_frame + 1
  }
  new_ecg(
    leads, frame_hz * per_frame, round(n_frames * per_frame), start,
    segments = segments, per_frame = per_frame, segment_ends = vapply(segments, end_of, 0),
    in_mv = !seq_along(leads) %in% uncalibrated
  )
}

# The `bytes` that hold `n` frames from frame `first` of a channel's file. They hold `n_values`, of
# which the first `n_before` are packed together with the first frame but belong to earlier ones.
read_frame_bytes <- function(channel, first, n) {
  if (!isTRUE(frames_in_file(channel) >= first + n) || file.access(channel$file, 4) != 0) {
    abort_avnode("file", "{.file {channel$file}} has been moved or cut since {.fn read_ecg}
      opened it.")
  }
  packing <- sample_format(channel$format)
  start <- first * channel$frame_size
  n_before <- start %% packing$samples
  n_values <- n_before + n * channel$frame_size
  skip <- channel$offset + start %/% packing$samples * packing$bytes
  bytes <- read_bytes(channel$file, ceiling(n_values / packing$samples) * packing$bytes, skip)
  list(bytes = bytes, n_values = n_values, n_before = n_before)
}

# The same frames as a matrix with a column for each.
read_frames <- function(channel, first, n) {
  packed <- read_frame_bytes(channel, first, n)
  values <- .Call(C_ecg_decode, packed$bytes, channel$format, packed$n_values)
  if (packed$n_before > 0) values <- values[-seq_len(packed$n_before)]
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

# The frames of a segment that hold the `n` samples from sample `first`: the number of the first
# (from 0) as `from`, and as `rows` the place of each of their samples among the `n`.
frames_holding <- function(segment, per_frame, first, n) {
  starts <- segment[["frame_starts"]]
  if (is.null(starts)) {
    ahead <- round(segment$first * per_frame) - first
    from <- max((-ahead) %/% per_frame, 0)
    to <- min(ceiling((n - ahead) / per_frame), segment$n_frames)
    return(list(from = from, rows = ahead + from * per_frame + seq_len((to - from) * per_frame)))
  }
  span <- findInterval(first + c(-per_frame, n - 1), starts)
  ahead <- starts[span[1] + seq_len(diff(span))] - first
  list(from = span[1], rows = rep(ahead, each = per_frame) + seq_len(per_frame))
}

# `n` samples from sample `first` (from 0), with a column for each lead.
ecg_samples <- function(ecg, first, n) {
  if (!is.null(ecg[["samples"]])) {
    return(ecg$samples[first + seq_len(n), , drop = FALSE] + 0) # a table's may be integers
  }
  per_frame <- ecg$per_frame
  out <- matrix(NA_real_, n, length(ecg$leads))
  for (segment in ecg$segments[ecg$segment_ends * per_frame > first]) {
    if (round(segment$first * per_frame) >= first + n) break
    held <- frames_holding(segment, per_frame, first, n)
    wanted <- which(held$rows >= 1 & held$rows <= n)
    loaded <- NULL
    for (i in seq_len(nrow(segment$channels))) {
      channel <- lapply(segment$channels, `[`, i)
      n_left <- channel$n_held - ceiling(channel$skew) - held$from
      count <- min(length(held$rows) / per_frame, n_left)
      if (count <= 0) next
      in_file <- (segment$skipped %||% 0) + held$from + floor(channel$skew)
      if (!identical(loaded, channel[c("file", "skew")])) {
        frames <- read_frames(channel, in_file, count + (channel$skew %% 1 > 0))
        loaded <- channel[c("file", "skew")]
      }
      # Past the end of a file that is skewed, the values are NA.
      values <- channel_values(frames, in_file, channel, per_frame)
      out[held$rows[wanted], channel$lead] <- values[wanted]
    }
  }
  out
}

# The stretches that no segment covers, as a matrix with a row of `from` and `to` in s for each.
ecg_gaps <- function(ecg) {
  if (!is.null(ecg[["samples"]])) {
    return(cbind(from = numeric(), to = numeric()))
  }
  frame_s <- ecg$per_frame / ecg$rate_hz
  from <- frame_s * c(0, ecg$segment_ends)
  to <- c(frame_s * vapply(ecg$segments, `[[`, 0, "first"), ecg_seconds(ecg))
  cbind(from, to)[to - from > 0.5 / ecg$rate_hz, , drop = FALSE]
}

# Whether each stretch from `from` to `to` s reaches beyond the gap in which it may begin.
has_samples <- function(ecg, from, to) {
  gaps <- ecg_gaps(ecg)
  gap_ends <- c(-Inf, unname(gaps[, "to"]))
  pmin(to, ecg_seconds(ecg)) > gap_ends[findInterval(from, gaps[, "from"]) + 1]
}
