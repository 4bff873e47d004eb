# The signals of EDF, EDF+ and BDF, read as frames with one data record to a frame.

read_ecg_edf <- function(path, leads, partial, call) {
  header <- read_edf_header(path, partial, call)
  channels <- edf_channels(header, path)
  is_notes <- grepl("^[EB]DF Annotations", header$signals$label, ignore.case = TRUE)
  ordinary <- which(!is_notes)
  if (length(ordinary) == 0) abort_edf(path, "it holds annotations and no signal", call)
  if (!isTRUE(header$duration > 0 && is.finite(header$duration))) {
    abort_edf(path, "its records have no duration", call)
  }
  names <- lead_names(header$signals$label[ordinary])
  chosen <- choose_leads(names, leads, call, channels$per_frame[ordinary], 1 / header$duration)
  used <- cbind(channels[ordinary[chosen], ], lead = seq_along(chosen))
  if (!all(is.finite(c(used$gain, used$baseline, 1 / used$gain)))) {
    abort_edf(path, "its calibration is malformed", call)
  }
  onsets <- edf_onsets(channels[which(is_notes)[1], ], header, path, call)
  runs <- edf_runs((onsets - onsets[1]) / header$duration, shared_count(used$per_frame), path, call)
  segments <- Map(function(first, skipped, n_frames) {
    list(first = first, skipped = skipped, n_frames = n_frames, channels = used)
  }, runs$first, runs$skipped, runs$n_frames)
  ecg_from_segments(
    names[chosen], segments, max(runs$first + runs$n_frames), 1 / header$duration,
    shift_start(header$start, onsets[1]), call
  )
}

edf_channels <- function(header, path) {
  signals <- header$signals
  step <- (signals$physical_max - signals$physical_min) /
    (signals$digital_max - signals$digital_min)
  zero <- signals$digital_max - signals$physical_max / step
  # An empty range marks a signal that is not calibrated.
  raw <- signals$physical_max == signals$physical_min | signals$digital_max <= signals$digital_min
  counts <- signals$per_record
  data.frame(
    file = normalizePath(path), format = header$bits, offset = header$offset,
    frame_size = sum(counts), position = cumsum(counts) - counts, per_frame = counts, skew = 0,
    n_held = header$n_records, gain = units_per_mv(signals$unit) / ifelse(raw, 1, step),
    baseline = ifelse(raw, 0, zero), missing = Inf
  )
}

# When each record starts, in s. In EDF+ its annotations begin with that onset, such as "+12.5".
edf_onsets <- function(channel, header, path, call) {
  records <- seq_len(header$n_records) - 1
  if (is.na(channel$file)) {
    if (header$interrupted) abort_edf(path, "it is interrupted, but has no annotations", call)
    return(records * header$duration)
  }
  width <- channel$format / 8
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  onset_of <- function(record) {
    seek(connection, channel$offset + width * (channel$position + channel$frame_size * record))
    codes <- as.integer(readBin(connection, "raw", min(30, width * channel$per_frame)))
    edf_number(intToUtf8(codes[cumsum(codes <= 21) == 0]))
  }
  # The last onset gives away interruptions that the header does not declare.
  ends <- vapply(range(records), onset_of, 0)
  if (header$interrupted || isTRUE(diff(ends) > (max(records) + 0.5) * header$duration)) {
    return(vapply(records, onset_of, 0))
  }
  records * header$duration + if (is.finite(ends[1])) ends[1] else 0
}

# The unbroken runs of records, for onsets `at` in records. Each starts on its nearest sample.
edf_runs <- function(at, per_frame, path, call) {
  lost <- diff(at) - 1
  slack <- max(0.001, 1 / per_frame)
  if (!all(is.finite(at)) || any(lost < -min(0.5, 2 * slack))) {
    abort_edf(path, "the onsets of its records do not ascend", call)
  }
  starts <- which(c(TRUE, lost > min(0.5, slack)))
  list(
    first = round(at[starts] * per_frame) / per_frame, skipped = starts - 1,
    n_frames = diff(c(starts, length(at) + 1))
  )
}
