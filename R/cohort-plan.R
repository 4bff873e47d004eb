# The plan of a cohort: what was understood of its sheet, edits and diary, before any work.

# * `recordings` has a row for each of the sheet's: its `file` as written, its `path`, its `id` from
#   recording_id(), whether it has an atrial rate of its own (`own_afr`), whether it was ticked as
#   `reviewed` in the viewer, and how many `viewer_edits` it has. Its list columns are
#   - `checksums`, from recording_checksums();
#   - `arguments`: the reading options, `start` and `afr`, as analyse_recording() takes them;
#   - `edits`: NULL, or a data frame of this recording's `from`, `to` and `action`, those of the
#     viewer last;
#   - `periods`: NULL, "hourly", or a data frame of this recording's `period`, `from` and `to`.
#     Both are text, and end in a column `tz` if the user's table has time zones.
# * `study` has the same rows: `patient`, `treatment`, and the sheet's other columns.
# * `baseline` is the treatment that the others are compared with, and `covariates` names the
#   columns of `study` that are adjusted for.
# * `inputs` has each table that the user wrote, as a path or a data frame. They are named "sheet",
#   "edits", "diary" or "afr", and a name may repeat.
# * `unused` has a sentence on each column, line or file that is not used, and on copied files.
# av_check() adds what it shows; see with_stretches().
new_cohort_plan <- function(recordings, study, baseline, covariates, inputs, unused) {
  structure(list(
    recordings = recordings, study = study, baseline = baseline, covariates = covariates,
    inputs = inputs, unused = unused
  ), class = "av_plan")
}

# `reading` has the reading options that all rows share. `out_dir` may be NULL, or not exist yet.
# Recordings that have more than `max_bytes` in all get no checksums, and so no id or review.
cohort_plan <- function(manifest, out_dir = NULL, reading = list(), baseline = "baseline",
                        covariates = NULL, edits = NULL, periods = NULL, treatment = NULL,
                        call = caller_env(), max_bytes = Inf) {
  encoding <- reading[["encoding"]]
  sheet <- read_manifest(
    manifest, baseline, encoding, call, treatment, list(edits, periods, out_dir)
  )
  rows <- sheet$rows
  rows$options <- lapply(rows$options, function(own) replace(reading, names(own), own))
  study <- sheet$study
  own_edits <- study_lines("edits", edits, rows$edits_path, sheet$ids, encoding, call)
  own_periods <- study_periods(periods, sheet, encoding, call)
  baseline <- levels(baseline_first(study$treatment, baseline, call))[1]
  covariates <- sheet_names(covariates)
  if (is.character(covariates) && !"order" %in% names(study) && "period" %in% names(study)) {
    covariates[fold_case(covariates) %in% "order"] <- "period"
  }
  covariates <- check_covariates(covariates, study, call)

  recordings <- data.frame(rows[c("file", "path")], own_afr = nzchar(rows$afr))
  recordings$arguments <- lapply(seq_len(nrow(rows)), function(i) row_arguments(rows[i, ]))
  recordings[c("edits", "periods")] <- list(own_edits$lines, own_periods$lines)
  reviewed <- with_reviews(recordings, rows$options, out_dir, max_bytes)

  files <- function(paths, name) {
    paths <- unique(stats::na.omit(paths))
    rlang::set_names(as.list(paths), rep(name, length(paths)))
  }
  tables <- list(sheet = manifest, edits = edits, diary = periods)
  is_table <- function(x) is.data.frame(x) || isTRUE(utils::file_test("-f", as.character(x)))
  spare <- sheet$spare[!sheet_names(sheet$spare) %in% covariates]
  new_cohort_plan(
    reviewed$recordings, study, baseline, covariates,
    inputs = c(
      Filter(is_table, tables), files(rows$edits_path, "edits"), files(rows$periods_path, "diary"),
      files(rows$afr_path, "afr")
    ),
    unused = unique(c(
      sheet$unused,
      not_used("column", sprintf("'%s'", spare), "the sheet", "only copied into the results"),
      own_edits$unused, own_periods$unused, reviewed$unused
    ))
  )
}

