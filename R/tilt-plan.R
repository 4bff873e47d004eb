# The plan of a tilt study, from a sheet with a row for each patient and position.

# The optional columns that only a tilt sheet has, with their other spellings. A `duration` is known
# only to be refused.
tilt_columns <- list(
  start = NULL, end = NULL, duration = NULL,
  clock = c(
    "clock start", "clock time", "clock start time", "recording start", "recording start time",
    "start of recording"
  )
)

# What was understood of a tilt sheet, before any work: its `rows` with their times in s, each row's
# new_extent() in `extents`, the `protocol`, and sentences on what is `unused`.
tilt_plan <- function(manifest, reader, baseline, unit, encoding, call) {
  if (!is.null(unit)) check_choice(unit, c("s", "min", "clock", "elapsed"), call = call)
  rows <- read_tilt_manifest(manifest, encoding, call)
  if (!is.null(baseline)) {
    baseline <- check_string(baseline, call = call)
    check_choice(baseline, unique(rows$position), call = call)
  }
  first <- which(!duplicated(rows$recording))
  extents <- lapply_with_bar(first, "Checking the files", function(i) {
    survey_recording(read_tilt_file(rows[i, ], reader))
  })[rows$recording]
  files <- list2DF(list(
    start = lapply(extents, `[[`, "start"), seconds = vapply(extents, `[[`, 0, "seconds")
  ))
  placed <- place_tilt_times(rows, files, unit, call)
  list(
    rows = placed, extents = extents, protocol = sheet_protocol(placed, baseline),
    unused = attr(rows, "unused", exact = TRUE)
  )
}

# The sheet's columns as text, with those of with_input_paths(), `where` each row stands, its
# reading `options`, its `edit_lines`, and the number of its `recording`. The attribute `units` has
# what the headings of `start` and `end` state, and `unused` has sentences on what is not used.
read_tilt_manifest <- function(manifest, encoding = NULL, call = caller_env()) {
  sheet <- read_recording_sheet(
    manifest, "position", tilt_columns, "clock", c("patient", "position", "file"), encoding, call
  )
  about <- attributes(sheet)
  sheet[c("start", "end")] <- sheet_times(sheet, c("start", "end"))
  if ("duration" %in% names(about$headings) && !"end" %in% names(about$headings)) {
    abort_sheet("A duration is not read. Give a column 'end'.", call)
  }
  rows <- data.frame(known_columns(sheet), where = about$where)
  rows$file <- fill_blanks(rows$file, rows$patient)
  files <- paste(rows$patient, sheet_paths(rows$file, about$folder))
  options <- sheet_options(sheet)
  rows$options <- fill_blanks(options$options, files)
  # One workbook can hold several recordings, in its sheets or columns.
  source <- paste(files, option_text(rows$options))
  rows$recording <- match(source, unique(source))
  for (name in c("afr", "clock", "edits")) rows[[name]] <- fill_blanks(rows[[name]], rows$recording)
  rows <- with_input_paths(rows, about$folder)

  abort_sheet(c(tilt_row_problems(rows), options$problems, shared_file_problems(rows)), call)
  abort_sheet(tilt_design_problems(rows), call)
  ids <- sheet_ids(rows[c("patient", "file", "path")], sheet)
  edits <- study_lines("edits", NULL, rows$edits_path, ids, encoding, call)
  rows$edit_lines <- edits$lines
  spare <- c(spare_headings(sheet, options), about$headings[names(about$headings) == "duration"])
  structure(
    rows,
    units = about$units[intersect(c("start", "end"), names(about$units))],
    unused = c(
      about$unused, not_used("column", sprintf("'%s'", spare), "the sheet"), options$unused,
      edits$unused
    )
  )
}

# A value that a group states on one row alone serves its other rows. `x` is text or a list.
fill_blanks <- function(x, group) {
  stated <- if (is.list(x)) lengths(x) > 0 else nzchar(x)
  for (rows in split(seq_along(x), group)) {
    if (sum(stated[rows]) == 1) x[rows] <- x[rows][stated[rows]]
  }
  x
}

