# The tables in which users name stretches of recordings. Their `kind` is "edits" or "periods". They
# are read, their lines go to the recordings that they name, and each line is placed on a clock.

# Reading -----------------------------------------------------------------------------------------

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

# The columns that say which recording a line is for.
id_columns <- list(patient = NULL, file = NULL, treatment = NULL, recording = "record")

# These do so where they have several values for one patient. `group_headings` do so only where the
# study's sheet has them too.
visit_headings <- c("visit", "arm", "session", "timepoint", "time point")
group_headings <- c(visit_headings, "group", "order")

# What a time may be besides, and what an empty one becomes in a period.
open_ends <- c(from = "start", to = "end")

# * `lines` has `period`, `from` and `to`, or `from`, `to` and `action`, as text, and `tz` if the
#   table has it. Seconds have their unit, and a missing time is "". Its attribute `where` names
#   each row.
# * `ids` has those of id_columns that hold anything, and `id_headings` their headings.
# * `others` has the other columns as text, under their headings.
# * `name` is what sentences call the table, and `unused` has those on what its file holds besides.
new_stretch_table <- function(kind, lines, ids, id_headings, others, name, unused) {
  list(
    kind = kind, lines = lines, ids = ids, id_headings = id_headings, others = others, name = name,
    unused = unused
  )
}

read_stretch_table <- function(table, kind, encoding = NULL, call = caller_env()) {
  label <- if (kind == "edits") list(action = "edit") else list(period = c("name", "label"))
  columns <- c(time_columns, label, id_columns)
  nights <- if (kind == "periods") night_columns
  cells <- sheet_cells(table, c(columns, nights), encoding, kind, call)
  has <- function(columns) {
    parts <- heading_parts(names(cells))
    vapply(names(columns), \(name) any(heading_match(parts, name, columns[[name]]) > 0), NA)
  }
  usual <- names(columns) %in% c("from", "to", "period")
  are_nights <- !is.null(nights) && !all(has(columns[usual])) && any(has(nights[1:2]))
  if (are_nights) columns <- c(nights, columns[!usual])
  ends <- names(columns)[1:2]
  required <- c(if (!are_nights) names(label), ends[c(TRUE, kind == "periods")])
  sheet <- read_sheet(cells, columns, required, arg = kind, call = call)
  headings <- attr(sheet, "headings", exact = TRUE)

  times <- stretch_times(sheet, ends, kind, is.character(table), call)
  lines <- times$lines
  if (kind == "edits") {
    lines$action <- sheet$action
    lines <- checked_edits(lines, call)
  } else {
    lines$period <- if (are_nights) rep("asleep", nrow(sheet)) else sheet$period
    stated <- Reduce(`|`, lapply(as.list(sheet)[ends], \(x) nzchar(x) & is_missing_text(x)))
    lines <- checked_periods(lines, stated, are_nights, call)
  }
  order <- intersect(c("period", "from", "to", "action", "tz"), names(lines))
  lines <- structure(lines[order], where = attr(lines, "where", exact = TRUE))
  is_filled <- function(x) any(nzchar(x))
  ids <- Filter(is_filled, as.list(sheet)[names(id_columns)])
  idle <- setdiff(intersect(c("date", "end_date", "night"), names(headings)), times$dated_by)
  # Beside the files' names, a column such as `id` may only number the lines.
  if (is_filled(ids[["file"]]) && identical(ids[["patient"]], as.character(seq_len(nrow(lines))))) {
    if (fold_case(headings[["patient"]]) == "id") idle <- c(idle, "patient")
  }
  ids[idle] <- NULL
  others <- c(
    rlang::set_names(as.list(sheet)[idle], headings[idle]),
    lapply(as.list(sheet)[-seq_along(columns)], cell_text)
  )
  new_stretch_table(
    kind, lines, ids, headings[names(ids)], Filter(is_filled, others),
    if (kind == "edits") "the edits" else "the diary",
    c(attr(sheet, "unused", exact = TRUE), reading_notes(sheet, lines, is.character(table)))
  )
}

hhmm_pattern <- "^([01]?[0-9]|2[0-4])[0-5][0-9]$"

