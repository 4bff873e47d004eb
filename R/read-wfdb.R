# WFDB records: their files, headers and signals.

# Files --------------------------------------------------------------------------------------------

# The files of a WFDB record. Records copied from CDs and Windows machines often have their names in
# capitals, which the header does not know.

# The usual names of annotation files, the most trusted first.
wfdb_annotators <- c("atr", "qrsc", "qrs", "ecg", "ann", "ari", "wqrs", "gqrs", "sqrs", "xqrs")

# Each `stem` with its `extension`, as that file exists (in capitals, or packed) or else as given.
with_extension <- function(stem, extension) {
  capitals <- upper_case(extension)
  files <- sprintf("%s.%s", stem, extension)
  capitalised <- paste0(substr(capitals, 1, 1), substring(extension, 2))
  for (other in list(capitals, capitalised, paste0(extension, ".gz"))) {
    candidates <- sprintf("%s.%s", stem, other)
    better <- !file.exists(files) & file.exists(candidates)
    files[better] <- candidates[better]
  }
  files
}

wfdb_sibling <- function(path, extension) {
  files <- with_extension(tools::file_path_sans_ext(without_gz(path)), extension)
  replace(files, extension == file_extension(path), path)
}

# A record may be named without an extension.
record_path <- function(path) {
  header <- with_extension(path, "hea")
  if (!utils::file_test("-f", path) && file.exists(header)) header else path
}

annotations_beside <- function(path) {
  files <- wfdb_sibling(path, wfdb_annotators)
  files[utils::file_test("-f", files)]
}

# The paths of the files that the header at `path` names: absolute, or from the header's folder.
named_files <- function(names, path) {
  is_absolute <- grepl("^([/\\\\]|[A-Za-z]:[/\\\\])", names, perl = TRUE)
  files <- file.path(normalizePath(dirname(path)), names)
  files[is_absolute] <- names[is_absolute]
  for (file in unique(files[!file.exists(files)])) {
    listed <- Filter(validEnc, dir(dirname(file)))
    alike <- listed[fold_case(without_gz(listed)) == fold_case(basename(file))]
    if (length(alike) == 1) files[files == file] <- file.path(dirname(file), alike)
  }
  files
}

segment_headers <- function(records, path) {
  named_files(sprintf("%s.hea", records), path)
}

# Where a header's signals are: in the headers of its segments, or in signal files. "~" is none.
wfdb_signal_files <- function(header, path) {
  if (header$segmented) {
    return(segment_headers(setdiff(wfdb_segment_list(header)$record, "~"), path))
  }
  names <- vapply(utils::head(header$lines, max(0, header$n_signals)), `[`, "", 1)
  named_files(setdiff(names, "~"), path)
}

# A header may come with annotations alone.
has_wfdb_signals <- function(header, path) {
  any(file.exists(wfdb_signal_files(header, path)))
}

# Every existing file that belongs to the recording at `path`: itself first, and for a WFDB record
# its header, its segments' headers, their signal files and its annotations. A header that cannot be
# read names nothing; the readers say why.
recording_files <- function(path) {
  named_by <- function(header_path) {
    if (!file.exists(header_path)) {
      return(character())
    }
    tryCatch(
      wfdb_signal_files(suppressMessages(read_wfdb_header(header_path)), header_path),
      avnode_error = function(error) character()
    )
  }
  path <- record_path(path)
  header <- wfdb_sibling(path, "hea")
  named <- named_by(header)
  segments <- named[file_extension(named) == "hea"]
  files <- c(path, header, named, unlist(lapply(segments, named_by)), annotations_beside(path))
  unique(normalizePath(files[utils::file_test("-f", files)]))
}

# Header -------------------------------------------------------------------------------------------

# The first line of a WFDB header: name[/segments] signals [rate[/counter] [samples [time [date]]]].

# What the format prescribes for a header that gives no rate.
wfdb_default_hz <- 250
# A header has only a line for each signal or segment.
max_wfdb_header_bytes <- 1e7

# `lines` holds the signal or segment lines, split into fields.
read_wfdb_header <- function(path, call = caller_env()) {
  check_file(path, call = call)
  check_file_size(path, max_wfdb_header_bytes, call)
  lines <- trimws(decode_text(readLines(content_file(path), warn = FALSE, skipNul = TRUE)))
  lines <- strsplit(lines[nzchar(lines) & !startsWith(lines, "#")], "[ \t]+")
  fields <- c(unlist(lines[1]), rep(NA_character_, 6))
  number <- function(i) suppressWarnings(as.numeric(sub("[/(].*", "", fields[i])))
  rate_hz <- if (is.na(fields[3])) wfdb_default_hz else number(3)
  if (is.na(number(2)) || !is.finite(rate_hz) || rate_hz <= 0) {
    abort_avnode("format", c(
      "{.file {path}} is not a WFDB header.",
      i = "Its first line must give the record's name, number of signals and sampling rate."
    ), call = call)
  }
  if (is.na(fields[3])) {
    inform_avnode("assumed", "{.file {path}} gives no sampling rate, which in WFDB means 250 Hz.")
  }
  list(
    name = fields[1], n_signals = number(2), rate_hz = rate_hz, n_samples = number(4),
    segmented = grepl("/", fields[1], fixed = TRUE),
    start = wfdb_start(fields[5], fields[6]), lines = lines[-1]
  )
}