tilt_row_problems <- function(rows) {
  spaces_and_dashes <- "[\\h_]|-(?![0-9])" # a minus sign counts, as in "tilt -30"
  c(
    row_problems(
      rows$where, empty_cell_problems(rows, "position"),
      ifelse(
        duplicated(rows[c("patient", "position")]),
        "this patient and position are listed twice; a return needs its own name, such as
        'supine 2'", NA
      ),
      input_problems(rows, "clock")
    ),
    same_names_problems(rows$patient, "patients", spaces_and_dashes),
    same_names_problems(rows$position, "positions", spaces_and_dashes)
  )
}

# Files are compared by their content, but WFDB headers by their path: two that are alike may still
# stand beside different signals.
shared_file_problems <- function(rows) {
  rows <- rows[utils::file_test("-f", rows$path) & !duplicated(rows$recording), ]
  content <- unname(tools::md5sum(rows$path))
  content <- ifelse(endsWith(fold_case(rows$path), ".hea"), normalizePath(rows$path), content)
  source <- in_order(paste(content, option_text(rows$options)))
  shared <- Filter(function(own) length(unique(own$patient)) > 1, split(rows, source))
  vapply(unname(shared), function(own) {
    sprintf(
      "Patients %s have the same recording, in %s.",
      quoted_list(unique(own$patient)), quoted_list(unique(own$file))
    )
  }, "")
}

tilt_design_problems <- function(rows) {
  positions <- unique(rows$position)
  if (length(positions) < 2) {
    return("A tilt test needs two or more positions.")
  }
  unlist(lapply(unique(rows$patient), function(patient) {
    own <- rows[rows$patient == patient, ]
    lacking <- setdiff(positions, own$position)
    differs_in_a_file <- function(column) {
      any(lengths(lapply(split(own[[column]], own$recording), unique)) > 1)
    }
    afr_kinds <- unique(data.frame(is.na(own$afr_hz), is.na(own$afr_path)))
    sprintf("Patient '%s' %s.", patient, c(
      if (length(lacking) > 0) {
        sprintf("has no row for %s; add it, or take the patient out", quoted_list(lacking))
      },
      if (differs_in_a_file("clock")) "has more than one clock start for one file",
      if (differs_in_a_file("edits")) "has more than one edits file for one recording",
      if (nrow(afr_kinds) > 1 || differs_in_a_file("afr_path")) {
        "needs an afr in every position, one trend for each file, or none"
      }
    ))
  }))
}

# Its times, as seconds from the start of each file -----------------------------------------------

# Adds `from` and `to` to the `rows` of read_tilt_manifest(). `files` has, for each row, the clock
# `start` of its recording and its length in `seconds`, which is NA if the file could not be read.
place_tilt_times <- function(rows, files, unit, call) {
  units <- attr(rows, "units", exact = TRUE)
  cells <- lapply(c(start = "start", end = "end"), function(name) {
    stated <- intersect(c(units[name], units, unit), names(seconds_per_unit))
    parse_tilt_times(rows[[name]], stated[1])
  })
  abort_sheet(unreadable_time_problems(rows, cells), call)
  bare_s <- bare_unit(cells, rows$recording, call)
  colon <- colon_kinds(cells, rows$recording, unit)
  seconds <- Map(function(cell, text) {
    value <- ifelse(cell$kind == "bare", cell$value * bare_s, cell$value)
    value <- ifelse(cell$kind == "short" & colon %in% "minutes", value / 60, value)
    on_clock <- cell$kind %in% colon_forms & colon %in% "clock"
    value[on_clock] <- clock_seconds(text[on_clock], files[on_clock, ], rows[on_clock, ], call)
    value
  }, cells, rows[names(cells)])
  rows$from <- replace(seconds$start, rows$start == "", 0)
  following <- stats::ave(rows$from, rows$recording, FUN = next_start)
  rows$to <- ifelse(rows$end == "", pmin(following, files$seconds), seconds$end)
  abort_sheet(span_problems(rows, files$seconds, following), call, if ("clock" %in% colon) {
    'Times were read as clock times. If they count from the start, use {.code unit = "elapsed"}.'
  })
  rows$from <- pmax(rows$from, 0)
  rows$to <- pmin(rows$to, files$seconds)
  rows
}