# A daily period that passes midnight and lasts longer than this, in s, may have its times swapped.
long_wrapped_period_s <- 20 * 3600

# Sentences on `lines` that are read as the manual says, but perhaps not as the `sheet` meant them.
reading_notes <- function(sheet, lines, is_file) {
  periods <- function(rows) if (any(rows, na.rm = TRUE)) unique(lines[["period"]][which(rows)])
  is_opened <- lines$to == "end" & sheet[[2]] == "" & grepl(":", lines$from, fixed = TRUE)
  notes <- sprintf(
    "Without a time in `to`, the period '%s' lasts until the end of the recording.",
    periods(is_opened)
  )
  if (!is_file) {
    return(notes)
  }
  numbers <- c(sheet[[1]], sheet[[2]])
  numbers <- numbers[c(lines$from, lines$to) == paste(numbers, "s")]
  is_hhmm <- length(numbers) > 0 && all(grepl(hhmm_pattern, numbers)) &&
    !any(attr(sheet, "units", exact = TRUE) == "s")
  times <- daily_times(lines)
  seconds <- times$to - times$from
  c(
    notes,
    if (is_hhmm) sprintf("Times such as %s are read as seconds, and not by the clock.", numbers[1]),
    sprintf(
      "The period '%s' passes midnight and lasts most of the day. Are its times swapped?",
      periods(seconds < 0 & seconds + 86400 > long_wrapped_period_s)
    )
  )
}

# `wrong` and `problem` have a value for each of `lines`, or one for all.
refuse_lines <- function(lines, wrong, problem, kind, call, hint = NULL, class = NULL) {
  rows <- which(rep_len(wrong, nrow(lines)))
  if (length(rows) > 0) {
    where <- attr(lines, "where", exact = TRUE)[rows]
    problems <- sprintf("%s of the %s: %s.", where, kind, rep_len(problem, nrow(lines))[rows])
    abort_avnode(c(sub("s$", "", kind), class), c(
      "{problems[1]}",
      x = if (length(rows) > 1) "Likewise: {listed(fold_case(where[-1]))}.", i = hint
    ), problems = problems, call = call)
  }
}

# The `lines` of `from`, `to` and `tz` in the columns `ends` of a sheet, and the names of the
# columns that they are `dated_by`.
stretch_times <- function(sheet, ends, kind, is_file, call) {
  lines <- structure(data.frame(row.names = seq_len(nrow(sheet))), where = attr(sheet, "where"))
  refuse <- function(wrong, problem, hint = NULL) {
    refuse_lines(lines, wrong, problem, kind, call, hint)
  }
  are_nights <- ends[1] == "bedtime"
  times <- sheet_times(sheet, ends, are_nights)
  formats <- attr(sheet, "formats", exact = TRUE)
  reading <- if (are_nights || any(nzchar(formats[names(formats) %in% ends]))) {
    "doubtful"
  } else {
    number_reading(times, kind, is_file, any(nzchar(sheet$date)))
  }
  if (reading == "clock") times <- sheet_times(sheet, ends, TRUE)
  for (i in 1:2) {
    text <- times[[i]]
    is_bare <- is_bare_number(text)
    like_clock <- grepl(hhmm_pattern, text) | (bare_values(text) > 0 & bare_values(text) <= 24)
    is_beside_clock <- grepl(":", times[[3 - i]], fixed = TRUE)
    refuse(
      is_bare & (reading != "seconds" | (like_clock & is_beside_clock)),
      sprintf('"%s" could be seconds or a clock time', text),
      "Write 21:30 or 21.3 s, or head the column {.field from (hh.mm)} or {.field from (s)}."
    )
    text[is_bare] <- paste(text[is_bare], "s")
    is_open <- fold_case(text) == open_ends[[i]]
    problem <- time_problems(text)
    refuse(nzchar(text) & !is_open & !is.na(problem), sprintf('"%s" %s', text, problem))
    lines[[names(open_ends)[i]]] <- replace(text, is_open, open_ends[[i]])
  }

  dates <- lapply(rlang::set_names(c("date", "end_date", if (are_nights) "night")), \(name) {
    sheet_dates(sheet, name)
  })
  first <- if (any(nzchar(dates[["night"]]))) "night" else "date"
  undated <- is_undated_clock(lines$from)
  dated_by <- c(
    if (any(undated & nzchar(dates[[first]]))) first,
    if (any(is_undated_clock(lines$to) & nzchar(dates$end_date))) "end_date"
  )
  if (first %in% dated_by) {
    refuse(undated & dates[[first]] == "", "it has no date, while other lines have one")
    if (are_nights) dates[[first]] <- bedtime_dates(lines, dates[[first]], first, sheet, refuse)
  }
  lines$from <- with_dates(lines$from, dates[[first]])
  lines$to <- with_dates(lines$to, dates$end_date)
  for (text in if (length(dated_by) > 0) lines) {
    problem <- time_problems(text)
    refuse(!text %in% c("", open_ends) & !is.na(problem), sprintf('"%s" %s', text, problem))
  }
  moments <- lapply(lines, fixed_moments)
  is_alike <- grepl(":", lines$from, fixed = TRUE) == grepl(":", lines$to, fixed = TRUE)
  refuse(is_alike & moments$to < moments$from, "it ends before it begins")
  zones <- replace(sheet$tz, is_missing_text(sheet$tz), "")
  if (any(nzchar(zones))) {
    refuse(!zones %in% c("", OlsonNames()), sprintf('"%s" is no time zone like Europe/Oslo', zones))
    lines$tz <- zones
  }
  list(lines = lines, dated_by = dated_by)
}

