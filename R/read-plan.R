# What the plans of a cohort and of a tilt study share. Each row of their sheets names a patient, a
# recording's file and how to read it, and perhaps its clock start, its atrial rate and its edits.

# A plan is what was understood of a study's tables, before any work.
#
# * `recordings` has a row for each, with its `file` as written and its `path`. Its list columns are
#   - `arguments`: the reading options, `start` and `afr`, as analyse_recording() takes them;
#   - `edits` and `periods`: its own new_lines(), or NULL. The periods may be "hourly".
# * `study` has the sheet's rows: `patient`, the `treatment` or `position`, and any other columns.
# * `baseline` is what the others are compared with, and `covariates` names the columns of `study`
#   that are adjusted for.
# * `inputs` has each table that the user wrote, as a path or a data frame. They are named "sheet",
#   "edits", "diary" or "afr", and a name may repeat.
# * `unused` has a sentence on each column, line or file that is not used, and on copied files.
# cohort_plan(), tilt_plan() and av_check() say what they add.
new_plan <- function(recordings, study, baseline, covariates, tables, rows, unused) {
  is_table <- function(x) is.data.frame(x) || isTRUE(utils::file_test("-f", as.character(x)))
  paths <- list(edits = rows$edits_path, diary = rows[["periods_path"]], afr = rows$afr_path)
  paths <- lapply(paths, \(x) unique(x[!is.na(x)]))
  files <- rlang::set_names(as.list(unlist(paths)), rep(names(paths), lengths(paths)))
  structure(list(
    recordings = recordings, study = study, baseline = baseline, covariates = covariates,
    inputs = c(Filter(is_table, tables), files), unused = unique(unused)
  ), class = "av_plan")
}

# The columns of every study's sheet, with their other spellings.
study_sheet_columns <- list(
  patient = NULL, file = NULL, afr = NULL, edits = c("edits file", "edit file")
)

# `columns` are the study's own, as for read_sheet(). The first says in what state the patient was
# recorded. `clock` names the one with the time at which a recording starts, which is given the date
# of a column `date`. Returns a list:
# * `rows` has the known columns as text, each row's reading `options`, and the attributes of
#   read_sheet(). "NA" and the like mean an empty cell, except as a patient, a state or a file.
# * `others` has the other columns, and `spare` names those that are neither a date nor an option.
# * `problems` and `unused` are sentences.
read_study_sheet <- function(manifest, columns, clock, required, encoding) {
  optional <- c("afr", "edits", names(columns)[-1])
  columns <- c(study_sheet_columns, columns)
  rows <- read_sheet(manifest, columns, required, encoding, "manifest")
  if (nrow(rows) == 0) abort_avnode("argument", "{.arg manifest} lists no recording.")
  options <- sheet_options(rows)
  others <- as.list(rows)[-seq_along(columns)]
  # The date stays among the other columns, as a study may need it.
  dates <- read_sheet(rows[-seq_along(columns)], list(date = NULL), arg = "manifest")
  rows[-seq_along(columns)] <- NULL
  for (name in optional) rows[[name]][is_missing_text(rows[[name]])] <- ""
  times <- sheet_times(rows, clock, on_clock = TRUE)[[1]]
  rows[[clock]] <- with_dates(times, sheet_dates(dates, "date"))
  rows$options <- options$options
  used <- c(options$headings, if (any(rows[[clock]] != times)) attr(dates, "headings"))
  list(
    rows = rows, others = others, spare = setdiff(names(others), used),
    problems = options$problems, unused = c(attr(rows, "unused"), options$unused)
  )
}

# Adds the `path` of each row's file, and its `edits_path`. A cell of the column `afr` is a rate
# `afr_hz`, or names the file `afr_path` with its trend.
with_input_paths <- function(rows) {
  folder <- attr(rows, "folder")
  rows$path <- sheet_paths(rows$file, folder)
  rows$afr_hz <- vapply(rows$afr, parse_numbers, 0, USE.NAMES = FALSE)
  rows$afr_path <- sheet_paths(replace(rows$afr, !is.na(rows$afr_hz), ""), folder)
  rows$edits_path <- sheet_paths(rows$edits, folder)
  rows
}