# The `recordings` with their identity and with what the viewer has saved of them in `out_dir`, and
# sentences on copies and on what is `unused`.
with_reviews <- function(recordings, options, out_dir, max_bytes) {
  recordings[c("reviewed", "viewer_edits")] <- list(FALSE, 0L)
  files <- if (is.finite(max_bytes)) unlist(lapply(recordings$path, recording_files))
  if (sum(file.size(as.character(files))) > max_bytes) {
    return(list(recordings = recordings, unused = unwrapped("The recordings are too large to compare
      here, so copies of one file and edits made in the viewer were not looked for.")))
  }
  recordings$checksums <- lapply(recordings$path, recording_checksums)
  recordings$id <- unlist(Map(recording_id, recordings$checksums, options))
  reviews <- study_reviews(out_dir, recordings)
  recordings$edits <- Map(function(own, added) {
    if (NROW(added) == 0) {
      return(own)
    }
    added <- with_seconds_unit(added)
    if (!is.null(own[["tz"]])) added$tz <- ""
    where <- sprintf("The viewer's row %d", seq_len(nrow(added)))
    structure(stack_tables(list(own, added)), where = c(attr(own, "where", exact = TRUE), where))
  }, recordings$edits, reviews$edits)
  recordings$reviewed <- reviews$reviewed
  recordings$viewer_edits <- vapply(reviews$edits, NROW, 0L)
  copies <- Filter(\(files) length(files) > 1, split(recordings$file, in_order(recordings$id)))
  list(recordings = recordings, unused = c(reviews$unused, vapply(unname(copies), function(files) {
    names <- sprintf("'%s'", sub("^(/|[A-Za-z]:|~|\\\\).*[/\\\\]", "", files))
    sprintf("The files %s are copies of one recording, and each is analysed.", listed(names))
  }, "")))
}

row_arguments <- function(row) {
  arguments <- row$options[[1]]
  if (nzchar(row$afr)) arguments$afr <- if (is.na(row$afr_hz)) row$afr_path else row$afr_hz
  if (nzchar(row$start)) arguments$start <- row$start
  arguments
}

# As study_lines(), for the `periods` of a `sheet` from read_manifest().
study_periods <- function(periods, sheet, encoding, call) {
  paths <- sheet$rows$periods_path
  is_hourly <- identical(periods, "hourly")
  found <- study_lines("periods", if (!is_hourly) periods, paths, sheet$ids, encoding, call)
  abort_sheet(same_names_problems(unlist(lapply(found$lines, `[[`, "period")), "periods"), call)
  found$lines[is_hourly & is.na(paths)] <- list("hourly")
  lacking <- vapply(found$lines, is.null, NA)
  if (any(lacking) && !(is.null(periods) && all(is.na(paths)))) {
    found$unused <- c(found$unused, sprintf(
      "The diary has no period for %s, which the comparison of its periods leaves out.",
      listed(sprintf("'%s'", recording_labels(sheet$study)[lacking]))
    ))
  }
  found
}

# The sheet ---------------------------------------------------------------------------------------

# The optional columns that only a cohort's sheet has, with their other spellings.
cohort_columns <- list(start = NULL, periods = "periods file")

# Headings under which a sheet may have its treatments.
treatment_headings <- c(
  "group", "arm", "visit", "session", "condition", "drug", "medication", "intervention", "therapy",
  "trt", "timepoint", "time point", "phase"
)

# * `rows` is from manifest_rows(), with each row's reading `options`.
# * `study` is as in the plan, and `ids` is from sheet_ids().
# * `spare` has the headings that the reader has no use for, and `unused` has sentences.
new_manifest <- function(rows, study, ids, spare, unused) {
  list(rows = rows, study = study, ids = ids, spare = spare, unused = unused)
}

# One error lists every problem. `tables` are the study's other inputs, which a folder may hold
# beside its recordings.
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
  new_manifest(rows, study, ids, setdiff(spare, hints), unused)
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