# Seconds from the start as they are, and a time with a plain date in s since 1970. Others are NA.
fixed_moments <- function(text) {
  clock <- parse_clock(text)
  day <- as.numeric(as.Date(clock$date, "%Y-%m-%d"))
  is_plain <- grepl("^[0-9]{4}", clock$date) & is.na(clock$offset)
  ifelse(is_plain, 86400 * day + clock$seconds, recording_seconds(text, new_start()))
}

# Why each time cannot be read, or NA. Any clock will do to find that out.
time_problems <- function(text) {
  any_start <- new_start(0, .Date(0), list(from = -Inf, offset = 0))
  attr(recording_seconds(text, any_start), "problem")
}

# A stretch under this, in s, holds hardly a beat, so its numbers may mean something else.
min_stretch_s <- 2

# Whether the numbers without a unit in `times`, the two ends of each line, are "seconds", on the
# "clock", or "doubtful". Only in a file do their digits show how they were typed.
number_reading <- function(times, kind, is_file, has_dates) {
  text <- Filter(is_bare_number, unlist(times, use.names = FALSE))
  value <- bare_values(text)
  lengths <- abs(bare_values(times[[2]]) - bare_values(times[[1]]))
  lengths <- lengths[which(lengths > 0)]
  digits <- nchar(decimal_digits(text))
  if (all(grepl(hhmm_pattern, text))) {
    return(if (any(startsWith(text, "0"))) "clock" else if (has_dates) "doubtful" else "seconds")
  }
  if (length(lengths) == 0 || all(digits == 0)) {
    return("seconds")
  }
  all_short <- all(lengths < min_stretch_s)
  if (all_short && are_excel_times(value, digits, kind, is_file)) {
    return("clock")
  }
  like_clock <- all(value >= 0 & value <= 24 & digits <= 2 & (value %% 1 < 0.595 | value < 1))
  is_typed_so <- is_file && any(digits == 2)
  if (like_clock && any(all_short, is_typed_so, kind == "periods")) "doubtful" else "seconds"
}

# Whether numbers that lie close together are Excel's days or parts of a day. No period is that
# short, but an edit may be, so its times must be whole minutes, or have more `digits` than a beat's
# time.
are_excel_times <- function(value, digits, kind, is_file) {
  are_days <- all(is_excel_day(value)) || (all(value <= 1) && any(digits > 2))
  # Days that were saved with five decimals are off by up to half a second.
  whole_minutes <- all(abs(86400 * value - 60 * round(1440 * value)) < 0.5)
  are_days && (kind == "periods" || whole_minutes || (is_file && max(digits) > 7))
}