# Writers put midnight where they have no time, so it counts only together with a date.
wfdb_start <- function(time, date) {
  date <- as.Date(if (grepl("^\\d\\d?/\\d\\d?/\\d{4}$", date)) date else NA, "%d/%m/%Y")
  # The format reads two fields as minutes and seconds.
  if (grepl("^\\d+:[0-9.]+$", time)) time <- paste0("0:", time)
  hour <- parse_clock_hour(time)
  if (is.na(hour) || (hour == 0 && is.na(date))) new_start() else new_start(hour, date)
}

# The `record` and `length` of each segment that a multi-segment header declares. "~" is a gap.
wfdb_segment_list <- function(header) {
  stated <- suppressWarnings(as.numeric(sub(".*/", "", header$name)))
  lines <- utils::head(header$lines, max(0, stated, na.rm = TRUE))
  lengths <- vapply(lines, `[`, "", 2)
  list(
    stated = stated, record = vapply(lines, `[`, "", 1),
    length = as.numeric(ifelse(grepl("^[0-9]{1,15}$", lengths), lengths, NA))
  )
}

# A multi-segment record that states no start has that of its first segment.
record_start <- function(header, path, tz, call) {
  if (!header$segmented || !is.na(header$start$hour)) {
    return(zoned_start(header$start, tz))
  }
  segments <- wfdb_segment_list(header)
  before_s <- (cumsum(segments$length) - segments$length) / header$rate_hz
  real <- which(segments$record != "~" & !is.na(before_s))
  # The first may only list the signals.
  for (i in utils::head(real, 1 + (segments$length[real[1]] %in% 0))) {
    file <- segment_headers(segments$record[i], path)
    start <- if (file.exists(file)) read_wfdb_header(file, call)$start
    if (isTRUE(start$hour >= 0)) {
      return(shift_start(zoned_start(start, tz), -before_s[i]))
    }
  }
  header$start
}

# Signals ------------------------------------------------------------------------------------------

# WFDB records. A signal line reads: file format[xsamples][:skew][+offset] gain[(baseline)][/unit]
# resolution zero first checksum block description.

# What the format prescribes for a gain that is missing or 0.
wfdb_default_gain <- 200

# A frame is read whole, so it must stay small.
max_wfdb_per_frame <- 9999

abort_wfdb <- function(path, why, call) {
  abort_avnode("format", "{.file {path}} is not a valid WFDB header: {why}.", call = call)
}

wfdb_signals <- function(header, path, call) {
  n <- header$n_signals
  check_header_limit(path, n, max_ecg_signals, "signals", call)
  if (!n %in% seq_len(max_ecg_signals)) abort_wfdb(path, "its number of signals is no count", call)
  if (length(header$lines) < n) abort_truncated(path, length(header$lines), n, "signals", call)
  lines <- header$lines[seq_len(n)]
  field <- function(i) vapply(lines, `[`, "", i)
  number <- function(text, pattern, default) {
    value <- suppressWarnings(as.numeric(sub(paste0(pattern, ".*"), "\\1", text)))
    ifelse(grepl(pattern, text), value, default)
  }
  gain <- number(field(3), "^([^(/]+)", 0)
  zero <- number(field(5), "^(.+)", 0)
  per_mv <- units_per_mv(ifelse(grepl("/", field(3)), sub(".*/", "", field(3)), "mV"))
  signals <- data.frame(
    name = lead_names(vapply(lines, function(line) paste(line[-(1:8)], collapse = " "), "")),
    file = named_files(field(1), path),
    format = number(field(2), "^([0-9]+)", NA),
    per_frame = pmax(1, number(field(2), ".*x([0-9]+)", 1)),
    skew = number(field(2), ".*:([0-9]+)", 0),
    offset = number(field(2), ".*[+]([0-9]+)", 0),
    gain = ifelse(gain == 0, wfdb_default_gain, gain) * ifelse(is.na(per_mv), 1, per_mv),
    in_mv = gain != 0 & !is.na(per_mv),
    baseline = number(field(3), ".*[(](.*)[)]", zero),
    initial = number(field(6), "^(.+)", zero)
  )
  bad <- !grepl("^[0-9]+(x[0-9]+)?(:[0-9]+)?([+][0-9]+)?$", field(2)) |
    !is.finite(rowSums(signals[-(1:2)]))
  if (any(bad)) abort_wfdb(path, paste("signal", which(bad)[1], "has a malformed field"), call)
  check_header_limit(path, max(signals$per_frame), max_wfdb_per_frame, "samples a frame", call)
  leader <- match(signals$file, signals$file)
  if (any(signals$format != signals$format[leader])) {
    abort_wfdb(path, "one file has several formats", call)
  }
  signals$offset <- signals$offset[leader]
  signals$frame_size <- stats::ave(signals$per_frame, leader, FUN = sum)
  signals$position <- stats::ave(signals$per_frame, leader, FUN = cumsum) - signals$per_frame
  signals$skew <- signals$skew / signals$per_frame # the header counts samples
  signals$missing <- ifelse(signals$format == 8, Inf, -2^(sample_format(signals$format)$bits - 1))
  signals
}

