# The plan of a tilt study, from a sheet with a row for each patient and position.

# The columns that only a tilt sheet has, with their other spellings. A `duration` is known only to
# be refused.
tilt_columns <- list(
  position = NULL, start = NULL, end = NULL, duration = NULL,
  clock = c(
    "clock start", "clock time", "clock start time", "recording start", "recording start time",
    "start of recording"
  )
)

# A new_plan(), whose `recordings` also have their `extent` and the columns of tilt_sheet_rows(),
# and the positions as their periods. It adds the `protocol`, and as `positions` all of the sheet's
# rows, with their `arguments`, their lines of `edits`, and `from` and `to` in s.
# `reading` holds arguments for read_rr() and read_ecg(), of which each takes those that it knows.
tilt_plan <- function(manifest, reading = list(), baseline = NULL, unit = NULL, encoding = NULL) {
  if (!is.null(unit)) check_choice(unit, c("s", "min", "clock", "elapsed"))
  required <- c("patient", "position", "file")
  sheet <- read_study_sheet(manifest, tilt_columns, "clock", required, encoding)
  rows <- tilt_sheet_rows(sheet)
  ids <- sheet_ids(rows[c("patient", "file", "path")], sheet$others)
  edits <- study_lines("edits", NULL, rows$edits_path, ids, encoding)
  if (!is.null(baseline)) baseline <- check_choice(baseline, unique(rows$position))
  shared <- by_distinct(rows$path, \(paths) lapply(paths, known_options, reading))
  rows$arguments <- row_arguments(rows, rows$clock, shared)
  rows$edits <- edits$lines
  recordings <- rows[!duplicated(rows$recording), ]
  recordings$extent <- survey_recordings(recordings)
  rows <- place_tilt_times(rows, recordings$extent[rows$recording], unit)
  times <- lapply(rows[c("from", "to")], \(seconds) paste(format_number(seconds), "s"))
  recordings$periods <- unname(split(data.frame(period = rows$position, times), rows$recording))
  protocol <- sheet_protocol(rows, baseline)
  spare <- c(sheet$spare, stats::na.omit(attr(rows, "headings")["duration"]))
  plan <- new_plan(
    recordings, rows[c("patient", "position")], protocol$position[1], NULL, list(sheet = manifest),
    rows, c(sheet$unused, not_used("column", spare, "the sheet"), edits$unused)
  )
  replace(plan, c("protocol", "positions"), list(protocol, rows))
}

known_options <- function(path, options) {
  options[names(options) %in% names(formals(if (is_ecg_file(path)) read_ecg else read_rr))]
}

# The checked rows of a read_study_sheet(), with those of with_input_paths() and the number of each
# one's `recording`.
tilt_sheet_rows <- function(sheet) {
  rows <- sheet$rows
  if (identical(intersect(c("end", "duration"), names(attr(rows, "headings"))), "duration")) {
    abort_sheet("A duration is not read. Give a column 'end'.")
  }
  rows$file <- fill_blanks(rows$file, rows$patient)
  files <- paste(rows$patient, sheet_paths(rows$file, attr(rows, "folder")))
  rows$options <- fill_blanks(rows$options, files)
  # One workbook can hold several recordings, in its sheets or columns.
  rows$recording <- as.integer(in_order(paste(files, vapply(rows$options, deparse1, ""))))
  for (name in c("afr", "clock", "edits")) rows[[name]] <- fill_blanks(rows[[name]], rows$recording)
  rows <- with_input_paths(rows)
  twice <- problem_if(
    duplicated(rows[c("patient", "position")]),
    "this patient and position are listed twice; a return needs its own name, such as 'supine 2'"
  )
  spaces_and_dashes <- "[\\h_]|-(?![0-9])" # a minus sign counts, as in "tilt -30"
  abort_sheet(c(
    row_problems(rows, twice, input_problems(rows, "position", "clock")),
    same_names_problems(rows$patient, "patients", spaces_and_dashes),
    same_names_problems(rows$position, "positions", spaces_and_dashes),
    sheet$problems, shared_file_problems(rows)
  ))
  abort_sheet(tilt_design_problems(rows))
  rows
}

# A value that a group states on one row alone serves its other rows. `x` is text or a list.
fill_blanks <- function(x, group) {
  stated <- if (is.list(x)) lengths(x) > 0 else nzchar(x)
  for (rows in split(seq_along(x), group)) {
    if (sum(stated[rows]) == 1) x[rows] <- x[rows][stated[rows]]
  }
  x
}

# Files are compared by their content.
shared_file_problems <- function(rows) {
  rows <- rows[utils::file_test("-f", rows$path) & !duplicated(rows$recording), ]
  content <- vapply(rows$path, \(path) recording_id(recording_checksums(path)), "")
  copies <- split(rows, in_order(paste(content, vapply(rows$options, deparse1, ""))))
  unlist(lapply(unname(copies), function(own) {
    named <- lapply(own[c("patient", "file")], \(names) quoted_list(unique(names)))
    problem <- sprintf("Patients %s have the same recording, in %s.", named$patient, named$file)
    problem[any(own$patient != own$patient[1])]
  }))
}