# The day on which each night begins. For a bedtime after midnight, a `column` "night" has the day
# before. A column "date" may have either, and the patients' other nights show which.
bedtime_dates <- function(lines, dates, column, sheet, refuse) {
  is_late <- (time_of_day(lines$from) < 12 * 3600) %in% TRUE
  if (!any(is_late)) {
    return(dates)
  }
  day <- fixed_moments(paste(dates, "00:00")) / 86400
  owner <- do.call(paste, as.list(sheet)[names(id_columns)])
  has_evening <- function(shift) {
    any(paste(owner, day + shift)[is_late] %in% paste(owner, day)[!is_late & nzchar(lines$from)])
  }
  # Two nights cannot share an evening.
  is_evening <- column == "night" || has_evening(-1)
  is_same_day <- column == "date" && has_evening(0)
  refuse(
    is_late & (is_evening == is_same_day | is.na(day)),
    sprintf('the bedtime "%s" could be on %s or on the day after', lines$from, dates),
    "Head the dates {.field night of} if they are those of the evenings, or write the date in the
     bedtime itself. Write the year first."
  )
  replace(dates, is_late, format(.Date(day[is_late] + is_evening)))
}

# Which recording a line is for -------------------------------------------------------------------

# The `table` with its other columns `headings` among its ids.
with_further_ids <- function(table, headings) {
  table$ids <- c(table$ids, table$others[headings])
  table$id_headings[headings] <- headings
  table$others[headings] <- NULL
  table
}

person_ids <- function(table) {
  table$ids[intersect(c("patient", "file"), names(table$ids))]
}

# Each line's values in the list `columns`, as one string.
line_keys <- function(lines, columns) {
  do.call(join_sentences, c(list(character(nrow(lines))), unname(columns)))
}

# The headings of visit_headings whose column has several values for one patient.
varying_visits <- function(table) {
  person <- line_keys(table$lines, table$ids)
  is_visit <- trimws(name_words(names(table$others))) %in% visit_headings
  varies <- function(values) anyDuplicated(unique(data.frame(person, values))$person) > 0
  names(Filter(varies, table$others[is_visit]))
}

refuse_ids <- function(table, wrong, problem, hint, call) {
  refuse_lines(table$lines, wrong, problem, table$kind, call, hint, class = "manifest")
}

# A logical matrix with a row for each line of a `table` and a column for each recording.
# `names_it(column, values)` gives such a matrix for the values of one id.
line_owners <- function(table, n_recordings, names_it, call) {
  owners_by <- function(ids) {
    Reduce(`&`, Map(function(column, values) {
      named <- names_it(column, values)
      named | values == "" | (fold_case(values) == "all" & rowSums(named) == 0)
    }, names(ids), ids), matrix(TRUE, nrow(table$lines), n_recordings))
  }
  owners <- owners_by(table$ids)

  # An empty id may mean all recordings, or the id above it, as in merged cells.
  above <- lapply(table$ids, \(x) c("", x)[cummax(seq_along(x) * nzchar(x)) + 1])
  persons <- person_ids(table)
  person <- line_keys(table$lines, if (length(persons) > 0) persons else table$ids)
  is_doubtful <- person == ""
  for (column in setdiff(names(table$ids), names(persons))) {
    # Lines for all of a patient's recordings would not stand under several of them.
    is_empty <- table$ids[[column]] == ""
    under <- unique(data.frame(person, above[[column]])[is_empty, ])$person
    is_doubtful <- is_doubtful | (is_empty & person %in% under[duplicated(under)])
  }
  refuse_ids(
    table, is_doubtful & rowSums(owners != owners_by(above)) > 0,
    "an id is empty, while a line above has one",
    'Repeat the id on each of its lines, or write "all" in a line that is for all.', call
  )

  lacking <- c(if (length(persons) == 0) c("patient", "file"), "treatment")
  for (column in setdiff(lacking, names(table$ids))) {
    for (heading in names(table$others)) {
      values <- table$others[[heading]]
      named <- names_it(column, values)
      is_id <- rowSums(named) > 0
      # Numbers, and the names of treatments, may agree with a few values by chance.
      by_chance <- (column == "treatment" || all(is_bare_number(values[is_id]))) &&
        mean(is_id[nzchar(values)]) < if (column == "treatment") 1 else 0.5
      refuse_ids(
        table, is_id & !by_chance & any(owners & !named & nzchar(values)),
        sprintf("'%s' in the column '%s' may name a %s", values, heading, column),
        sprintf("If so, head the column {.field %s}. If not, take it out.", column), call
      )
    }
  }
  owners
}

