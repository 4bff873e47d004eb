# The tables in which users name stretches of recordings. Their `kind` is "edits" or "periods". Here
# they are read and checked, as far as that can be done without a recording.

time_columns <- list(
  from = c("start", "begin", "time"), to = c("end", "stop", "until"),
  date = c("from date", "date from"), end_date = c("to date", "date to", "stop date"),
  tz = c("timezone", "time zone")
)

# A diary may have a row for each night instead. `night` is the date of its evening.
night_columns <- list(
  bedtime = c(
    "bed time", "bed", "to bed", "went to bed", "time to bed", "in bed", "lights off", "lights out",
    "sleep", "asleep", "fell asleep", "sleep onset", "sleep start", "sleep time"
  ),
  waking = c(
    "waking time", "wake", "wake time", "waketime", "wake up", "wakeup", "wake up time", "woke",
    "wakeup time", "woke up", "awake", "awakening", "got up", "get up", "rise", "rise time",
    "out of bed", "lights on", "sleep end", "sleep offset"
  ),
  night = c("night of", "evening")
)

# What a time may be besides, and what an empty one becomes in a period.
open_ends <- c(from = "start", to = "end")

# Lines have `period`, `from` and `to`, or `from`, `to` and `action`, as text, and `tz` if the table
# has it. Seconds have their unit, and a missing time is "". `where` names each row for the user.
new_lines <- function(columns, where) {
  structure(list2DF(Filter(Negate(is.null), columns)), where = where)
}

line_rows <- function(lines, rows) {
  new_lines(lapply(lines, `[`, rows), attr(lines, "where")[rows])
}

lines_kind <- function(lines) {
  if ("action" %in% names(lines)) "edits" else "periods"
}

# `wrong` and `problem` have a value for each of `lines`, or one for all.
refuse_lines <- function(lines, wrong, problem, hint = NULL, class = NULL) {
  rows <- which(rep_len(wrong, nrow(lines)))
  if (length(rows) > 0) {
    kind <- lines_kind(lines)
    where <- attr(lines, "where")[rows]
    problems <- sprintf("%s of the %s: %s.", where, kind, rep_len(problem, nrow(lines))[rows])
    abort_avnode(c(sub("s$", "", kind), class), c(
      "{problems[1]}",
      x = if (length(rows) > 1) "Likewise: {listed(fold_case(where[-1]))}.", i = hint
    ), problems = problems)
  }
}

# Returns a list:
# * `lines` is from new_lines().
# * `ids` has those of id_columns that hold anything, and `id_headings` their headings.
# * `others` has the other columns as text, under their headings.
# * `name` is what sentences call the table, and `unused` has those on what its file holds besides.
read_stretch_table <- function(table, kind, encoding = NULL) {
  label <- if (kind == "edits") list(action = "edit") else list(period = c("name", "label"))
  columns <- c(time_columns, label, id_columns)
  required <- c(names(label), "from", if (kind == "periods") "to")
  nights <- if (kind == "periods") night_columns
  cells <- sheet_cells(table, c(columns, nights), encoding, kind)
  found <- names(which(colSums(heading_matches(names(cells), c(columns, nights))) > 0))
  are_nights <- !all(required %in% found) && any(c("bedtime", "waking") %in% found)
  if (are_nights) {
    columns <- c(nights, columns[setdiff(names(columns), required)])
    required <- c("bedtime", "waking")
  }
  sheet <- read_sheet(cells, columns, required, arg = kind)
  own <- as.list(sheet)[seq_along(columns)]
  headings <- attr(sheet, "headings")

  zones <- replace(own$tz, is_missing_text(own$tz), "")
  lines <- new_lines(list(
    period = if (are_nights) rep("asleep", nrow(sheet)) else own[["period"]], from = own[[1]],
    to = own[[2]], action = own[["action"]], tz = if (any(nzchar(zones))) zones
  ), attr(sheet, "where"))
  undated <- with_line_times(lines, sheet, is.character(table))
  dated_by <- if (are_nights && any(nzchar(sheet_dates(sheet, "night")))) "night" else "date"
  lines <- checked_times(with_line_dates(undated, sheet, dated_by))
  idle <- setdiff(c("date", "end_date", "night"), c(
    if (any(lines$from != undated$from)) dated_by, if (any(lines$to != undated$to)) "end_date"
  ))
  lines <- if (kind == "edits") checked_edits(lines) else checked_periods(lines, sheet)

  # Beside the files' names, a column such as `id` may only number the lines.
  is_numbering <- fold_case(headings["patient"]) %in% "id" && all(own$patient == seq_along(zones))
  if (is_numbering && any(nzchar(own$file))) idle <- c(idle, "patient")
  idle <- intersect(idle, names(headings))
  filled <- function(columns) Filter(function(x) any(nzchar(x)), columns)
  ids <- filled(own[setdiff(names(id_columns), idle)])
  others <- lapply(as.list(sheet)[-seq_along(columns)], cell_text)
  list(
    lines = lines, ids = ids, id_headings = headings[names(ids)],
    others = filled(c(rlang::set_names(own[idle], headings[idle]), others)),
    name = if (kind == "edits") "the edits" else "the diary",
    unused = c(attr(sheet, "unused"), reading_notes(sheet, lines, is.character(table)))
  )
}

