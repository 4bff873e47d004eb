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
  is_absolute <- is_absolute_path(names)
  files <- file.path(normalizePath(dirname(path)), names)
  files[is_absolute] <- names[is_absolute]
  for (file in unique(files[!file.exists(files)])) {
    listed <- Filter(validEnc, dir(dirname(file)))
    alike <- listed[fold_case(without_gz(listed)) == fold_case(basename(file))]
    if (length(alike) == 1) files[files == file] <- file.path(dirname(file), alike)
  }
  files
}

# Where a header's signals are: in the headers of its segments, or in signal files. "~" is none.
wfdb_signal_files <- function(header) {
  names <- setdiff(wfdb_field(header$lines, 1), "~")
  named_files(if (header$segmented) sprintf("%s.hea", names) else names, header$path)
}

# A header may come with annotations alone.
has_wfdb_signals <- function(header) {
  any(file.exists(wfdb_signal_files(header)))
}

check_has_signals <- function(header) {
  if (!has_wfdb_signals(header)) {
    file <- wfdb_signal_files(header)[1]
    beats <- annotations_beside(header$path)[1]
    abort_avnode("file", c(
      if (is.na(file)) {
        "{.file {header$path}} lists no signal file."
      } else {
        "{.file {file}}, which holds the signals of {.file {header$path}}, does not exist."
      },
      i = if (is.na(beats)) {
        "Put the record's signal or annotation files in the same folder."
      } else {
        "Its annotations are there: read the beats in {.file {beats}} with {.fn read_rr}."
      }
    ))
  }
}

# Every existing file that belongs to the recording at `path`: itself first, and for a WFDB record
# its header, its segments' headers, their signal files and its annotations. A header that cannot be
# read names nothing; the readers say why.
recording_files <- function(path) {
  named_by <- function(file) {
    read <- function() wfdb_signal_files(suppressMessages(read_wfdb_header(file)))
    if (file.exists(file)) tryCatch(read(), avnode_error = function(error) NULL)
  }
  path <- record_path(path)
  header <- wfdb_sibling(path, "hea")
  named <- named_by(header)
  segments <- named[file_extension(as.character(named)) == "hea"]
  files <- c(path, header, named, unlist(lapply(segments, named_by)), annotations_beside(path))
  unique(normalizePath(files[utils::file_test("-f", files)]))
}

# Header -------------------------------------------------------------------------------------------

# The first line of a WFDB header: name[/segments] signals [rate[/counter] [samples [time [date]]]].

# What the format prescribes for a header that gives no rate.
wfdb_default_hz <- 250
# A header has only a line for each signal or segment.
max_wfdb_header_bytes <- 1e7

# `lines` holds the signal or segment lines, split into fields, up to the `n_lines` stated.
read_wfdb_header <- function(path) {
  check_file(path)
  check_file_size(path, max_wfdb_header_bytes)
  lines <- trimws(decode_text(readLines(content_file(path), warn = FALSE, skipNul = TRUE)))
  lines <- strsplit(lines[nzchar(lines) & !startsWith(lines, "#")], "[ \t]+")
  fields <- c(unlist(lines[1]), rep(NA_character_, 6))
  number <- function(i) suppressWarnings(as.numeric(sub("[/(].*", "", fields[i])))
  rate_hz <- if (is.na(fields[3])) wfdb_default_hz else number(3)
  if (is.na(number(2)) || !is.finite(rate_hz) || rate_hz <= 0) {
    abort_avnode("format", c(
      "{.file {path}} is not a WFDB header.",
      i = "Its first line must give the record's name, number of signals and sampling rate."
    ))
  }
  if (is.na(fields[3])) {
    inform_avnode("assumed", "{.file {path}} gives no sampling rate, which in WFDB means 250 Hz.")
  }
  segmented <- grepl("/", fields[1], fixed = TRUE)
  n_lines <- if (segmented) suppressWarnings(as.numeric(sub(".*/", "", fields[1]))) else number(2)
  list(
    path = path, n_signals = number(2), rate_hz = rate_hz, n_samples = number(4),
    segmented = segmented, start = wfdb_start(fields[5], fields[6]), n_lines = n_lines,
    lines = utils::head(lines[-1], max(0, n_lines, na.rm = TRUE))
  )
}

wfdb_field <- function(lines, i) {
  vapply(lines, `[`, "", i)
}

# Writers put midnight where they have no time, so it counts only together with a date.
wfdb_start <- function(time, date) {
  date <- as.Date(if (grepl("^\\d\\d?/\\d\\d?/\\d{4}$", date)) date else NA, "%d/%m/%Y")
  # The format reads two fields as minutes and seconds.
  if (grepl("^\\d+:[0-9.]+$", time)) time <- paste0("0:", time)
  hour <- parse_clock_hour(time)
  if (is.na(hour) || (hour == 0 && is.na(date))) new_start() else new_start(hour, date)
}

# The `file` of the header, the `first` frame and the `length` of each segment of a multi-segment
# record. The file of a gap is NA.
wfdb_segments <- function(header) {
  records <- wfdb_field(header$lines, 1)
  files <- named_files(sprintf("%s.hea", records), header$path)
  lengths <- wfdb_field(header$lines, 2)
  lengths <- as.numeric(ifelse(grepl("^[0-9]{1,15}$", lengths), lengths, NA))
  files[records == "~"] <- NA
  list(file = files, first = cumsum(lengths) - lengths, length = lengths)
}