is_missing_period <- function(table) {
  table$kind == "periods" & (table$lines$from == "" | table$lines$to == "")
}

# The lines `rows` of a `table` as one recording's, or NULL without any.
own_lines <- function(table, rows, call) {
  rows <- which(rows & !is_missing_period(table))
  if (length(rows) > 0) {
    where <- attr(table$lines, "where", exact = TRUE)[rows]
    lines <- structure(list2DF(lapply(table$lines, `[`, rows)), where = where)
    if (table$kind == "periods") refuse_overlapping_periods(lines, call)
    lines
  }
}

unused_lines <- function(table, rows, reason) {
  where <- attr(table$lines, "where", exact = TRUE)[rows]
  not_used(fold_case(sub(" .*", "", where[1])), sub(".* ", "", where), table$name, reason)
}

# Sentences on what no recording would use of a `table`.
unused_parts <- function(table) {
  c(table$unused, not_used("column", sprintf("'%s'", names(table$others)), table$name))
}

# What a file may be called, from the fullest name to the shortest: as written, with its folder,
# alone, and without its extension.
file_names <- function(files) {
  files <- fold_case(gsub("\\", "/", files, fixed = TRUE))
  list(files, sub("^.*/([^/]+/[^/]+)$", "\\1", files), sub(".*/", "", files), file_stems(files))
}

file_stems <- function(files) {
  tools::file_path_sans_ext(sub(".*[/\\\\]", "", files), compression = TRUE)
}

# For each of `values`, the recordings that it names by the first of their `names` that fits any.
# `values` may be a list, with a form for each of `names`.
first_named <- function(values, names) {
  if (!is.list(values)) values <- list(fold_case(values))
  Reduce(function(found, named) found | (named & rowSums(found) == 0), Map(function(values, names) {
    outer(match(values, names, 0), match(names, names), `==`) & nzchar(values)
  }, values, lapply(names, fold_case)))
}

# The lines that each of a study's recordings gets of a `table`, and sentences on what is `unused`.
# `ids` is from sheet_ids(). Only the `users` get lines.
share_lines <- function(table, ids, users, call, is_own_file = FALSE) {
  words <- function(headings) trimws(name_words(headings))
  files <- replace(file_names(ids$path), 1, file_names(ids$file)[1])
  names_it <- function(column, values) {
    alike <- ids[intersect(words(table$id_headings[column]), names(ids))]
    if (column == "file") {
      named <- first_named(file_names(values), files)
      # Another folder's file of the same name is no file of all recordings.
      return(named & !(grepl("[/\\\\]", values) & rowSums(named) > 1 & !values %in% ids$file))
    }
    own <- ids[intersect(if (column %in% names(id_columns)) column else "treatment", names(ids))]
    by_file <- if (column %in% c("patient", "recording")) files
    first_named(values, c(alike, own, by_file, list(character(nrow(ids)))))
  }
  if (anyDuplicated(line_keys(ids, ids[intersect(names(table$ids), names(ids))]))) {
    others <- names(table$others)
    in_both <- words(others) %in% intersect(c(group_headings, attr(ids, "treatment")), names(ids))
    table <- with_further_ids(table, union(others[in_both], varying_visits(table)))
  }
  owners <- line_owners(table, nrow(ids), names_it, call)
  is_stray <- rowSums(owners) == 0
  # The sheet says whose its own file is, whatever that calls the patient or numbers its lines.
  is_label <- function(values) all(values == values[1]) || all(values == seq_along(values))
  if (is_own_file && all(is_stray) && all(vapply(table$ids, is_label, NA))) {
    table$others[table$id_headings] <- table$ids
    owners[] <- TRUE
  } else {
    keys <- line_keys(table$lines, table$ids)
    refuse_ids(
      table, is_stray, sprintf("the sheet has no recording '%s'", keys),
      "Spell the ids as in the sheet, or take out the line.", call
    )
  }
  if (table$kind == "edits") owners <- owners_by_date(owners, table$lines, ids)
  is_used <- rowSums(owners[, users, drop = FALSE]) > 0
  reason <- if (is_own_file) "for other recordings" else "for recordings with a file of their own"
  list(
    lines = lapply(which(users), \(i) own_lines(table, owners[, i], call)),
    unused = c(
      unused_parts(table), unused_lines(table, !is_used, reason),
      unused_lines(table, is_used & is_missing_period(table), missing_time)
    )
  )
}