# The kinds of cell in parse_tilt_times() that have a colon.
colon_forms <- c("short", "long", "on clock")

# The `kind` and `value` of each cell. A number with a unit, its own or else `unit`, is "seconds",
# and one without is "bare". Times with colons are in s since 0:00: "short" ones have two fields,
# taken for hours and minutes, and "on clock" ones have a date, a time zone, a.m. or p.m.
parse_tilt_times <- function(text, unit) {
  clock <- parse_clock(text)
  number <- vapply(text, parse_numbers, 0, USE.NAMES = FALSE)
  number[!grepl("[0-9.,]$", text)] <- NA
  short_units <- sub("(min)(utes?|s)$|(s)econds?$", "\\1\\3", fold_case(text))
  value <- as.vector(recording_seconds(short_units, new_start()))
  value[!is.na(number)] <- number[!is.na(number)] * if (is.na(unit)) 1 else seconds_per_unit[[unit]]
  kind <- ifelse(!is.na(number) & is.na(unit), "bare", "seconds")
  timed <- !is.na(clock$seconds)
  value[timed] <- (clock$seconds * ifelse(clock$form == "m:s", 60, 1))[timed]
  kind[timed] <- ifelse(clock$form[timed] == "h:m:s", "long", "short")
  kind[timed & clock$on_clock] <- "on clock"
  kind[!is.finite(value) | value < 0] <- "unreadable"
  data.frame(kind = replace(kind, text == "", "blank"), value)
}

# Where clock times fall in their recordings; NA for a file that could not be read.
clock_seconds <- function(text, files, rows, call) {
  clock <- parse_clock(text)
  # The time of day is enough within one day, and anonymised files often have another date.
  clock$date[which(files$seconds <= 86400)] <- ""
  placed <- lapply(seq_along(text), function(i) {
    duration <- files$seconds[i]
    if (is.na(duration)) NA else place_clock(clock[i, ], files$start[[i]], duration, after = 0)
  })
  failed <- which(vapply(placed, is.character, NA))
  failed <- failed[!duplicated(rows$recording[failed])]
  abort_sheet(
    sprintf("%s: '%s' %s.", rows$where[failed], text[failed], unlist(placed[failed])), call,
    'If a file does not say when it starts, add a column {.field clock}. If the times count from its
     start, use {.code unit = "elapsed"}.'
  )
  as.numeric(placed)
}

unreadable_time_problems <- function(rows, cells) {
  unreadable <- function(name) {
    text <- sprintf("%s '%s' is not like 13:05, 5 min or 300 s", name, rows[[name]])
    ifelse(cells[[name]]$kind == "unreadable", text, NA)
  }
  shares_file <- rows$recording %in% rows$recording[duplicated(rows$recording)]
  row_problems(
    rows$where, unreadable("start"), unreadable("end"),
    ifelse(rows$start == "" & shares_file, "the start is missing", NA)
  )
}

# The next later start in the same file; Inf for the last.
next_start <- function(start) {
  vapply(start, function(own) min(start[which(start > own)], Inf), 0)
}

# The median length of the positions whose cells are of `kinds`, in the cells' own unit.
typical_length <- function(cells, file, kinds) {
  value <- lapply(cells, function(cell) replace(cell$value, !cell$kind %in% kinds, NA))
  end <- ifelse(is.na(value$end), stats::ave(value$start, file, FUN = next_start), value$end)
  lengths <- end - ifelse(cells$start$kind == "blank", 0, value$start)
  stats::median(lengths[is.finite(lengths) & lengths > 0])
}

