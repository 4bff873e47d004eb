# EDF, EDF+ and BDF.

# Header -------------------------------------------------------------------------------------------

# The header of EDF, EDF+ and BDF (Kemp 1992, Kemp and Olivan 2003): text in fields of fixed width.
# It is parsed here because recorders bend the format in ways that edfReader rejects or misreads.

edf_fields <- c(
  version = 8, patient = 80, recording = 80, date = 8, time = 8, header_bytes = 8, marker = 44,
  n_records = 8, duration = 8, n_signals = 4
)
edf_signal_fields <- c(
  label = 16, transducer = 80, unit = 8, physical_min = 8, physical_max = 8, digital_min = 8,
  digital_max = 8, filter = 80, per_record = 8, reserved = 32
)

# The version, and no line end where a text that begins with "0" would have one.
is_edf <- function(bytes) {
  starts_with_bytes(bytes, c(0xff, charToRaw("BIOSEMI"))) ||
    (starts_with_bytes(bytes, charToRaw("0       ")) && !any(bytes[1:184] == as.raw(10)))
}

# A list with `n` strings for each of the `widths`.
edf_text <- function(bytes, widths, n = 1) {
  codes <- as.integer(bytes)
  ends <- cumsum(rep(widths, each = n))
  text <- substring(intToUtf8(pmax(codes, 32)), c(0, ends[-length(ends)]) + 1, ends)
  split(trimws(text), rep(names(widths), each = n))
}

edf_number <- function(text) {
  suppressWarnings(as.numeric(chartr(",", ".", text)))
}

# `n_records` counts whole records of `duration` s. `signals` has a row for each signal.
read_edf_header <- function(path, partial) {
  size <- content_size(path)
  if (size < 256) abort_avnode("short", "{.file {path}} is too short for EDF.")
  bytes <- read_bytes(path, 256 * (max_ecg_signals + 1))
  fields <- edf_text(bytes[1:256], edf_fields)
  n <- edf_number(fields$n_signals)
  offset <- 256 * (n + 1)
  check_header_limit(path, n, max_ecg_signals, "signals")
  if (!n %in% seq_len(max_ecg_signals) || !identical(edf_number(fields$header_bytes), offset)) {
    abort_invalid(path, "EDF", "its number of signals does not fit its header")
  }
  check_whole(path, size, offset, "bytes of header")
  signals <- as.data.frame(edf_text(bytes[257:offset], edf_signal_fields, n))
  numeric <- grep("_m(in|ax)$|per_record", names(signals))
  signals[numeric] <- lapply(signals[numeric], edf_number)
  stated <- edf_number(fields$n_records)
  if (!isTRUE(all(signals$per_record >= 1, c(signals$per_record, stated) %% 1 == 0))) {
    abort_invalid(path, "EDF", "its record sizes are malformed")
  }
  bits <- if (bytes[1] == 0xff) 24 else 16
  held <- (size - offset) %/% (sum(signals$per_record) * bits / 8)
  check_whole(path, held, max(1, stated), "records", partial)
  list(
    signals = signals, offset = offset, bits = bits, duration = edf_number(fields$duration),
    # A recorder that was not stopped leaves -1 or 0.
    n_records = if (stated < 1) held else min(held, stated),
    interrupted = grepl("^[EB]DF[+]D", fields$marker), start = edf_start(fields, path)
  )
}

# Anonymisers write the format's first day, or that of the century, and often midnight.
edf_start <- function(fields, path) {
  parts <- function(text) c(edf_number(strsplit(text, "[^0-9]+")[[1]]), NA, NA, NA)[1:3]
  day <- parts(fields$date)
  year <- day[3] + if (isTRUE(day[3] >= 85)) 1900 else 2000
  date <- as.Date(paste(year, day[2], day[1]), "%Y %m %d")
  if (format(date) %in% c("1985-01-01", "2000-01-01")) date <- as.Date(NA)
  hour <- parse_clock_hour(paste(parts(fields$time), collapse = ":"))
  if (!is.na(hour) && (hour > 0 || !is.na(date))) {
    return(new_start(hour, date))
  }
  inform_avnode("assumed", c(
    "The start of {.file {path}}, {fields$date} at {fields$time}, is anonymised or blank, so its
     clock time is unknown.",
    i = "Give it with {.arg start}."
  ))
  new_start()
}

# Signals ------------------------------------------------------------------------------------------

# The signals of EDF, EDF+ and BDF, read as frames with one data record to a frame.