# The paths of the `files` that a sheet in `folder` names, and NA for an empty cell. A name is
# found in either Unicode form.
sheet_paths <- function(files, folder) {
  # Outside Windows a file name is bytes, which the C locale would refuse to translate.
  native <- function(path) {
    if (.Platform$OS.type == "unix" && length(path) > 0) Encoding(path) <- "unknown"
    path
  }
  on_disk <- function(path) {
    if (file.exists(path) || is_ascii(path)) {
      return(path)
    }
    parent <- on_disk(dirname(path))
    names <- list.files(parent, all.files = TRUE)
    found <- names[normal_text(names) == normal_text(basename(path))]
    file.path(parent, c(found, basename(path))[1])
  }
  files <- path.expand(native(gsub("\\", "/", files, fixed = TRUE)))
  paths <- ifelse(is_absolute_path(files), files, file.path(native(folder), files))
  replace(vapply(paths, on_disk, "", USE.NAMES = FALSE), files == "", NA)
}

# The plan's `arguments` for each of `rows`, from its clock `start` and the reading options that it
# has in the list `shared`. Its own options replace those.
row_arguments <- function(rows, start, shared) {
  Map(function(own, shared, afr_hz, afr_path, start) {
    own$afr <- if (!is.na(afr_hz)) afr_hz else if (!is.na(afr_path)) afr_path
    own$start <- if (nzchar(start)) start
    replace(shared, names(own), own)
  }, rows$options, shared, rows$afr_hz, rows$afr_path, start)
}

# All by which a line of edits or periods may name a recording. `ids` has each one's `path`, perhaps
# its clock `start`, and those of id_columns that the study has. The `others` of its sheet follow,
# under the words of their headings.
sheet_ids <- function(ids, others) {
  others <- rlang::set_names(lapply(others, cell_text), heading_words(names(others)))
  list2DF(c(ids, others[!names(others) %in% c("", names(ids))]))
}

# Problems ----------------------------------------------------------------------------------------

# All of a sheet's problems are told in one error.
abort_sheet <- function(problems, hint = NULL) {
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "The manifest has {length(problems)} problem{?s}.",
      rlang::set_names(sprintf("{problems[%d]}", seq_along(problems)), "x"),
      i = hint
    ), problems = problems)
  }
}

# Each of `...` has a problem or NA for every row. Returns sentences that say where each stands.
row_problems <- function(rows, ...) {
  found <- rbind(...)
  sprintf("%s: %s.", attr(rows, "where")[col(found)], unwrapped(found))[!is.na(found)]
}

problem_if <- function(wrong, problem) {
  ifelse(wrong %in% TRUE, problem, NA)
}

# For row_problems(). `rows` is from with_input_paths(), `state` names its column of treatments or
# positions, and `clock` that of clock starts.
input_problems <- function(rows, state, clock) {
  needed <- c("patient", state, "file")
  is_rate <- findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1
  rbind(
    ifelse(t(rows[needed] == ""), sprintf("the %s is missing", needed), NA),
    file_problems(rows$file, rows$path, "file"),
    problem_if(nzchar(rows$afr) & !is_rate & !utils::file_test("-f", rows$afr_path), sprintf(
      "afr '%s' is neither a rate from %g to %g Hz nor a file", rows$afr, afr_limits_hz[1],
      afr_limits_hz[2]
    )),
    clock_problems(rows[[clock]], clock), file_problems(rows$edits, rows$edits_path, "edits file")
  )
}

file_problems <- function(given, path, what) {
  is_absent <- nzchar(given) & !utils::file_test("-f", path)
  problem_if(is_absent, sprintf("there is no %s '%s'", what, given))
}

clock_problems <- function(text, column) {
  clock <- parse_clock(text)
  n_readings <- vapply(seq_along(text), \(i) length(start_days(lapply(clock, `[`, i))), 0)
  problem_if(nzchar(text) & n_readings != 1, sprintf("%s '%s' %s", column, text, ifelse(
    n_readings > 1, "has a day and a month that cannot be told apart; write the year first",
    "is not like 08:30 or 2024-03-01 08:30"
  )))
}

same_names_problems <- function(names, what, ...) {
  names <- setdiff(as.character(names), "")
  key <- name_keys(names, ...)
  alike <- Filter(function(group) length(group) > 1, split(names, in_order(key)))
  sprintf(
    "Are the %s %s the same? Spell them alike, or give them clearly different names.", what,
    vapply(alike, quoted_list, "")
  )
}

# Opening the recordings --------------------------------------------------------------------------

read_planned <- function(path, arguments) {
  rlang::exec(read_recording, path, !!!arguments[rlang::names2(arguments) != "afr"])
}

# A recording's clock `start`, its length in `seconds`, and any `error` in reading it.
new_extent <- function(start = new_start(), seconds = NA_real_, error = NULL) {
  list(start = start, seconds = seconds, error = error)
}

