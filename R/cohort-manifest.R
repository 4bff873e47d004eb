# The sheet that lists a cohort's recordings.

# The optional columns that only a cohort's sheet has, with their other spellings.
cohort_columns <- list(start = NULL, periods = "periods file")

# Headings under which a sheet may have its treatments.
treatment_headings <- c(
  "group", "arm", "visit", "session", "condition", "drug", "medication", "intervention", "therapy",
  "trt", "timepoint", "time point", "phase"
)

# The rows of manifest_rows() with their reading `options`, or one error that lists every problem.
# The attribute `study` has the ids and the sheet's other columns, `ids` is for share_lines(),
# `spare` has the headings that nothing here uses, and `unused` has sentences. `tables` are the
# study's other inputs, which a folder may hold beside its recordings.
read_manifest <- function(manifest, baseline = "baseline", encoding = NULL, call = caller_env(),
                          treatment = NULL, tables = list()) {
  if (rlang::is_string(manifest) && dir.exists(manifest)) {
    manifest <- folder_sheet(manifest, tables, call)
  }
  columns <- c(recording_sheet_columns, list(treatment = NULL), cohort_columns)
  cells <- sheet_cells(manifest, columns, encoding, "manifest", call)
  cells <- with_known_headings(cells, treatment, call)
  sheet <- read_recording_sheet(cells, "treatment", cohort_columns, "start", "file", encoding, call)
  headings <- attr(sheet, "headings", exact = TRUE)
  present <- names(headings)
  rows <- manifest_rows(sheet, present, check_string(baseline, call = call))
  others <- other_columns(as.list(sheet)[-seq_along(known_columns(sheet))], nrow(sheet))
  options <- sheet_options(sheet)
  rows$options <- options$options
  spare <- spare_headings(sheet, options)
  order <- order_column(others, rows$patient)
  spare <- spare[!sheet_names(spare) %in% c(recording_columns, names(others)[order])]
  names(others)[order] <- "period"
  abort_sheet(c(
    sprintf("Two columns are named '%s'.", unique(names(others)[duplicated(names(others))])),
    manifest_problems(rows, others, attr(sheet, "where", exact = TRUE), "treatment" %in% present),
    options$problems, same_names_problems(rows$treatment, "treatments"),
    same_names_problems(sheet$patient, "patients")
  ), call)
  if ("treatment" %in% present && !"patient" %in% present) {
    inform_avnode("patients", "The sheet has no column {.field patient}, so each recording is taken
      for another patient's.")
  }
  may_be_treatment <- has_word(spare, paste(treatment_headings, collapse = "|"))
  hints <- spare[may_be_treatment & !"treatment" %in% present]
  unused <- c(
    attr(sheet, "unused", exact = TRUE), options$unused,
    one_line(
      "The sheet has no column 'treatment', so no groups or visits are compared. To compare by its
      column '%s', give `treatment = \"%s\"`.", hints, hints
    )
  )

  pairs <- rows[c("patient", "treatment")]
  # What else a row needs to have a seed and a checkpoint of its own.
  rows$repeat_id <- paste0(
    ifelse(is_repeated(pairs), paste0("\t", rows$file), ""),
    ifelse(is_repeated(cbind(pairs, rows$file)), paste0("\t", option_text(rows$options)), "")
  )
  study <- cbind(pairs, others)
  if (anyDuplicated(recording_ids(study))) {
    names(study)[names(study) == "recording"] <- "sheet_recording"
    study$recording <- stats::ave(seq_len(nrow(study)), recording_index(pairs), FUN = seq_along)
  }
  numbers <- cell_text(study[["recording"]] %||% rep(1, nrow(rows)))
  ids <- sheet_ids(data.frame(pairs, rows[c("file", "path", "start")], recording = numbers), sheet)
  if (any(grepl("[a-z0-9]", name_words(treatment)))) {
    attr(ids, "treatment") <- trimws(name_words(treatment))
    ids[[attr(ids, "treatment")]] <- rows$treatment
  }
  structure(rows, study = study, ids = ids, spare = setdiff(spare, hints), unused = unused)
}

# The `cells` of a sheet, with the headings that only its content or the user's `treatment` explain.
with_known_headings <- function(cells, treatment, call) {
  words <- trimws(name_words(names(cells)))
  if (!is.null(treatment)) {
    chosen <- fold_case(names(cells)) == fold_case(check_string(treatment, call = call))
    if (!any(chosen)) check_choice(treatment, names(cells), call = call)
    names(cells)[words == "treatment"] <- "sheet_treatment"
    names(cells)[chosen] <- "treatment"
  }
  # A `start` that holds only dates is the date, if another column has the time of day. A `time`
  # beside a date is the start, unless it is a time to an outcome or the like.
  parts <- heading_parts(names(cells))
  holds <- function(columns, test) {
    Filter(function(j) {
      text <- cell_text(cells[[j]])
      all(test(text) | is_missing_text(text))
    }, which(columns))
  }
  is_start <- heading_match(parts, "start", NULL) > 0
  is_time <- parts$stem == "time"
  times <- union(holds(is_start | is_time, is_undated_clock), which(is_time & nzchar(parts$format)))
  only_date <- paste0("(?i)^", date_pattern, "( 00:00:00)?$")
  dates <- setdiff(holds(is_start, \(text) grepl(only_date, text, perl = TRUE)), times)
  if (length(times) == 1 && length(dates) == 1) names(cells)[dates] <- "start date"
  parts <- heading_parts(names(cells))
  has <- function(name) any(heading_match(parts, name, NULL) > 0)
  if (length(times) == 1 && has("date") && !has("start")) {
    names(cells)[times] <- paste("start", names(cells)[times])
  }
  cells
}

# The place of the column `order` among `others`, if it numbers the visits of a crossover. It does
# not if it numbers the sheet's rows, or names each patient's sequence of treatments.
order_column <- function(others, patient) {
  found <- which(trimws(name_words(names(others))) == "order" & !"period" %in% names(others))
  Filter(function(j) {
    n_orders <- length(unique(stats::na.omit(others[[j]])))
    varies <- anyDuplicated(unique(data.frame(patient, others[[j]]))$patient) > 0
    varies && n_orders <= max(table(patient))
  }, found)
}

is_repeated <- function(x) {
  duplicated(x) | duplicated(x, fromLast = TRUE)
}

# The sheet's own columns as text, with those of with_input_paths() and a `periods_path`. A sheet
# without patients names them after their files, and one without treatments has only the baseline.
manifest_rows <- function(sheet, present, baseline) {
  rows <- known_columns(sheet)
  if (!"patient" %in% present) {
    stem <- file_stems(rows$file)
    rows$patient <- ifelse(is_repeated(stem), rows$file, stem)
  }
  if (!"treatment" %in% present) rows$treatment <- normal_text(baseline)
  folder <- attr(sheet, "folder", exact = TRUE)
  rows$periods_path <- optional_paths(rows$periods, folder)
  with_input_paths(rows, folder)
}

# Files that lie beside recordings and are none.
document_pattern <- paste0(
  "^(readme|licen[cs]e|records|annotators|sha256sums|md5sums|thumbs|desktop)([.].*)?$|^~[$]|",
  "[.](md|pdf|docx?|pptx?|html?|png|jpe?g|zip|r|rmd|rproj|rds|rdata|log|xws|hea-)$"
)

# A sheet of the recordings in a folder, as from sheet_cells(). A WFDB record's files count once, as
# its header. The paths among `tables` are no recordings.
folder_sheet <- function(folder, tables, call) {
  folder <- normalizePath(folder)
  files <- sort(dir(folder), method = "radix")
  tables <- normalizePath(as.character(Filter(rlang::is_string, tables)), mustWork = FALSE)
  files <- files[!normalizePath(file.path(folder, files), mustWork = FALSE) %in% tables]
  is_folder <- dir.exists(file.path(folder, files))
  is_document <- !is_folder & grepl(document_pattern, fold_case(files))
  unused <- c(
    not_used("file", sprintf("'%s'", files[is_document]), "the folder", "not a recording's name"),
    not_used("subfolder", sprintf("'%s'", files[is_folder]), "the folder")
  )
  files <- files[!is_folder & !is_document]
  headers <- files[endsWith(fold_case(files), ".hea")]
  parts <- lapply(headers, function(header) {
    setdiff(basename(recording_files(file.path(folder, header))), header)
  })
  files <- setdiff(files, unlist(parts))
  if (length(files) == 0) {
    abort_avnode("file", c(
      "{.file {folder}} holds no recording.",
      i = "Its subfolders are not searched. List their files in a sheet's column {.field file}."
    ), call = call)
  }
  structure(data.frame(file = files), folder = folder, unused = unused)
}

# What a sheet's further columns are called in the results.
sheet_names <- function(names) {
  if (!is.character(names) || length(names) == 0 || anyNA(names)) {
    return(names)
  }
  names <- trimws(normal_text(names))
  words <- trimws(name_words(names))
  names <- ifelse(words %in% recording_columns, words, names)
  stem <- sub("_(lower|upper|grade|uncertainty|window_mean|cn_shortest|cn_250)$", "", names)
  ifelse(stem %in% result_columns(), paste0("sheet_", names), names)
}

# The names that the results use themselves.
result_columns <- function() {
  c(
    summary_columns(), set_columns(), track_measure_columns(), "status", "start", "data_hours",
    "afr_source", "in_cosinor", "notes", "in_tests", "whole_day", "covered_hours", "af_burden",
    "n_windows", "poor_share", "estimator", "afr_measured", "track_file", "report_file",
    "time_start", "time_end", "hour", "error", "heart_rate", "heart_rate_fitted", "outside_share",
    "misfit", "generations", "atrial_cv", "drift", "unfamiliar", "poincare_difference",
    "episodes_joined", "atrial_cycle", "sdnn_index", "not_compared", "checksum", "reviewed",
    "checked"
  )
}

# `columns` is a list. Text that is all numbers becomes numbers, unless leading zeros show it to be
# a code.
other_columns <- function(columns, n_rows) {
  others <- lapply(columns, function(x) {
    if (!is.character(x)) {
      return(if (is.list(x)) as.character(x) else x)
    }
    numbers <- if (!all(is.na(x))) parse_numbers(replace(x, is.na(x), ""))
    absent <- is.na(x) | is_missing_text(x)
    all_numbers <- !all(absent) && all(absent | is.finite(numbers))
    is_code <- any(grepl("^0[0-9]", x))
    if (all_numbers && !is_code) {
      return(numbers)
    }
    replace(x, x %in% c("", "NA"), NA)
  })
  list2DF(rlang::set_names(others, sheet_names(as.character(names(columns)))), n_rows)
}

# Without treatments, a patient's recordings need nothing to tell them apart.
manifest_problems <- function(rows, others, where, has_treatments) {
  # One workbook can hold several recordings, in its sheets or columns.
  source <- paste(normalizePath(rows$path, mustWork = FALSE), option_text(rows$options))
  first_use <- match(source, source)
  dates <- ifelse(grepl("^\\d{4}-", rows$start), substr(rows$start, 1, 10), "")
  row_problems(
    where, empty_cell_problems(rows, "treatment"),
    ifelse(
      has_treatments & duplicated(cbind(rows[c("patient", "treatment")], dates, others)),
      "this patient and treatment are listed twice; if that is meant, number them in a column
      'recording'", NA
    ),
    ifelse(
      utils::file_test("-f", rows$path) & first_use < seq_along(source),
      sprintf("'%s' is also the file of %s", rows$file, fold_case(where[first_use])), NA
    ),
    input_problems(rows, "start"), file_problems(rows$periods, rows$periods_path, "periods file")
  )
}