read_ecg_edf <- function(path, options) {
  header <- read_edf_header(path, options$partial)
  channels <- edf_channels(header, path)
  is_notes <- grepl("^[eb]df annotations", fold_case(header$signals$label))
  ordinary <- which(!is_notes)
  if (length(ordinary) == 0) abort_invalid(path, "EDF", "it holds annotations and no signal")
  if (!isTRUE(header$duration > 0 && is.finite(header$duration))) {
    abort_invalid(path, "EDF", "its records have no duration")
  }
  labels <- header$signals$label[ordinary]
  chosen <- choose_leads(labels, options$leads, channels$per_frame[ordinary], 1 / header$duration)
  used <- cbind(channels[ordinary[chosen], ], lead = seq_along(chosen))
  if (!all(is.finite(c(used$gain, used$baseline, 1 / used$gain)))) {
    abort_invalid(path, "EDF", "its calibration is malformed")
  }
  onsets <- edf_onsets(channels[which(is_notes)[1], ], header, path)
  per_frame <- shared_count(used$per_frame)
  starts <- edf_record_starts(onsets - onsets[1], header$duration, per_frame, path)
  ecg_from_segments(
    names(chosen), edf_segments(starts, used, per_frame, header$duration),
    max(starts) / per_frame + 1, 1 / header$duration,
    shift_start(zoned_start(header$start, options$tz), onsets[1])
  )
}

edf_channels <- function(header, path) {
  signals <- header$signals
  step <- (signals$physical_max - signals$physical_min) /
    (signals$digital_max - signals$digital_min)
  zero <- signals$digital_max - signals$physical_max / step
  # An empty range marks a signal that is not calibrated.
  raw <- signals$physical_max == signals$physical_min | signals$digital_max <= signals$digital_min
  per_mv <- units_per_mv(signals$unit)
  new_channels(
    normalizePath(path), header$bits, header$offset,
    per_frame = signals$per_record, missing = Inf,
    n_held = header$n_records, gain = ifelse(is.na(per_mv), 1, per_mv) / ifelse(raw, 1, step),
    baseline = ifelse(raw, 0, zero), in_mv = !raw & !is.na(per_mv)
  )
}

# When each record starts, in s. In EDF+ its annotations begin with that onset, such as "+12.5".
edf_onsets <- function(channel, header, path) {
  records <- seq_len(header$n_records) - 1
  if (is.na(channel$file)) {
    if (header$interrupted) abort_invalid(path, "EDF", "it is interrupted, but has no annotations")
    return(records * header$duration)
  }
  # The last onset gives away interruptions that the header does not declare.
  ends <- vapply(range(records), \(record) read_edf_onsets(channel, record, 1), 0)
  if (!header$interrupted && !isTRUE(diff(ends) > (max(records) + 0.5) * header$duration)) {
    return(records * header$duration + if (is.finite(ends[1])) ends[1] else 0)
  }
  at_once <- ceiling(edf_block_samples / channel$frame_size)
  unlist(lapply(seq(0, max(records), by = at_once), function(first) {
    read_edf_onsets(channel, first, min(at_once, header$n_records - first))
  }))
}

# Onsets are gathered from blocks of about this many samples.
edf_block_samples <- 2e6
max_edf_onset_bytes <- 30

# The onsets of `n` records from record `first` (from 0). The byte 20 or 21 ends an onset.
read_edf_onsets <- function(channel, first, n) {
  width <- channel$format / 8
  n_bytes <- min(max_edf_onset_bytes, width * channel$per_frame)
  places <- outer(seq_len(n_bytes), width * channel$frame_size * (seq_len(n) - 1), `+`)
  skip <- channel$offset + width * (channel$position + channel$frame_size * first)
  codes <- as.integer(read_bytes(channel$file, max(places), skip)[places])
  codes[codes <= 21 | codes > 126] <- utf8ToInt("|")
  ends <- n_bytes * seq_len(n)
  edf_number(sub("[|].*", "", substring(intToUtf8(codes), ends - n_bytes + 1, ends)))
}

# Writers round onsets, often to 1 ms. A record follows on from the last until its onset is further
# off than such rounding, in samples and in s, explains.
edf_onset_slack <- c(samples = 0.6, s = 0.0006)

# The sample (from 0) at which each record starts. Each is measured against its own onset, and not
# against the record before it, so gaps of less than a sample add up.
edf_record_starts <- function(onsets, duration, per_frame, path) {
  unbroken <- per_frame * (seq_along(onsets) - 1)
  late <- onsets / duration * per_frame - unbroken
  slack <- max(edf_onset_slack * c(1, per_frame / duration))
  # Records may overlap by a few roundings or by the 0.2% of a fast clock, but never by half.
  max_overlap <- min(per_frame / 2, max(4 * slack, per_frame / 500))
  if (!all(is.finite(late)) || any(diff(late) < -max_overlap)) {
    abort_invalid(path, "EDF", "the onsets of its records do not ascend")
  }
  shift <- 0
  for (i in seq_along(late)) {
    if (abs(late[i] - shift) > slack) shift <- round(late[i])
    late[i] <- shift
  }
  cummax(unbroken + late)
}

# A longer gap, in s, ends a segment. Shorter ones lie within it, and cost no extra reading.
max_inner_gap_s <- 60

edf_segments <- function(starts, channels, per_frame, duration) {
  opens <- c(TRUE, (diff(starts) / per_frame - 1) * duration > max_inner_gap_s)
  lapply(unname(split(seq_along(starts), cumsum(opens))), function(records) {
    own <- starts[records]
    list(
      first = own[1] / per_frame, skipped = records[1] - 1, n_frames = length(own),
      channels = channels, frame_starts = if (any(diff(own) != per_frame)) own
    )
  })
}
