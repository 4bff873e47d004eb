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
read_wfdb_annotations <- function(path, call = caller_env(), partial = FALSE) {
  not_annotations <- function(why, hint = NULL) {
    abort_avnode("format", c(
      "{.file {path}} is not a whole WFDB annotation file: {why}.",
      i = "Beats are usually in a file that ends in {.file .atr} or {.file .qrs}.",
      i = hint %||% "From other programs, export the RR intervals as CSV or the ECG as EDF."
    ), call = call)
  }
  check_file_size(path, max_binary_bytes, call)
  bytes <- readBin(content_file(path), "raw", content_size(path))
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
  no_events <- c(first[defining | startsWith(note, "## ")], which(fields$code == 0))

  events <- list2DF(fields[c("sample", "code", "subtype", "channel", "number", "note")])
  if (length(no_events) > 0) events <- event_rows(events, seq_len(nrow(events))[-no_events])
  events$symbol <- defined_symbols(note[defining])[events$code]
  if (length(resolution) > 0) attr(events, "rate_hz") <- as.numeric(sub(".*: ", "", resolution[1]))
  events
}

# As `events[rows, ]`, without the row names that would take half of the time to read a day.
event_rows <- function(events, rows) {
  list2DF(lapply(events, `[`, rows))
}

# A definition reads "code symbol description".
defined_symbols <- function(definitions) {
  symbols <- wfdb_symbols
  for (parts in strsplit(grep("^[1-9][0-9]? \\S", definitions, value = TRUE), " ")) {
    symbols[as.integer(parts[1])] <- parts[2]
  }
  symbols
}
