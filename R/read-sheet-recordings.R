# What the manifests of a cohort and of a tilt study share: each row names a patient, a recording's
# file, and perhaps its atrial rate and its edits.

# Those columns, with their other spellings.
recording_sheet_columns <- list(
  patient = c("patient id", "subject", "subject id"), file = c("file name", "filename", "path"),
  afr = NULL, edits = c("edits file", "edit file")
)

# As read_sheet(), for those columns and the study's own. `condition` names the column that says in
# what state the patient was recorded, and `optional` lists the others. "NA" and the like mean an
# empty cell, except as the name of a patient, a condition or a file.
read_recording_sheet <- function(manifest, condition, optional, required, encoding, call) {
  columns <- c(recording_sheet_columns, rlang::rep_named(condition, list(NULL)), optional)
  sheet <- read_sheet(manifest, columns, required, encoding, "manifest", call)
  if (nrow(sheet) == 0) abort_avnode("argument", "{.arg manifest} lists no recording.", call = call)
  for (name in c("afr", "edits", names(optional))) {
    sheet[[name]][is_missing_text(sheet[[name]])] <- ""
  }
  structure(sheet, known = names(columns))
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