# Times -------------------------------------------------------------------------------------------

# The `lines` with the times in the first two columns of their `sheet`.
with_line_times <- function(lines, sheet, is_file) {
  ends <- names(sheet)[1:2]
  are_nights <- ends[1] == "bedtime"
  times <- sheet_times(sheet, ends, are_nights)
  is_clock <- are_nights || any(nzchar(heading_parts(attr(sheet, "headings")[ends])$format))
  reading <- number_reading(times, lines_kind(lines), is_file, any(nzchar(sheet$date)))
  if (reading == "clock" && !is_clock) times <- sheet_times(sheet, ends, TRUE)
  for (i in 1:2) {
    text <- times[[i]]
    is_bare <- is_bare_number(text)
    like_clock <- grepl(hhmm_pattern, text) | (bare_values(text) > 0 & bare_values(text) <= 24)
    is_beside_clock <- grepl(":", times[[3 - i]], fixed = TRUE)
    refuse_lines(
      lines, is_bare & (is_clock | reading != "seconds" | (like_clock & is_beside_clock)),
      sprintf('"%s" could be seconds or a clock time', text),
      "Write 21:30 or 21.3 s, or head the column {.field from (hh.mm)} or {.field from (s)}."
    )
    text[is_bare] <- paste(text[is_bare], "s")
    lines[[names(open_ends)[i]]] <- replace(text, fold_case(text) == open_ends[[i]], open_ends[[i]])
  }
  lines
}

# The same with the dates of the `sheet`. Those of `from` are in its `column` "date" or "night".
with_line_dates <- function(lines, sheet, column) {
  dates <- sheet_dates(sheet, column)
  undated <- is_undated_clock(lines$from)
  if (any(undated & nzchar(dates))) {
    refuse_lines(lines, undated & dates == "", "it has no date, while other lines have one")
    if (names(sheet)[1] == "bedtime") dates <- bedtime_dates(lines, dates, column, sheet)
  }
  lines$from <- with_dates(lines$from, dates)
  lines$to <- with_dates(lines$to, sheet_dates(sheet, "end_date"))
  lines
}

# The day on which each night begins. For a bedtime after midnight, a `column` "night" has the day
# before. A column "date" may have either, and the patients' other nights show which.
bedtime_dates <- function(lines, dates, column, sheet) {
  is_late <- (time_of_day(lines$from) < 12 * 3600) %in% TRUE
  day <- fixed_moments(paste(dates, "00:00")) / 86400
  owner <- do.call(paste, as.list(sheet)[names(id_columns)])
  has_evening <- function(shift) {
    any(paste(owner, day + shift)[is_late] %in% paste(owner, day)[!is_late & nzchar(lines$from)])
  }
  # Two nights cannot share an evening.
  is_evening <- column == "night" || has_evening(-1)
  is_same_day <- column == "date" && has_evening(0)
  refuse_lines(
    lines, is_late & (is_evening == is_same_day | is.na(day)),
    sprintf('the bedtime "%s" could be on %s or on the day after', lines$from, dates),
    "Head the dates {.field night of} if they are those of the evenings, or write the date in the
     bedtime itself. Write the year first."
  )
  replace(dates, is_late, format(.Date(day[is_late] + is_evening)))
}

checked_times <- function(lines) {
  # Any clock will do to find out whether a time can be read.
  any_start <- new_start(0, .Date(0), list(from = -Inf, offset = 0))
  for (name in names(open_ends)) line_seconds(lines, name, any_start)
  is_alike <- grepl(":", lines$from, fixed = TRUE) == grepl(":", lines$to, fixed = TRUE)
  is_reversed <- is_alike & fixed_moments(lines$to) < fixed_moments(lines$from)
  refuse_lines(lines, is_reversed, "it ends before it begins")
  if ("tz" %in% names(lines)) {
    problem <- sprintf('"%s" is no time zone like Europe/Oslo', lines$tz)
    refuse_lines(lines, !lines$tz %in% c("", OlsonNames()), problem)
  }
  lines
}