# Seconds in the unit of bare numbers, where only one unit gives positions a possible length.
bare_unit <- function(cells, file, call) {
  times <- do.call(rbind, cells)
  if (!any(times$kind == "bare" & times$value > 0)) {
    return(1)
  }
  typical <- typical_length(cells, file, "bare")
  in_minutes <- isTRUE(typical < position_limits_s[1])
  in_seconds <- isTRUE(typical > position_limits_s[2] / 60)
  if (!in_minutes && !in_seconds) {
    abort_avnode("manifest", c(
      "The manifest's times could be seconds or minutes.",
      i = 'Say which with {.code unit = "s"} or {.code unit = "min"}, or head the column
        {.field start (min)}.'
    ), call = call)
  }
  inform_avnode("inferred", "Read the manifest's times as {if (in_minutes) 'minutes' else 'seconds'}
    from the start of each recording.")
  if (in_minutes) 60 else 1
}

# For each row, whether its times with colons are on the "clock", "elapsed" as h:mm or h:mm:ss, or
# elapsed "minutes" and seconds; NA if it has none.
colon_kinds <- function(cells, file, unit) {
  has_colon <- cells$start$kind %in% colon_forms | cells$end$kind %in% colon_forms
  if (!any(has_colon) || identical(unit, "clock")) {
    return(ifelse(has_colon, "clock", NA))
  }
  times <- do.call(rbind, cells)
  hours <- times$value[times$kind %in% colon_forms] / 3600
  too_long <- isTRUE(typical_length(cells, file, "short") > position_limits_s[2])
  as_minutes <- too_long && !passes_midnight(hours)
  on_clock <- any(times$kind == "on clock")
  # A 0:00 beside times after noon is midnight, and not the recording's start.
  from_zero <- any(hours == 0) && max(hours) < 12
  looks_elapsed <- !on_clock && (as_minutes || from_zero)
  elapsed <- !is.null(unit) || looks_elapsed
  kind <- if (!elapsed) "clock" else if (as_minutes) "minutes" else "elapsed"
  if (is.null(unit) && elapsed) {
    inform_avnode("inferred", "Read the manifest's times as
      {if (as_minutes) 'minutes:seconds' else 'hours:minutes'} from the start of each recording.")
  }
  ifelse(has_colon, kind, NA)
}

# From 23:55 to 0:05 is ten minutes on the clock, and not a day of elapsed time. Such a test has
# `hours` within the longest position's length on both sides of midnight, and none far from it.
passes_midnight <- function(hours) {
  near <- position_limits_s[2] / 3600
  is_far <- hours > 2 * near & hours < 24 - 2 * near
  any(hours > 24 - near) && any(hours < near) && !any(is_far)
}

# `seconds` is the length of each row's file, and `following` the next start in it.
span_problems <- function(rows, seconds, following) {
  length <- rows$to - rows$from
  recorded <- pmin(rows$to, seconds) - pmax(rows$from, 0)
  possible <- length >= position_limits_s[1] & length <= position_limits_s[2]
  too_little_recorded <- possible & recorded < pmax(length / 2, position_limits_s[1])
  outside <- rows$from >= seconds | too_little_recorded
  runs_into_next <- rows$to > following + 1e-6
  shares_its_start <- duplicated(rows[c("recording", "from")]) & !is.na(length)
  problem <- function(wrong, text) ifelse(wrong %in% TRUE, text, NA)
  row_problems(
    rows$where,
    problem(outside, sprintf(
      "'%s' starts at %s min, and most of it lies outside '%s', which lasts %s",
      rows$position, format_number(rows$from / 60, 3), rows$file, format_duration(seconds)
    )),
    problem(!outside & length <= 0, sprintf("'%s' does not end after it starts", rows$position)),
    problem(!outside & length > 0 & !possible, sprintf(
      "'%s' lasts %s, and a position must last from 30 s to 2 h",
      rows$position, format_duration(length)
    )),
    problem(
      runs_into_next | shares_its_start, sprintf("'%s' overlaps another position", rows$position)
    )
  )
}