tilt_design_problems <- function(rows) {
  positions <- unique(rows$position)
  if (length(positions) < 2) {
    return("A tilt test needs two or more positions.")
  }
  unlist(lapply(unname(split(rows, in_order(rows$patient))), function(own) {
    lacking <- setdiff(positions, own$position)
    differs <- vapply(own[c("clock", "edits", "afr_path")], varies_within, NA, own$recording)
    afr_kinds <- unique(data.frame(is.na(own$afr_hz), is.na(own$afr_path)))
    sprintf("Patient '%s' %s.", own$patient[1], c(
      sprintf("has no row for %s; add it, or take the patient out", quoted_list(lacking)),
      "has more than one clock start for one file",
      "has more than one edits file for one recording",
      "needs an afr in every position, one trend for each file, or none"
    ))[c(length(lacking) > 0, differs[1:2], differs[3] || nrow(afr_kinds) > 1)]
  }))
}

# The positions in their usual order, with `baseline` first, at their median lengths. An atrial rate
# that is not known is taken to be steady: the paper's changes would pass for a change in tone.
sheet_protocol <- function(rows, baseline) {
  in_one_file <- !varies_within(rows$recording, rows$patient)
  time <- if (in_one_file) rows$from else seq_len(nrow(rows))
  position <- in_order(rows$position)
  rank <- tapply(stats::ave(time, rows$patient, FUN = rank), position, mean)
  positions <- unique(c(baseline, levels(position)[order(rank)]))
  duration <- tapply(rows$to - rows$from, position, stats::median, na.rm = TRUE)[positions]
  tilt_protocol(
    positions, pmax(round(as.vector(duration)), position_limits_s[1], na.rm = TRUE),
    mu = assumed_mu_ms, refractory = 1, delay = 1
  )
}

# Its times, as seconds from the start of each file -----------------------------------------------

# Adds `from` and `to` to the `rows` of tilt_sheet_rows(). `extents` has the new_extent() of each.
# Below, a vector of times has the starts of all rows, and then their ends.
place_tilt_times <- function(rows, extents, unit) {
  text <- unlist(sheet_times(rows, c("start", "end")), use.names = FALSE)
  has_time <- matrix(nzchar(text), ncol = 2)
  clock <- parse_clock(text)
  has_colon <- !is.na(clock$seconds)
  numbers <- ifelse(grepl("[0-9.,]$", text), vapply(text, parse_numbers, 0), NA)
  seconds <- ifelse(is.na(numbers), recording_seconds(text, new_start()), numbers)
  unreadable <- problem_if(
    nzchar(text) & !has_colon & !(is.finite(seconds) & seconds >= 0),
    sprintf("%s '%s' is not like 13:05, 5 min or 300 s", c("start", "end")[col(has_time)], text)
  )
  abort_sheet(row_problems(
    rows, matrix(unreadable, 2, byrow = TRUE),
    problem_if(!has_time[, 1] & is_repeated(rows$recording), "the start is missing")
  ))
  # The median length of the positions that `times` give, in their own unit.
  typical_length <- function(times) {
    times <- matrix(times, ncol = 2)
    end <- ifelse(is.na(times[, 2]), next_start(times[, 1], rows$recording), times[, 2])
    lengths <- end - ifelse(has_time[, 1], times[, 1], 0)
    stats::median(lengths[is.finite(lengths) & lengths > 0])
  }
  if (any(numbers > 0, na.rm = TRUE)) {
    stated <- c(heading_parts(attr(rows, "headings")[c("start", "end")])$unit, unit)
    scale <- seconds_per_unit[[number_unit(stated, typical_length(numbers))]]
    seconds <- ifelse(is.na(numbers), seconds, numbers * scale)
  }
  # Two fields count as hours and minutes at first, even with a fraction.
  elapsed <- clock$seconds * ifelse(clock$form == "m:s", 60, 1)
  is_short <- has_colon & clock$form != "h:m:s" & !clock$on_clock
  typical <- typical_length(replace(elapsed, !is_short, NA))
  reading <- colon_reading(elapsed[has_colon] / 3600, typical, any(clock$on_clock[has_colon]), unit)
  elapsed <- elapsed / ifelse(is_short & reading == "minutes", 60, 1)
  if (reading == "clock") elapsed <- clock_seconds(text, rows, extents)
  seconds <- matrix(ifelse(has_colon, elapsed, seconds), ncol = 2)

  duration <- vapply(extents, `[[`, 0, "seconds")
  from <- ifelse(has_time[, 1], seconds[, 1], 0)
  to <- ifelse(has_time[, 2], seconds[, 2], pmin(next_start(from, rows$recording), duration))
  abort_sheet(span_problems(rows, from, to, duration), if (reading == "clock") {
    'Times were read as clock times. If they count from the start, use {.code unit = "elapsed"}.'
  })
  replace(rows, c("from", "to"), list(pmax(from, 0), pmin(to, duration)))
}