# A daily period that passes midnight and lasts longer than this, in s, may have its times swapped.
long_wrapped_period_s <- 20 * 3600

# Sentences on `lines` that are read as the manual says, but perhaps not as the `sheet` meant them.
reading_notes <- function(sheet, lines, is_file) {
  periods <- function(rows) unique(lines[["period"]][which(rows)])
  is_opened <- lines$to == "end" & sheet[[2]] == "" & grepl(":", lines$from, fixed = TRUE)
  numbers <- c(sheet[[1]], sheet[[2]])
  numbers <- numbers[c(lines$from, lines$to) == paste(numbers, "s")]
  is_hhmm <- is_file && length(numbers) > 0 && all(grepl(hhmm_pattern, numbers)) &&
    !"s" %in% heading_parts(attr(sheet, "headings"))$unit
  seconds <- time_of_day(lines$to) - time_of_day(lines$from)
  c(
    sprintf(
      "Without a time in `to`, the period '%s' lasts until the end of the recording.",
      periods(is_opened)
    ),
    if (is_hhmm) sprintf("Times such as %s are read as seconds, and not by the clock.", numbers[1]),
    sprintf(
      "The period '%s' passes midnight and lasts most of the day. Are its times swapped?",
      periods(is_file & seconds < 0 & seconds + 86400 > long_wrapped_period_s)
    )
  )
}

# Edits and periods -------------------------------------------------------------------------------

beat_actions <- c("add beat", "remove beat", "ectopic", "normal")
edit_actions <- c("exclude", "af", "not af", beat_actions)

# An edit that passes midnight and lasts longer than this, in s, more likely has its times swapped.
max_wrapped_edit_s <- 12 * 3600

checked_edits <- function(lines) {
  action <- trimws(gsub("[-_ ]+", " ", fold_case(lines$action)))
  refuse_lines(lines, !action %in% edit_actions, sprintf(
    'the action "%s" is none of %s', lines$action, toString(dQuote(edit_actions, FALSE))
  ))
  lines$action <- action
  refuse_lines(lines, lines$from == "", "it has no time in `from`")
  refuse_moments(lines, lines$to == "" | lines$to == lines$from)
  seconds <- clock_difference(lines)
  refuse_lines(
    lines, seconds < 0 & seconds %% 86400 > max_wrapped_edit_s,
    sprintf(
      "it ends before it begins, or else runs for %s, from %s to %s on the next day",
      format_duration(seconds %% 86400), lines$from, lines$to
    ),
    "Swap the two times, or write a date with each."
  )
  lines
}

# Only the edit of a beat may be at one moment.
refuse_moments <- function(edits, is_moment) {
  problem <- sprintf('"%s" needs a `to` that is later than `from`', edits$action)
  refuse_lines(edits, is_moment & !edits$action %in% beat_actions, problem)
}

# A night from bedtime to waking that is longer, in s, was written on a 12-hour clock.
max_night_s <- 16 * 3600

# An empty time becomes the "start" or the "end" of the recording, unless it is missing: where the
# `sheet` says so, where other lines show that a time belongs there, and in a diary of nights.
checked_periods <- function(lines, sheet) {
  if (nrow(lines) == 0) abort_avnode("period", "{.arg periods} has no rows.")
  refuse_lines(lines, lines$period == "", "it has no name")
  alike <- name_keys(lines$period)
  first <- lines$period[match(alike, alike)]
  refuse_lines(
    lines, lines$period != first,
    sprintf("are the periods '%s' and '%s' the same", first, lines$period),
    "Spell them alike, or give them clearly different names."
  )
  seconds <- clock_difference(lines) %% 86400
  refuse_lines(
    lines, alike %in% c("asleep", "sleep", "night") & seconds > max_night_s,
    sprintf("the night lasts %s", format_duration(seconds)),
    "Use the 24-hour clock, or write am and pm. If it is right, write a date with both times."
  )
  is_clock <- lapply(lines[c("from", "to")], \(text) !is.na(parse_clock(text)$seconds))
  in_period <- function(x) lines$period %in% lines$period[x]
  is_stated <- function(text) nzchar(text) & is_missing_text(text)
  no_times <- lines$from == "" & lines$to == ""
  is_missing <- is_stated(sheet[[1]]) | is_stated(sheet[[2]]) | names(sheet)[1] == "bedtime" |
    (no_times & (in_period(!no_times) | any(unlist(is_clock))))
  for (name in c("from", "to")) {
    is_open <- lines[[name]] == "" & !is_missing & !in_period(is_clock[[name]])
    lines[[name]][is_open] <- open_ends[[name]]
  }
  lines
}
