# The tables in which users name stretches of a recording: edits and periods.

stretch_columns <- list(from = c("start", "begin", "time"), to = c("end", "stop", "until"))

# The sheet with the unit of a heading such as "from (min)" written into its cells.
read_stretch_sheet <- function(sheet, columns, required, arg, call) {
  table <- read_sheet(sheet, c(stretch_columns, columns), required, arg = arg, call = call)
  # A part of a larger sheet keeps the user's own line numbers.
  attr(table, "where") <- attr(sheet, "where") %||% attr(table, "where")
  for (name in names(stretch_columns)) {
    text <- replace(table[[name]], is_missing_text(table[[name]]), "")
    unit <- attr(table, "units")[name]
    bare <- grepl("^[-+.,0-9e]+$", text) & unit %in% names(seconds_per_unit)
    table[[name]] <- replace(text, bare, paste(text[bare], unit))
  }
  table
}

# Adds `begin` and `end` in s to the sheet, NA where a cell is empty, and the first `problem` of
# each row, or NA. The recording has the clock `start`, and lasts `duration` s.
place_stretches <- function(table, start, duration) {
  begin <- recording_seconds(table$from, start, duration)
  end <- recording_seconds(table$to, start, duration, after = begin)
  unplaced <- function(text, seconds) {
    ifelse(nzchar(text) & is.na(seconds), sprintf('"%s" %s', text, attr(seconds, "problem")), NA)
  }
  problem <- ifelse(end < begin, "it ends before it begins", NA)
  for (found in list(unplaced(table$to, end), unplaced(table$from, begin))) {
    problem[!is.na(found)] <- found[!is.na(found)]
  }
  list(begin = as.vector(begin), end = as.vector(end), problem = as.character(problem))
}

# A stretch that is longer than this, in s, does not say where one beat is.
max_added_beat_s <- 1

# The edits as a data frame of `from` and `to` in s, and `action`. Its attribute `where` names each
# row as the user knows it. `span` is the first and the last second of the recording.
read_edits <- function(edits, start, span, call = caller_env()) {
  if (is.null(edits) || (is.data.frame(edits) && nrow(edits) == 0)) {
    return(data.frame(from = numeric(), to = numeric(), action = character()))
  }
  sheet <- read_stretch_sheet(edits, list(action = "edit"), c("from", "action"), "edits", call)
  action <- trimws(gsub("[-_ ]+", " ", fold_case(sheet$action)))
  placed <- place_stretches(sheet, start, span[2])
  from <- placed$begin
  to <- ifelse(is.na(placed$end), from, placed$end)
  edits <- structure(data.frame(from, to, action), where = attr(sheet, "where"))
  refuse <- function(wrong, problem) {
    row <- which(wrong)[1]
    if (!is.na(row)) abort_edit(edits, row, rep_len(problem, length(wrong))[row], call)
  }
  refuse(!action %in% edit_actions, sprintf(
    'the action "%s" is none of %s', sheet$action, toString(dQuote(edit_actions, FALSE))
  ))
  refuse(!is.na(placed$problem), placed$problem)
  refuse(is.na(from), "it has no time in `from`")
  is_beat <- action %in% beat_actions
  refuse(!is_beat & to == from, sprintf('"%s" needs a `to` that is later than `from`', action))
  is_stretch <- to - from > max_added_beat_s
  refuse(action == "add beat" & is_stretch, '"add beat" needs one time, not a stretch')
  # A missed beat may lie just before the first or after the last.
  reach <- ifelse(action == "add beat", max_interval_ms / 1000, is_beat * max_beat_distance_s)
  refuse(
    to < pmax(span[1] - reach, 0) | from > span[2] + reach,
    sprintf(
      "it lies at %.1f s, outside the recording, which runs from %.1f to %.1f s",
      from, max(span[1], 0), span[2]
    )
  )
  edits
}
