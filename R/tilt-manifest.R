# The sheet that lists a tilt study's recordings, with a row for each patient and position.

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
  extents <- lapply(cli::cli_progress_along(first, "Checking the files"), function(i) {
    survey_recording(read_tilt_file(rows[first[i], ], reader))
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