# An edit with a date is for the one of a patient's recordings that started last before its end.
owners_by_date <- function(owners, lines, ids) {
  moment <- function(text) replace(fixed_moments(text), !grepl(":", text, fixed = TRUE), NA)
  shared <- which(rowSums(owners) > 1)
  if (length(shared) == 0 || is.null(ids[["start"]])) {
    return(owners)
  }
  starts <- moment(ids$start)
  begin <- moment(lines$from)
  length <- (time_of_day(lines$to) - parse_clock(lines$from)$seconds) %% 86400
  end <- pmax(begin, begin + length, moment(lines$to), na.rm = TRUE)
  for (line in shared[!is.na(begin[shared])]) {
    for (own in split(which(owners[line, ]), ids$patient[owners[line, ]])) {
      last <- max(starts[own][starts[own] <= end[line]], min(starts[own]))
      if (!is.na(last)) owners[line, own] <- starts[own] == last
    }
  }
  owners
}

# The `lines` of each recording of a study, and sentences on what is `unused`. A recording's own
# file in `paths` comes before the `shared` table. `ids` is as for share_lines().
study_lines <- function(kind, shared, paths, ids, encoding, call) {
  lines <- vector("list", nrow(ids))
  unused <- character()
  if (!is.null(shared)) {
    found <- share_lines(read_stretch_table(shared, kind, encoding, call), ids, is.na(paths), call)
    lines[is.na(paths)] <- found$lines
    unused <- found$unused
  }
  for (path in unique(paths[!is.na(paths)])) {
    found <- withCallingHandlers(
      {
        table <- read_stretch_table(path, kind, encoding, call)
        table$name <- quoted_list(basename(path))
        share_lines(table, ids, paths %in% path, call, is_own_file = TRUE)
      },
      avnode_error = function(error) {
        class <- sub("^avnode_error_", "", grep("^avnode_error_", class(error), value = TRUE))
        abort_avnode(class, "In {.file {path}}:", parent = error, call = call)
      }
    )
    lines[paths %in% path] <- found$lines
    unused <- c(unused, found$unused)
  }
  list(lines = lines, unused = unused)
}

# All by which a line may name the recordings of a read_recording_sheet(). `rows` has each one's
# `path`, perhaps its clock `start`, and those of id_columns that the study has. The sheet's other
# columns follow, under the words of their headings.
sheet_ids <- function(rows, sheet) {
  others <- lapply(as.list(sheet)[-seq_along(attr(sheet, "known", exact = TRUE))], cell_text)
  names(others) <- trimws(name_words(names(others)))
  list2DF(c(as.list(rows), others[!names(others) %in% c("", names(rows))]), nrow(rows))
}