# The next later start in the same recording; Inf for the last.
next_start <- function(start, recording) {
  mapply(\(own, file) min(start[which(start > own & recording == file)], Inf), start, recording)
}

# The unit of bare numbers: the first that is `stated`, or else the only one in which the `typical`
# position has a possible length.
number_unit <- function(stated, typical) {
  stated <- intersect(stated, names(seconds_per_unit))
  if (length(stated) > 0) {
    return(stated[1])
  }
  in_minutes <- isTRUE(typical < position_limits_s[1])
  if (!in_minutes && !isTRUE(typical > position_limits_s[2] / 60)) {
    abort_avnode("manifest", c(
      "The manifest's times could be seconds or minutes.",
      i = 'Say which with {.code unit = "s"} or {.code unit = "min"}, or head the column
        {.field start (min)}.'
    ))
  }
  inform_avnode("inferred", "Read the manifest's times as {if (in_minutes) 'minutes' else 'seconds'}
    from the start of each recording.")
  if (in_minutes) "min" else "s"
}

# Whether the times with a colon are on the "clock", "elapsed" as h:mm or h:mm:ss, or elapsed
# "minutes" and seconds. Taken as `hours`, those with two fields make a `typical` position of so
# many seconds. They are `on_clock` if one has a date, a time zone, a.m. or p.m.
colon_reading <- function(hours, typical, on_clock, unit) {
  if (length(hours) == 0) {
    return("elapsed")
  }
  as_minutes <- isTRUE(typical > position_limits_s[2]) && !passes_midnight(hours)
  # A 0:00 beside times after noon is midnight, and not the recording's start.
  looks_elapsed <- !on_clock && (as_minutes || (any(hours == 0) && max(hours) < 12))
  if ((unit %||% if (looks_elapsed) "elapsed" else "clock") == "clock") {
    return("clock")
  }
  if (is.null(unit)) {
    inform_avnode("inferred", "Read the manifest's times as
      {if (as_minutes) 'minutes:seconds' else 'hours:minutes'} from the start of each recording.")
  }
  if (as_minutes) "minutes" else "elapsed"
}

# From 23:55 to 0:05 is ten minutes on the clock, and not a day of elapsed time. Such a test has
# `hours` within the longest position's length on both sides of midnight, and none far from it.
passes_midnight <- function(hours) {
  near <- position_limits_s[2] / 3600
  is_far <- hours > 2 * near & hours < 24 - 2 * near
  any(hours > 24 - near) && any(hours < near) && !any(is_far)
}

# Where the clock times among `text` fall in their recordings; NA for a file that could not be read.
clock_seconds <- function(text, rows, extents) {
  placed <- Map(function(clock, extent) {
    # The time of day is enough within one day, and anonymised files often have another date.
    if (isTRUE(extent$seconds <= 86400)) clock$date <- ""
    is_placed <- !is.na(clock$seconds + extent$seconds)
    if (is_placed) place_clock(clock, extent$start, extent$seconds, after = 0) else NA
  }, split(parse_clock(text), seq_along(text)), extents)
  row <- rep(seq_len(nrow(rows)), 2)
  failed <- which(vapply(placed, is.character, NA))
  failed <- failed[!duplicated(rows$recording[row[failed]])]
  abort_sheet(
    sprintf("%s: '%s' %s.", attr(rows, "where")[row[failed]], text[failed], unlist(placed[failed])),
    'If a file does not say when it starts, add a column {.field clock}. If the times count from its
     start, use {.code unit = "elapsed"}.'
  )
  as.numeric(placed)
}

# Each row runs `from` and `to` seconds in a file of this `duration`.
span_problems <- function(rows, from, to, duration) {
  length <- to - from
  recorded <- pmin(to, duration) - pmax(from, 0)
  possible <- length >= position_limits_s[1] & length <= position_limits_s[2]
  too_little_recorded <- possible & recorded < pmax(length / 2, position_limits_s[1])
  outside <- from >= duration | too_little_recorded
  runs_into_next <- to > next_start(from, rows$recording) + 1e-6
  shares_its_start <- duplicated(data.frame(rows$recording, from)) & !is.na(length)
  name <- sprintf("'%s'", rows$position)
  row_problems(
    rows,
    problem_if(outside, sprintf(
      "%s starts at %s min, and most of it lies outside '%s', which lasts %s",
      name, format_number(from / 60, 3), rows$file, format_duration(duration)
    )),
    problem_if(!outside & length <= 0, paste(name, "does not end after it starts")),
    problem_if(!outside & length > 0 & !possible, sprintf(
      "%s lasts %s, and a position must last from 30 s to 2 h", name, format_duration(length)
    )),
    problem_if(runs_into_next | shares_its_start, paste(name, "overlaps another position"))
  )
}