recording_extent <- function(recording) {
  if (inherits(recording, "ecg")) {
    new_extent(recording$start, ecg_seconds(recording))
  } else {
    new_extent(attr(recording, "start", exact = TRUE), max(recording$time))
  }
}

# Rough speeds on a local disk: of reading beats, and of opening any recording.
reading_bytes_per_s <- 3e6
opening_s <- 0.04

# The new_extent() of each of a plan's `recordings`, in silence. Where `max_seconds` do not suffice
# for all, those that have no start in the sheet are opened first. The time is told from the files'
# sizes, so that a busy computer gives the same answer.
survey_recordings <- function(recordings, max_seconds = Inf) {
  has_start <- vapply(recordings$arguments, \(arguments) "start" %in% names(arguments), NA)
  is_header_enough <- file_extension(recordings$path) %in% c("edf", "bdf", "ecg", "dat")
  bytes <- replace(file.size(recordings$path), is_header_enough, 0)
  seconds <- opening_s + bytes / reading_bytes_per_s
  is_opened <- logical(nrow(recordings))
  for (i in order(has_start)) is_opened[i] <- sum(seconds[is_opened], seconds[i]) <= max_seconds
  lapply_with_bar(seq_along(is_opened), "Checking the files", function(i) {
    given <- recordings$arguments[[i]]
    if (!is_opened[i]) {
      return(new_extent(suppressMessages(parse_start(given[["start"]], tz = given[["tz"]]))))
    }
    tryCatch(
      recording_extent(collect_notes(read_planned(recordings$path[i], given))$value),
      avnode_error = function(error) new_extent(error = plain_message(error))
    )
  })
}

# Reading options, such as `column` or `leads` ----------------------------------------------------

# `start` is a column of every sheet in its own right.
reading_options <- function() {
  setdiff(c(names(formals(read_rr)), names(formals(read_ecg))), c("path", "...", "start"))
}

# `sheet` is from read_sheet(). Returns the `options` of each row, as a named list for
# read_recording(), the `headings` of their columns, and sentences on `problems` and on what is
# `unused`.
sheet_options <- function(sheet) {
  where <- attr(sheet, "where")
  folder <- attr(sheet, "folder")
  options <- rep(list(list()), nrow(sheet))
  problems <- unused <- character()
  headings <- chartr(" ", "_", heading_words(names(sheet)))
  if (!"tz" %in% headings) headings[headings %in% c("timezone", "time_zone")] <- "tz"
  is_option <- headings %in% reading_options()
  for (j in which(is_option)) {
    name <- headings[j]
    text <- trimws(time_text(sheet[[j]]))
    given <- which(!text %in% c("", "NA"))
    values <- by_distinct(text[given], \(x) lapply(x, option_from_text, name, folder))
    found <- by_distinct(values, \(x) vapply(x, option_problem, "", name))
    # A hospital `unit` or a `kind` of AF is something else that has an option's name.
    all_wrong <- length(given) > 0 && all(nzchar(found))
    if (all_wrong && name %in% c("unit", "kind", "rhythm", "partial")) {
      unused <- c(unused, sprintf(
        "The sheet's column '%s' is kept, but not used to read the files: '%s' is no option.",
        names(sheet)[j], text[given[1]]
      ))
      next
    }
    problems <- c(problems, sprintf("%s: %s", where[given], found)[nzchar(found)])
    for (i in seq_along(given)) options[[given[i]]][[name]] <- values[[i]]
  }
  list(options = options, headings = names(sheet)[is_option], problems = problems, unused = unused)
}

option_from_text <- function(text, name, folder) {
  if (name %in% c("leads", "normal")) text <- trimws(strsplit(text, "[,;]")[[1]])
  numbers <- parse_numbers(text)
  flag <- match(fold_case(text), c("true", "yes", "1", "false", "no", "0")) <= 3
  switch(name,
    rhythm = sheet_paths(text, folder),
    stamps = ,
    partial = if (is.na(flag)) text else flag,
    if (name %in% c("column", "leads", "clock_hz", "rate_hz") && !anyNA(numbers)) numbers else text
  )
}

# What is wrong with the `value` of an option, or "". The readers check their options before they
# look for the file.
option_problem <- function(value, name) {
  reader <- if (name %in% names(formals(read_rr))) "read_rr" else "read_ecg"
  error <- tryCatch(
    do.call(reader, c(tempfile(), rlang::set_names(list(value), name))),
    avnode_error = identity
  )
  passed <- if (name == "rhythm") file.exists(value) else inherits(error, "avnode_error_file")
  if (passed) "" else plain_message(error)
}
