# WFDB annotation files, and the RR series that they describe.

# The symbol of each annotation code from 1, as the WFDB library assigns them.
wfdb_symbols <- c(
  "N", "L", "R", "a", "V", "F", "J", "A", "S", "E", "j", "/", "Q", "~", NA, "|", NA, "s", "T", "*",
  "D", "\"", "=", "p", "B", "^", "t", "+", "u", "?", "!", "[", "]", "e", "n", "@", "x", "f", "(",
  ")", "r"
)

# Beats with bundle branch block still come through the AV node.
normal_symbols <- c("N", "L", "R", "B")
beat_symbols <- c(
  normal_symbols, "a", "V", "F", "J", "A", "S", "E", "j", "/", "Q", "?", "!", "e", "n", "f", "r"
)

# A data frame of sample, symbol, subtype, channel, number and note. The attribute `rate_hz` is the
# file's own time resolution, if it states one.
read_wfdb_annotations <- function(path, call = caller_env()) {
  not_annotations <- function(why) {
    abort_avnode("format", c(
      "{.file {path}} is not a whole WFDB annotation file: {why}.",
      i = "Beats are usually in a file that ends in {.file .atr} or {.file .qrs}."
    ), call = call)
  }
  check_file_size(path, max_file_bytes / 10, call)
  bytes <- readBin(path, "raw", file.size(path))
  fields <- rlang::try_fetch(
    .Call(C_annotations, bytes),
    avnode_error_truncated = function(error) not_annotations("it is truncated")
  )
  if (any(utils::tail(bytes, fields$n_unread) != 0)) not_annotations("data follow its end mark")

  # Notes at sample 0 between these marks describe the file, and are no events.
  is_note <- fields$sample == 0 & fields$code == match("\"", wfdb_symbols)
  defining <- cumsum(is_note & fields$note == "## annotation type definitions") >
    cumsum(is_note & fields$note == "## end of definitions")
  preamble <- is_note & (defining | startsWith(fields$note, "## "))
  symbols <- defined_symbols(fields$note[is_note & defining])
  resolution <- grep("^## time resolution: [0-9.]+$", fields$note[preamble], value = TRUE)

  events <- as.data.frame(fields[c("sample", "code", "subtype", "channel", "number", "note")])
  events <- events[!preamble & events$code != 0, ]
  events$symbol <- symbols[events$code]
  rownames(events) <- NULL
  if (length(resolution) > 0) attr(events, "rate_hz") <- as.numeric(sub(".*: ", "", resolution[1]))
  events
}

# A definition reads "code symbol description".
defined_symbols <- function(definitions) {
  symbols <- wfdb_symbols
  for (parts in strsplit(grep("^[1-9][0-9]? \\S", definitions, value = TRUE), " ")) {
    symbols[as.integer(parts[1])] <- parts[2]
  }
  symbols
}

# The events with their `time` in s, and the recording's rate and start.
read_wfdb_events <- function(path, header, clock_hz, call) {
  events <- read_wfdb_annotations(path, call)
  rate_hz <- clock_hz %||% attr(events, "rate_hz") %||% header$rate_hz
  if (!isTRUE(rate_hz > 0)) {
    abort_avnode("header", c(
      "The sampling rate of {.file {path}} is unknown, as {.file {wfdb_sibling(path, 'hea')}} is
       missing.",
      i = "Put the header beside it, or give the rate with {.arg clock_hz}."
    ), call = call)
  }
  events$time <- events$sample / rate_hz
  structure(events[order(events$sample), ], rate_hz = rate_hz)
}

rhythm_changes <- function(events) {
  events[events$symbol %in% "+" & startsWith(events$note, "("), ]
}

# Whether each interval between `beat_time`s overlaps a stretch in which `state` is TRUE. The state
# changes at `time`, and is `initial` before.
touches_state <- function(beat_time, time, state, initial) {
  states <- c(initial, state)
  from <- findInterval(beat_time[-length(beat_time)], time) + 1
  to <- pmax(from, findInterval(beat_time[-1], time, left.open = TRUE) + 1)
  seen <- c(0, cumsum(states))
  seen[to + 1] > seen[from]
}

# A noise mark of subtype -1 says that no signal can be read, and any later beat ends that.
holds_unreadable <- function(beat_time, events) {
  lost <- events$time[events$symbol %in% "~" & events$subtype == -1]
  seq_along(beat_time[-1]) %in% findInterval(lost, beat_time)
}

# Some databases keep beats in .qrs and rhythm in .atr. Either name finds the other.
read_rr_wfdb <- function(path, rhythm, start, clock_hz, call = caller_env()) {
  header_path <- wfdb_sibling(path, "hea")
  header <- if (file.exists(header_path)) read_wfdb_header(header_path, call)
  read <- function(file) read_wfdb_events(file, header, clock_hz, call)
  read_sibling <- function(extension, what) {
    file <- wfdb_sibling(path, extension)
    if (file == path || !file.exists(file)) {
      return(NULL)
    }
    inform_avnode("inferred", "Looking for the {what} in {.file {file}}.")
    read(file)
  }

  events <- read(path)
  changes <- rhythm_changes(if (is.null(rhythm)) events else read(rhythm))
  if (!is.null(rhythm) && nrow(changes) == 0) {
    abort_avnode("format", "{.file {rhythm}} holds no rhythm annotations.", call = call)
  }
  if (!any(events$symbol %in% beat_symbols)) events <- read_sibling("qrs", "beats") %||% events
  if (nrow(changes) == 0) changes <- rhythm_changes(read_sibling("atr", "rhythm") %||% events)
  annotated_rr_series(events, changes, start %||% header$start, path, call)
}

# `events` are from read_wfdb_events(), and `changes` from rhythm_changes().
annotated_rr_series <- function(events, changes, start, path, call) {
  beats <- events[events$symbol %in% beat_symbols, ]
  if (nrow(beats) < 2) {
    abort_avnode("too_short", "{.file {path}} holds only {nrow(beats)} beat{?s}.", call = call)
  }
  ectopic <- !beats$symbol %in% normal_symbols
  marks <- list(
    ectopic = ectopic[-1] | ectopic[-nrow(beats)], gap = holds_unreadable(beats$time, events)
  )
  annotated <- nrow(changes) > 0
  if (annotated) {
    other_rhythm <- trimws(changes$note) != "(AFIB"
    marks[["not AF"]] <- touches_state(beats$time, changes$time, other_rhythm, initial = TRUE)
  }
  rate_hz <- attr(events, "rate_hz")
  screened_rr_series(
    beats$time[-1], diff(beats$sample) * 1000 / rate_hz, marks,
    start = start %||% new_start(),
    clock_hz = if (rate_hz <= 1e5) rate_hz else NA_real_,
    rhythm = if (annotated) "annotated" else "unknown"
  )
}
