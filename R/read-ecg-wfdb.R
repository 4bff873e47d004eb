# WFDB records. A signal line reads: file format[xsamples][:skew][+offset] gain[(baseline)][/unit]
# resolution zero first checksum block description.

# What the format prescribes for a gain that is missing or 0.
wfdb_default_gain <- 200

abort_wfdb <- function(path, why, call) {
  abort_avnode("format", "{.file {path}} is not a valid WFDB header: {why}.", call = call)
}

wfdb_signals <- function(header, path, call) {
  n <- header$n_signals
  if (!n %in% seq_len(max_ecg_signals)) {
    abort_wfdb(path, sprintf("it states %g signals, not 1 to %d", n, max_ecg_signals), call)
  }
  if (length(header$lines) < n) abort_truncated(path, length(header$lines), n, "signals", call)
  lines <- header$lines[seq_len(n)]
  field <- function(i) vapply(lines, `[`, "", i)
  number <- function(text, pattern, default) {
    value <- suppressWarnings(as.numeric(sub(paste0(pattern, ".*"), "\\1", text)))
    ifelse(grepl(pattern, text), value, default)
  }
  gain <- number(field(3), "^([^(/]+)", 0)
  signals <- data.frame(
    name = lead_names(vapply(lines, function(line) paste(line[-(1:8)], collapse = " "), "")),
    file = file.path(normalizePath(dirname(path)), field(1)),
    format = number(field(2), "^([0-9]+)", NA),
    per_frame = pmax(1, number(field(2), ".*x([0-9]+)", 1)),
    skew = number(field(2), ".*:([0-9]+)", 0),
    offset = number(field(2), ".*[+]([0-9]+)", 0),
    gain = ifelse(gain == 0, wfdb_default_gain, gain) * units_per_mv(sub(".*/", "", field(3))),
    baseline = number(field(3), ".*[(](.*)[)]", number(field(5), "^(.+)", 0))
  )
  bad <- !grepl("^[0-9]+(x[0-9]{1,4})?(:[0-9]+)?([+][0-9]+)?$", field(2)) |
    !is.finite(rowSums(signals[-(1:2)]))
  if (any(bad)) abort_wfdb(path, paste("signal", which(bad)[1], "has a malformed field"), call)
  leader <- match(signals$file, signals$file)
  if (any(signals$format != signals$format[leader])) {
    abort_wfdb(path, "one file has several formats", call)
  }
  signals$offset <- signals$offset[leader]
  signals$frame_size <- stats::ave(signals$per_frame, leader, FUN = sum)
  signals$position <- stats::ave(signals$per_frame, leader, FUN = cumsum) - signals$per_frame
  signals$missing <- -2^(sample_format(signals$format)$bits - 1)
  signals
}

# `rows` gives the signal of each lead, or NA. Without `n_frames`, the files decide.
wfdb_segment <- function(signals, rows, first, n_frames, call) {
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
  cut <- which(channels$n_held < n_frames)[1]
  if (!is.na(cut)) {
    abort_truncated(channels$file[cut], channels$n_held[cut], n_frames, "samples", call)
  }
  list(first = first, n_frames = n_frames, channels = channels)
}

read_ecg_wfdb <- function(path, leads, call) {
  header <- read_wfdb_header(path, call)
  if (header$segmented) {
    return(read_wfdb_segments(header, path, leads, call))
  }
  if (isTRUE(header$n_samples < 0 || header$n_samples != round(header$n_samples))) {
    abort_wfdb(path, "its number of samples is no count", call)
  }
  signals <- wfdb_signals(header, path, call)
  rows <- choose_leads(signals$name, leads, call)
  segment <- wfdb_segment(signals, rows, 0, header$n_samples, call)
  ecg_from_segments(
    signals$name[rows], list(segment), segment$n_frames, header$rate_hz, header$start, call
  )
}

# A segment line reads: record length. "~" is a gap. A first segment of length 0 lists the signals,
# which the others then hold by name; without it all hold the same signals in the same order.
read_wfdb_segments <- function(header, path, leads, call) {
  stated <- suppressWarnings(as.numeric(sub(".*/", "", header$name)))
  records <- vapply(header$lines, `[`, "", 1)
  lengths <- vapply(header$lines, `[`, "", 2)
  if (is.na(stated) || !all(grepl("^[0-9]{1,15}$", lengths)) || all(records == "~")) {
    abort_wfdb(path, "its list of segments is malformed", call)
  }
  if (length(records) < stated) abort_truncated(path, length(records), stated, "segments", call)
  lengths <- as.numeric(lengths)
  signals_of <- function(record) {
    file <- file.path(dirname(path), paste0(record, ".hea"))
    part <- read_wfdb_header(file, call)
    if (part$segmented || part$rate_hz != header$rate_hz) {
      abort_wfdb(file, "a segment must be a plain record at the rate of the whole", call)
    }
    wfdb_signals(part, file, call)
  }
  names <- make.unique(signals_of(records[records != "~"][1])$name)
  chosen <- choose_leads(names, leads, call)
  firsts <- cumsum(lengths) - lengths
  segments <- lapply(which(records != "~" & lengths > 0), function(i) {
    signals <- signals_of(records[i])
    held <- if (lengths[1] == 0) make.unique(signals$name) else names[seq_len(nrow(signals))]
    wfdb_segment(signals, match(names[chosen], held), firsts[i], lengths[i], call)
  })
  ecg_from_segments(names[chosen], segments, sum(lengths), header$rate_hz, header$start, call)
}

# A header may come with annotations alone.
has_wfdb_signals <- function(path) {
  header <- suppressMessages(read_wfdb_header(path))
  files <- file.path(dirname(path), vapply(header$lines, `[`, "", 1))
  header$segmented || any(file.exists(files))
}