# The lines of a table that are for one recording, or NULL, with a word on all that is not used. The
# recording is known by the `path` of its file and by the user's `id`, each of which may be NULL.
recording_lines <- function(table, kind, path = NULL, id = NULL, call = caller_env(),
                            encoding = NULL) {
  id <- check_id(id, call)
  if (is.null(table) || (kind == "edits" && is.data.frame(table) && nrow(table) == 0)) {
    return(NULL)
  }
  table <- read_stretch_table(table, kind, encoding, call)
  visits <- names(table$others)[trimws(name_words(names(table$others))) %in% names(id)]
  table <- with_further_ids(table, union(visits, varying_visits(table)))
  own <- own_ids(table, path, id, call)
  names_it <- function(column, values) {
    known <- column %in% names(own)
    cbind(if (known) fold_case(values) %in% own[[column]] else is_own_name(values, path, id))
  }
  is_own <- line_owners(table, 1, names_it, call)[, 1]
  lines <- own_lines(table, is_own, call)
  is_missing <- is_own & is_missing_period(table)
  refuse_lines(table$lines, is_missing & is.null(lines), missing_time, kind, call)
  inform_unused(c(unused_parts(table), unused_lines(table, is_missing, missing_time)))
  if (length(is_own) > 0 && !any(is_own)) {
    warn_avnode("unused", c(
      "No line of {table$name} is used, as each names another recording.",
      i = "If some are for this one, give their patient or file as {.arg id}."
    ))
  } else {
    inform_unused(unused_lines(table, !is_own, "for other recordings"))
  }
  lines
}

# The `id` that a user gives, in lower case and named by the words of its columns.
check_id <- function(id, call) {
  if (is.null(id)) {
    return(NULL)
  }
  is_text <- is.atomic(id) && length(id) > 0 && !anyNA(id)
  if (!is_text || (length(id) > 1 && !rlang::is_named(id))) {
    wanted <- 'a name such as "P2", or names such as `c(patient = "P2", treatment = "drug")`'
    abort_argument("id", wanted, id, call)
  }
  rlang::set_names(fold_case(cell_text(id)), trimws(name_words(names(id) %||% "patient")))
}

# Whether each of `values` is the patient in `id`, or the name of the file at `path`.
is_own_name <- function(values, path, id) {
  values <- file_names(values)
  own <- file_names(c(if (!is.null(path)) normalizePath(path, "/", FALSE), id["patient"]))
  has_folder <- grepl("/", values[[1]], fixed = TRUE)
  nzchar(values[[1]]) & ifelse(has_folder, values[[2]] %in% own[[2]], values[[4]] %in% own[[4]])
}

