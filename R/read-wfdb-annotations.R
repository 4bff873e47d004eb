# WFDB annotation files.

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
read_wfdb_annotations <- function(path, partial = FALSE) {
  not_annotations <- function(why, hint = NULL) {
    abort_avnode("format", c(
      "{.file {path}} is not a whole WFDB annotation file: {why}.",
      i = "Beats are usually in a file that ends in {.file .atr} or {.file .qrs}.",
      i = hint %||% "From other programs, export the RR intervals as CSV or the ECG as EDF."
    ))
  }
  bytes <- all_bytes(path)
  fields <- .Call(C_annotations, bytes)
  if (fields$n_unread < 0) {
    hint <- "If it is one that was cut off, read what it holds with {.code partial = TRUE}."
    if (!partial) not_annotations("it is truncated", hint)
    warn_avnode("truncated", "{.file {path}} is truncated: reading the annotations that it holds.")
  } else if (any(utils::tail(bytes, fields$n_unread) != 0)) {
    not_annotations("data follow its end mark")
  }
  noted <- which(nzchar(fields$note))
  fields$note[noted] <- decode_text(fields$note[noted])

  # Notes at sample 0 describe the file, and are no events, if they begin with "## " or stand
  # between the two marks that enclose definitions.
  first <- which(fields$sample == 0)
  first <- first[fields$code[first] == match("\"", wfdb_symbols)]
  note <- fields$note[first]
  defining <- cumsum(note == "## annotation type definitions") >
    cumsum(note == "## end of definitions")
  resolution <- grep("^## time resolution: [0-9.]+$", note, value = TRUE)
  is_event <- replace(fields$code != 0, first[defining | startsWith(note, "## ")], FALSE)

  events <- list2DF(fields[c("sample", "code", "subtype", "channel", "number", "note")])
  events <- kept_rows(events, is_event)
  events$symbol <- defined_symbols(note[defining])[events$code]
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

# RR series ----------------------------------------------------------------------------------------

# The annotations of any format, with WFDB's symbols and subtypes. `time` is in s.
new_events <- function(sample, rate_hz, symbol, subtype, note = character(length(sample))) {
  structure(data.frame(time = sample / rate_hz, sample, symbol, subtype, note), rate_hz = rate_hz)
}

# Two statements of one rate differ by no more than this share.
max_rate_rounding <- 1e-3

# The rate at which a file times its beats. One that the file states outranks `clock_hz`, since
# annotations may be timed more finely than the ECG was sampled.
stated_resolution <- function(stated_hz, clock_hz, path) {
  if (isTRUE(abs(stated_hz / clock_hz - 1) > max_rate_rounding)) {
    warn_avnode("clock", "{.file {path}} states a time resolution of {signif(stated_hz, 6)} Hz,
      which is used in place of {.code clock_hz = {clock_hz}}.")
  }
  stated_hz %||% clock_hz
}

read_wfdb_events <- function(path, header, options) {
  events <- read_wfdb_annotations(path, options$partial)
  rate_hz <- stated_resolution(attr(events, "rate_hz"), options$clock_hz, path) %||% header$rate_hz
  if (!isTRUE(rate_hz > 0)) {
    abort_avnode("header", c(
      "The sampling rate of {.file {path}} is unknown, as {.file {wfdb_sibling(path, 'hea')}} is
       missing.",
      i = "Put the header beside it, or give the rate with {.arg clock_hz}."
    ))
  }
  if (is.null(attr(events, "rate_hz")) && isTRUE(rate_hz != header$rate_hz)) {
    inform_avnode("assumed", "Reading {.file {path}} at {rate_hz} Hz, not at its header's
      {header$rate_hz} Hz.")
  }
  # With one signal, that signal's bit alone says that nothing can be read.
  if (identical(header$n_signals, 1)) events$subtype[bitwAnd(events$subtype, 0x10L) > 0] <- -1L
  if (is.unsorted(events$sample)) events <- events[order(events$sample), ]
  new_events(events$sample, rate_hz, events$symbol, events$subtype, events$note)
}

# "(AFIB" begins a rhythm and ")" ends it. Some writers put the note on a beat or a comment.
rhythm_changes <- function(events) {
  noted <- events[which(nzchar(events$note)), ]
  note <- trimws(noted$note)
  opens <- startsWith(note, "(") & (noted$symbol %in% "+" | !is.na(is_af_label(note)))
  closes <- grepl("^[A-Z]*[)]$", note, perl = TRUE) & (noted$symbol %in% "+" | any(opens))
  noted[opens | closes, ]
}

# Whether each interval between `beat_time`s overlaps a stretch in which `state` is TRUE. The state
# changes at `time`, and is `initial` before.
touches_state <- function(beat_time, time, state, initial) {
  states <- c(initial, state)
  if (!any(states)) {
    return(logical(length(beat_time) - 1))
  }
  from <- findInterval(beat_time[-length(beat_time)], time) + 1L
  to <- pmax(from, findInterval(beat_time[-1], time, left.open = TRUE) + 1L)
  n_seen <- c(0L, cumsum(states))
  n_seen[to + 1L] > n_seen[from]
}

# Whether each interval lies outside AF, for rhythms that begin at `time` and are `af` or not. NA
# before the first of them, unless that stretch is too short to hold an episode: annotators often
# put the first label a few beats in.
outside_af <- function(beat_time, time, af) {
  is_unlabelled <- time[1] - beat_time[1] >= min_episode_s
  outside <- touches_state(beat_time, time, !af, initial = !is_unlabelled)
  if (is_unlabelled) outside[!outside & beat_time[-length(beat_time)] < time[1]] <- NA
  outside
}

# Bits 4 and 5 of a noise mark say that both signals are unreadable; -1 has them too. The next noise
# mark or beat in the same file ends that.
holds_unreadable <- function(beat_time, events) {
  noise <- which(events$symbol == "~")
  lost <- noise[bitwAnd(as.integer(events$subtype[noise]), 0x30L) == 0x30L]
  marks <- if (length(lost) > 0) which(events$symbol %in% c("~", beat_symbols))
  touches_state(beat_time, events$time[marks], marks %in% lost, initial = FALSE)
}

# "[" and "]" enclose ventricular flutter or fibrillation.
in_ventricular_flutter <- function(beat_time, events) {
  marks <- events[which(events$symbol %in% c("[", "]")), ]
  touches_state(beat_time, marks$time, marks$symbol == "[", identical(marks$symbol[1], "]"))
}

# Some databases keep beats in .qrs and rhythm in .atr. Either name finds the other.
read_rr_wfdb <- function(path, options) {
  header_path <- wfdb_sibling(path, "hea")
  header <- if (file.exists(header_path)) read_wfdb_header(header_path)
  read <- function(file) read_wfdb_events(file, header, options)
  read_sibling <- function(extension, what) {
    file <- wfdb_sibling(path, extension)
    if (file != path && file.exists(file)) {
      inform_avnode("inferred", "Looking for the {what} in {.file {file}}.")
      read(file)
    }
  }

  events <- read(path)
  episodes <- if (is.null(options$rhythm)) events else read(options$rhythm)
  has_rhythm <- nrow(rhythm_changes(episodes)) > 0
  if (!is.null(options$rhythm) && !has_rhythm) {
    abort_avnode("format", "{.file {options$rhythm}} holds no rhythm annotations.")
  }
  if (!any(events$symbol %in% beat_symbols)) events <- read_sibling("qrs", "beats") %||% events
  if (!has_rhythm) episodes <- read_sibling("atr", "rhythm") %||% episodes
  start <- options$start %||% if (!is.null(header)) record_start(header, options$tz)
  annotated_rr_series(events, start, path, episodes)
}

# The beats are in `events` and the rhythm in `episodes`, both from new_events().
annotated_rr_series <- function(events, start, path, episodes = events) {
  beats <- kept_rows(events[c("time", "sample", "symbol")], events$symbol %in% beat_symbols)
  n <- nrow(beats)
  if (n < 2) abort_avnode("too_short", "{.file {path}} holds only {n} beat{?s}.")
  files <- if (identical(events, episodes)) list(events) else list(events, episodes)
  in_either <- function(f) Reduce(`|`, lapply(files, f, beat_time = beats$time))
  flutter <- in_either(in_ventricular_flutter)
  normal <- beats$symbol %in% normal_symbols
  marks <- list(gap = in_either(holds_unreadable))
  changes <- rhythm_changes(episodes)
  if (nrow(changes) > 0) {
    af <- is_af_label(changes$note) %in% TRUE & startsWith(trimws(changes$note), "(")
    marks[["not AF"]] <- flutter | outside_af(beats$time, changes$time, af)
    in_af <- c(FALSE, af)[findInterval(beats$time, changes$time) + 1L]
    normal <- normal | conducted_in_af(beats$symbol, normal, in_af, path)
  }
  marks$ectopic <- flutter | !(normal[-1] & normal[-n])
  rate_hz <- attr(events, "rate_hz")
  # A finer time resolution is that of the file, and no ECG's sampling rate.
  clock_hz <- if (rate_hz <= clock_limits_hz[2]) rate_hz else NA_real_
  screened_rr_series(beats$time[-1], diff(beats$sample) * 1000 / rate_hz, marks, start, clock_hz)
}