# A multi-segment record that states no start has that of its first segment.
record_start <- function(header, tz) {
  segments <- if (header$segmented && is.na(header$start$hour)) wfdb_segments(header)
  real <- which(!is.na(segments$file) & !is.na(segments$first))
  # The first may only list the signals.
  for (i in utils::head(real, 1 + isTRUE(segments$length[real[1]] == 0))) {
    start <- if (file.exists(segments$file[i])) read_wfdb_header(segments$file[i])$start
    if (isTRUE(start$hour >= 0)) {
      return(shift_start(zoned_start(start, tz), -segments$first[i] / header$rate_hz))
    }
  }
  header$start
}

# Signals ------------------------------------------------------------------------------------------

# A signal line reads: file format[xsamples][:skew][+offset] gain[(baseline)][/unit] resolution zero
# first checksum block description.

# What the format prescribes for a gain that is missing or 0.
wfdb_default_gain <- 200

# A frame is read whole, so it must stay small.
max_wfdb_per_frame <- 9999

wfdb_signals <- function(header) {
  path <- header$path
  n <- header$n_signals
  check_header_limit(path, n, max_ecg_signals, "signals")
  if (n < 1 || n %% 1 != 0) abort_invalid(path, "WFDB", "its number of signals is no count")
  check_whole(path, length(header$lines), n, "signals")
  field <- function(i) wfdb_field(header$lines, i)
  number <- function(text, pattern, default) {
    value <- suppressWarnings(as.numeric(sub(paste0(pattern, ".*"), "\\1", text)))
    ifelse(grepl(pattern, text), value, default)
  }
  gain <- number(field(3), "^([^(/]+)", 0)
  zero <- number(field(5), "^(.+)", 0)
  per_mv <- units_per_mv(ifelse(grepl("/", field(3)), sub(".*/", "", field(3)), "mV"))
  signals <- data.frame(
    name = lead_names(vapply(header$lines, \(line) paste(line[-(1:8)], collapse = " "), "")),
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
  if (any(bad)) abort_invalid(path, "WFDB", paste("signal", which(bad)[1], "has a bad field"))
  check_header_limit(path, max(signals$per_frame), max_wfdb_per_frame, "samples a frame")
  leader <- match(signals$file, signals$file)
  if (any(signals$format != signals$format[leader])) {
    abort_invalid(path, "WFDB", "one file has several formats")
  }
  signals$offset <- signals$offset[leader]
  signals$skew <- signals$skew / signals$per_frame # the header counts samples
  do.call(new_channels, signals)
}

# `rows` gives the signal of each lead, or NA. Without `n_frames`, the files decide.
wfdb_segment <- function(signals, rows, first, n_frames, partial) {
  signals <- signals[rows, ]
  signals$lead <- seq_along(rows)
  channels <- signals[!is.na(rows) & signals$format != 0, ]
  unknown <- setdiff(channels$format, sample_formats$format)
  if (length(unknown) > 0) {
    abort_avnode("unsupported", c(
      "WFDB signal format {unknown[1]} is unsupported.",
      i = "The supported formats are {sample_formats$format}."
    ))
  }
  for (file in unique(channels$file)) check_file(file)
  channels$n_held <- frames_in_file(channels)
  if (is.na(n_frames) || n_frames == 0) n_frames <- min(channels$n_held, max(0, channels$n_held))
  held <- min(channels$n_held, n_frames)
  check_whole(channels$file[which.min(channels$n_held)], held, n_frames, "samples", partial)
  if (any(channels$format == 8)) {
    channels$levels <- lapply(seq_len(nrow(channels)), function(i) {
      if (channels$format[i] == 8) difference_levels(channels[i, ])
    })
  }
  list(first = first, n_frames = held, channels = channels)
}

read_ecg_wfdb <- function(path, options) {
  header <- read_wfdb_header(path)
  check_has_signals(header)
  if (header$segmented) {
    return(read_wfdb_segments(header, options))
  }
  if (isTRUE(header$n_samples < 0 || header$n_samples != round(header$n_samples))) {
    abort_invalid(path, "WFDB", "its number of samples is no count")
  }
  signals <- wfdb_signals(header)
  rows <- choose_leads(signals$name, options$leads, signals$per_frame, header$rate_hz)
  segment <- wfdb_segment(signals, rows, 0, header$n_samples, options$partial)
  ecg_from_segments(names(rows), list(segment), segment$n_frames, header$rate_hz, header$start)
}

# A first segment of length 0 lists the signals, which the others then hold by name; without it all
# hold the same signals in the same order.
read_wfdb_segments <- function(header, options) {
  parts <- wfdb_segments(header)
  if (anyNA(parts$length)) abort_invalid(header$path, "WFDB", "its list of segments is malformed")
  check_whole(header$path, length(parts$file), header$n_lines, "segments", options$partial)
  signals_of <- function(file) {
    part <- read_wfdb_header(file)
    if (part$segmented || part$rate_hz != header$rate_hz) {
      abort_invalid(file, "WFDB", "a segment must be a plain record at the rate of the whole")
    }
    wfdb_signals(part)
  }
  layout <- signals_of(stats::na.omit(parts$file)[1])
  names <- make.unique(layout$name)
  chosen <- names(choose_leads(names, options$leads, layout$per_frame, header$rate_hz))
  segments <- lapply(which(!is.na(parts$file) & parts$length > 0), function(i) {
    signals <- signals_of(parts$file[i])
    held <- if (parts$length[1] == 0) make.unique(signals$name) else names[seq_len(nrow(signals))]
    wfdb_segment(signals, match(chosen, held), parts$first[i], parts$length[i], options$partial)
  })
  start <- record_start(header, options$tz)
  ecg_from_segments(chosen, segments, sum(parts$length), header$rate_hz, start)
}