# For each id of a `table`, the values in lower case that mean one recording.
own_ids <- function(table, path, id, call) {
  ids <- lapply(table$ids, \(values) replace(fold_case(values), fold_case(values) == "all", ""))
  in_name <- name_words(if (!is.null(path)) file_names(path)[[2]] else "")
  own <- Filter(length, Map(function(column, values) {
    values <- setdiff(values, "")
    given <- id[intersect(trimws(name_words(c(column, table$id_headings[[column]]))), names(id))]
    # A word of the file's name counts too, as in P2_drug.txt.
    is_word <- grepl("[a-z]", values) & vapply(name_words(values), grepl, NA, in_name, fixed = TRUE)
    found <- values[is_own_name(values, path, id)]
    if (length(given) > 0) union(given, found) else c(found, if (sum(is_word) == 1) values[is_word])
  }, names(ids), ids))
  is_known <- any(c("patient", "file") %in% names(own))
  shape <- function(names) gsub("[0-9]+", "0", file_stems(fold_case(names)))
  for (column in setdiff(names(ids), names(own))) {
    is_left <- Reduce(`&`, Map(\(values, own) values %in% c("", own), ids[names(own)], own), TRUE)
    left <- table$ids[[column]][is_left & nzchar(ids[[column]])]
    left <- left[!duplicated(fold_case(left))]
    # P1 is another than P2.txt, but may well be holter-0423.txt.
    is_alike <- column %in% c("patient", "file") && any(shape(left) %in% shape(c(path, id)))
    is_another <- !is_known && (is_alike || (column == "file" && !is.null(path)))
    if (!is_another && length(left) > 1) {
      abort_avnode(sub("s$", "", table$kind), c(
        "The column {.field {table$id_headings[[column]]}} of {table$name} names several recordings:
         {.val {left}}.",
        i = "Say which this is, as in {.code id = c({make.names(column)} = \"{left[1]}\")}. If the
          column names no recordings, take it out."
      ), call = call)
    }
    if (!is_another && !is_known && length(left) == 1) {
      inform_avnode("inferred", "This recording is taken to be {.val {left}}, the only
        {.field {table$id_headings[[column]]}} in {table$name}.")
    }
    own[column] <- list(if (is_another) character() else fold_case(left))
  }
  own
}

# Placing -----------------------------------------------------------------------------------------

# The `begin` and `end` of each of `lines` in s, NA where a time is missing; its first `problem`, or
# NA; and whether it `recurs`, as it lies wholly within the recording on several days. The recording
# has the clock `start`, and runs over `span` in s.
place_stretches <- function(lines, start, span) {
  zones <- lines[["tz"]] %||% character(nrow(lines))
  rows <- unname(split(seq_along(zones), in_order(zones)))
  placed <- do.call(rbind, lapply(rows, function(rows) {
    place_on_clock(lines[rows, ], start_in_zone(start, zones[rows[1]]), span)
  }))[order(unlist(rows)), ]
  is_foreign <- zones %in% c("UTC", "GMT", "Etc/UTC") & is.null(start[["zone"]])
  placed$problem[is_foreign] <- "it is in UTC, but the recording's own time zone (`tz`) is unknown"
  placed
}

# The same moment on the clock of `tz`. A recording whose own zone is unknown is taken to share it.
start_in_zone <- function(start, tz) {
  if (!isTRUE(nzchar(tz)) || is.null(start[["zone"]]) || is.na(start$date)) {
    return(start)
  }
  start_at(86400 * as.numeric(start$date) + 3600 * start$hour - zone_offset(start, 0), tz)
}

place_on_clock <- function(lines, start, span) {
  n <- nrow(lines)
  placed <- list(
    begin = numeric(n), end = numeric(n), problem = rep(NA_character_, n), recurs = logical(n)
  )
  times <- daily_times(lines)
  to <- ifelse(lines$to == "", times$from, times$to)
  is_daily <- !is.na(times$from + to + start$hour)
  # Two times of day go to the day on which most of their stretch lies within the recording.
  for (i in which(is_daily)) {
    days <- daily_stretches(times$from[i], to[i], start, span, is_moment = times$from[i] == to[i])
    best <- which.max(round(pmin(days$to, span[2]) - pmax(days$from, 0), 3))
    placed$begin[i] <- round(days$from[best], 6)
    placed$end[i] <- round(days$to[best], 6)
    placed$recurs[i] <- sum(days$from >= 0 & days$to <= span[2]) > 1
  }
  if (!all(is_daily)) {
    fixed <- place_once(lines$from[!is_daily], lines$to[!is_daily], start, span)
    for (name in names(fixed)) placed[[name]][!is_daily] <- fixed[[name]]
  }
  list2DF(placed)
}

place_once <- function(from, to, start, span) {
  begin <- recording_seconds(replace(from, from == "start", "0"), start, span[2])
  to_end <- to == "end"
  to[to_end] <- ""
  end <- recording_seconds(to, start, span[2], after = begin)
  unplaced <- function(text, seconds) {
    ifelse(nzchar(text) & is.na(seconds), sprintf('"%s" %s', text, attr(seconds, "problem")), NA)
  }
  problem <- ifelse(end < begin, "it ends before it begins", NA)
  for (found in list(unplaced(to, end), unplaced(from, begin))) {
    problem[!is.na(found)] <- found[!is.na(found)]
  }
  list(begin = begin, end = ifelse(to_end, pmax(begin, span[2]), end), problem = problem)
}

# The time_of_day() of each line's `from` and `to`.
daily_times <- function(lines) {
  split(time_of_day(c(lines$from, lines$to)), rep(c("from", "to"), each = nrow(lines)))
}

# The stretch between two times of day, in s since midnight, on each day of a recording and the day
# before. Equal times are a whole day, unless the stretch `is_moment`.
daily_stretches <- function(from, to, start, span, is_moment = FALSE) {
  days <- 86400 * seq(-1, wall_clock(start, span[2]) %/% 86400)
  list2DF(list(
    from = wall_seconds(start, days + from),
    to = wall_seconds(start, days + to + 86400 * (to <= from && !is_moment))
  ))
}