# `rows` gives the signal of each lead, or NA. Without `n_frames`, the files decide.
wfdb_segment <- function(signals, rows, first, n_frames, partial, call) {
  signals <- signals[rows, ]
  signals$lead <- seq_along(rows)
  channels <- signals[!is.na(rows) & signals$format != 0, ]
  unknown <- setdiff(channels$format, sample_formats$format)
  if (length(unknown) > 0) {
    abort_avnode("unsupported", c(
      "WFDB signal format {unknown[1]} is unsupported.",
      i = "The supported formats are {sample_formats$format}."
    ), call = call)
  }
  for (file in unique(channels$file)) check_file(file, call = call)
  channels$n_held <- frames_in_file(channels)
  if (is.na(n_frames) || n_frames == 0) n_frames <- min(channels$n_held, max(0, channels$n_held))
  held <- min(channels$n_held, n_frames)
  check_whole(channels$file[which.min(channels$n_held)], held, n_frames, "samples", partial, call)
  if (any(channels$format == 8)) {
    channels$levels <- lapply(seq_len(nrow(channels)), function(i) {
      if (channels$format[i] == 8) difference_levels(channels[i, ])
    })
  }
  list(first = first, n_frames = held, channels = channels)
}

read_ecg_wfdb <- function(path, leads, partial, tz, call) {
  header <- read_wfdb_header(path, call)
  if (!has_wfdb_signals(header, path)) abort_no_signals(header, path, call)
  if (header$segmented) {
    return(read_wfdb_segments(header, path, leads, partial, tz, call))
  }
  if (isTRUE(header$n_samples < 0 || header$n_samples != round(header$n_samples))) {
    abort_wfdb(path, "its number of samples is no count", call)
  }
  signals <- wfdb_signals(header, path, call)
  rows <- choose_leads(signals$name, leads, call, signals$per_frame, header$rate_hz)
  segment <- wfdb_segment(signals, rows, 0, header$n_samples, partial, call)
  ecg_from_segments(
    signals$name[rows], list(segment), segment$n_frames, header$rate_hz, header$start, call
  )
}

# A first segment of length 0 lists the signals, which the others then hold by name; without it all
# hold the same signals in the same order.
read_wfdb_segments <- function(header, path, leads, partial, tz, call) {
  listed <- wfdb_segment_list(header)
  records <- listed$record
  lengths <- listed$length
  if (anyNA(lengths)) abort_wfdb(path, "its list of segments is malformed", call)
  check_whole(path, length(records), listed$stated, "segments", partial, call)
  signals_of <- function(record) {
    file <- segment_headers(record, path)
    part <- read_wfdb_header(file, call)
    if (part$segmented || part$rate_hz != header$rate_hz) {
      abort_wfdb(file, "a segment must be a plain record at the rate of the whole", call)
    }
    wfdb_signals(part, file, call)
  }
  layout <- signals_of(records[records != "~"][1])
  names <- make.unique(layout$name)
  chosen <- choose_leads(names, leads, call, layout$per_frame, header$rate_hz)
  firsts <- cumsum(lengths) - lengths
  segments <- lapply(which(records != "~" & lengths > 0), function(i) {
    signals <- signals_of(records[i])
    held <- if (lengths[1] == 0) make.unique(signals$name) else names[seq_len(nrow(signals))]
    wfdb_segment(signals, match(names[chosen], held), firsts[i], lengths[i], partial, call)
  })
  start <- record_start(header, path, tz, call)
  ecg_from_segments(names[chosen], segments, sum(lengths), header$rate_hz, start, call)
}

abort_no_signals <- function(header, path, call) {
  file <- wfdb_signal_files(header, path)[1]
  beats <- annotations_beside(path)[1]
  abort_avnode("file", c(
    if (is.na(file)) {
      "{.file {path}} lists no signal file."
    } else {
      "{.file {file}}, which holds the signals of {.file {path}}, does not exist."
    },
    i = if (is.na(beats)) {
      "Put the record's signal or annotation files in the same folder."
    } else {
      "Its annotations are there: read the beats in {.file {beats}} with {.fn read_rr}."
    }
  ), call = call)
}
