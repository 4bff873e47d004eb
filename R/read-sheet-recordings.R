# What the manifests of a cohort and of a tilt study share: each row names a patient, a recording's
# file and how to read it, and perhaps its clock start, its atrial rate and its edits.

# Those columns, with their other spellings.
recording_sheet_columns <- list(
  patient = NULL, file = NULL, afr = NULL, edits = c("edits file", "edit file")
)

# As read_sheet(), for those columns and the study's own. `condition` names the column that says in
# what state the patient was recorded, and `optional` lists the others. Of these, `clock` holds the
# time at which a recording starts, and is given the date of a column `date`. "NA" and the like mean
# an empty cell, except as the name of a patient, a condition or a file.
read_recording_sheet <- function(manifest, condition, optional, clock, required, encoding, call) {
  columns <- c(recording_sheet_columns, rlang::rep_named(condition, list(NULL)), optional)
  sheet <- read_sheet(manifest, columns, required, encoding, "manifest", call)
  if (nrow(sheet) == 0) abort_avnode("argument", "{.arg manifest} lists no recording.", call = call)
  for (name in c("afr", "edits", names(optional))) {
    sheet[[name]][is_missing_text(sheet[[name]])] <- ""
  }
  # The date stays among the other columns, as a study may need it.
  dates <- read_sheet(sheet[-seq_along(columns)], list(date = NULL), arg = "manifest", call = call)
  times <- sheet_times(sheet, clock, on_clock = TRUE)[[1]]
  sheet[[clock]] <- with_dates(times, sheet_dates(dates, "date"))
  used <- if (any(sheet[[clock]] != times)) attr(dates, "headings", exact = TRUE)
  structure(sheet, known = names(columns), also_used = unname(used))
}

# The headings of a recording sheet's other columns, without its date and its reading options.
spare_headings <- function(sheet, options) {
  others <- names(sheet)[-seq_along(attr(sheet, "known", exact = TRUE))]
  setdiff(others, c(attr(sheet, "also_used", exact = TRUE), options$headings))
}

# The columns that read_recording_sheet() was told of, as a plain data frame.
known_columns <- function(sheet) {
  data.frame(as.list(sheet)[attr(sheet, "known", exact = TRUE)])
}

# Adds each row's `path`, `afr_hz` or `afr_path`, and `edits_path`.
with_input_paths <- function(rows, folder) {
  rows$path <- sheet_paths(rows$file, folder)
  rows[c("afr_hz", "afr_path")] <- sheet_afr(rows$afr, folder)
  rows$edits_path <- optional_paths(rows$edits, folder)
  rows
}

optional_paths <- function(files, folder) {
  replace(sheet_paths(files, folder), files == "", NA)
}

# Each row's reading options as one string, by which rows can be compared.
option_text <- function(options) {
  vapply(options, deparse1, "")
}

# The next two give matrices for row_problems(), with a column for each of `rows`.
empty_cell_problems <- function(rows, condition) {
  columns <- c("patient", condition, "file")
  ifelse(t(rows[columns] == ""), sprintf("the %s is missing", columns), NA)
}

# `rows` is from with_input_paths(), and `clock` names its column of clock starts.
input_problems <- function(rows, clock) {
  rbind(
    file_problems(rows$file, rows$path), afr_problems(rows), clock_problems(rows[[clock]], clock),
    file_problems(rows$edits, rows$edits_path, "edits file")
  )
}

# A cell of the column `afr` is a rate in Hz, or the name of a file with its trend.
sheet_afr <- function(text, folder) {
  hz <- vapply(text, parse_numbers, 0, USE.NAMES = FALSE)
  is_path <- nzchar(text) & is.na(hz)
  list(afr_hz = hz, afr_path = ifelse(is_path, sheet_paths(text, folder), NA_character_))
}

# `rows` has the text `afr`, and the columns of sheet_afr().
afr_problems <- function(rows) {
  is_rate <- findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1
  ifelse(rows$afr == "" | is_rate | utils::file_test("-f", rows$afr_path), NA, sprintf(
    "afr '%s' is neither a rate from %g to %g Hz nor a file", rows$afr, afr_limits_hz[1],
    afr_limits_hz[2]
  ))
}

file_problems <- function(given, path, what = "file") {
  found <- given == "" | utils::file_test("-f", path)
  ifelse(found, NA, sprintf("there is no %s '%s'", what, given))
}

clock_problems <- function(text, column) {
  clock <- parse_clock(text)
  n_readings <- by_distinct(clock$date, function(dates) {
    vapply(dates, \(date) if (nzchar(date)) length(date_readings(date, TRUE)) else 1L, 0L)
  })
  readable <- (clock$seconds < 86400 & clock$form != "m:s" & n_readings > 0) %in% TRUE
  problem <- ifelse(
    readable, "has a day and a month that cannot be told apart; write the year first",
    "is not like 08:30 or 2024-03-01 08:30"
  )
  is_clear <- text == "" | (readable & n_readings == 1)
  ifelse(is_clear, NA, sprintf("%s '%s' %s", column, text, problem))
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
  where <- attr(sheet, "where", exact = TRUE)
  folder <- attr(sheet, "folder", exact = TRUE)
  options <- rep(list(list()), nrow(sheet))
  problems <- unused <- character()
  headings <- chartr(" ", "_", trimws(name_words(names(sheet))))
  if (!"tz" %in% headings) headings[headings %in% c("timezone", "time_zone")] <- "tz"
  is_option <- headings %in% reading_options()
  for (j in which(is_option)) {
    name <- headings[j]
    text <- trimws(time_text(sheet[[j]]))
    given <- which(!is.na(text) & !text %in% c("", "NA"))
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
    column = ,
    leads = ,
    clock_hz = ,
    rate_hz = if (anyNA(numbers)) text else numbers,
    text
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
