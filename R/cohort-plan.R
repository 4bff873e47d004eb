# The plan of a cohort: what was understood of its sheet, edits and diary, before any work.

# A new_plan(). `reading` has the reading options that all rows share. `out_dir` may be NULL, or not
# exist yet. The `recordings` also say whether each has an atrial rate of its own (`own_afr`), and
# have the columns of with_reviews().
cohort_plan <- function(manifest, out_dir = NULL, reading = list(), baseline = "baseline",
                        covariates = NULL, edits = NULL, periods = NULL, treatment = NULL,
                        max_bytes = Inf) {
  encoding <- reading[["encoding"]]
  sheet <- read_manifest(manifest, baseline, encoding, treatment, list(edits, periods, out_dir))
  rows <- sheet$rows
  study <- sheet$study
  is_hourly <- identical(periods, "hourly")
  own_edits <- study_lines("edits", edits, rows$edits_path, sheet$ids, encoding)
  diary <- study_lines("periods", if (!is_hourly) periods, rows$periods_path, sheet$ids, encoding)
  abort_sheet(same_names_problems(unlist(lapply(diary$lines, `[[`, "period")), "periods"))
  diary$lines[is_hourly & is.na(rows$periods_path)] <- list("hourly")
  lacks_diary <- lengths(diary$lines) == 0 & !(is.null(periods) && all(is.na(rows$periods_path)))
  baseline <- levels(baseline_first(study$treatment, baseline))[1]
  covariates <- covariate_names(covariates, study)
  covariates <- check_covariates(covariates, study, offered = names(study)[-(1:2)])

  recordings <- data.frame(rows[c("file", "path")], own_afr = nzchar(rows$afr))
  recordings$arguments <- row_arguments(rows, rows$start, list(reading))
  recordings[c("edits", "periods")] <- list(own_edits$lines, diary$lines)
  reviewed <- with_reviews(recordings, out_dir, max_bytes)
  copied <- "only copied into the results, with the prefix sheet_ if one of those has that name"
  unused <- c(
    sheet$unused, not_used("column", setdiff(sheet$spare, covariates), "the sheet", copied),
    own_edits$unused, diary$unused, sprintf(
      "The diary has no period for %s, which the comparison of its periods leaves out.",
      listed(sprintf("'%s'", recording_labels(study)[lacks_diary]))
    )[any(lacks_diary)], reviewed$unused
  )
  tables <- list(sheet = manifest, edits = edits, diary = periods)
  new_plan(reviewed$recordings, study, baseline, covariates, tables, rows, unused)
}

# The columns of the `study` that the user's `covariates` mean. They may be named as in the sheet or
# as in the results.
covariate_names <- function(covariates, study) {
  if (!is.character(covariates)) {
    return(covariates)
  }
  given <- study_names(trimws(normal_text(covariates)))
  other <- ifelse(fold_case(given) == "order", "period", sub("^sheet_", "", given))
  ifelse(!given %in% names(study) & other %in% names(study), other, given)
}

# Columns that tell recordings apart are known by their words.
study_names <- function(headings) {
  words <- heading_words(headings)
  ifelse(words %in% recording_columns, words, headings)
}

# The `recordings` with their `checksums` and `id`, whether each was ticked as `reviewed` in the
# viewer of `out_dir`, and how many `viewer_edits` end its edits; and sentences on copies and on
# what is `unused`. Recordings that have more than `max_bytes` in all get no checksums and no id.
with_reviews <- function(recordings, out_dir, max_bytes) {
  recordings[c("reviewed", "viewer_edits")] <- list(FALSE, 0L)
  files <- if (is.finite(max_bytes)) unlist(lapply(recordings$path, recording_files))
  if (sum(file.size(as.character(files))) > max_bytes) {
    return(list(recordings = recordings, unused = unwrapped("The recordings are too large to compare
      here, so copies of one file and edits made in the viewer were not looked for.")))
  }
  recordings$checksums <- lapply(recordings$path, recording_checksums)
  recordings$id <- unlist(Map(recording_id, recordings$checksums, recordings$arguments))
  reviews <- study_reviews(out_dir, recordings)
  recordings$reviewed <- reviews$reviewed
  recordings$viewer_edits <- vapply(reviews$edits, NROW, 0L)
  for (i in which(recordings$viewer_edits > 0)) {
    own <- recordings$edits[[i]]
    added <- with_seconds_unit(reviews$edits[[i]])
    if (!is.null(own[["tz"]])) added$tz <- ""
    where <- c(attr(own, "where"), sprintf("The viewer's row %d", seq_len(nrow(added))))
    recordings$edits[[i]] <- new_lines(stack_tables(list(own, added)), where)
  }
  names <- ifelse(is_absolute_path(recordings$file), basename(recordings$path), recordings$file)
  copies <- Filter(\(own) length(own) > 1, split(sprintf("'%s'", names), in_order(recordings$id)))
  list(recordings = recordings, unused = c(reviews$unused, sprintf(
    "The files %s are copies of one recording, and each is analysed.", vapply(copies, listed, "")
  )))
}

# The sheet ---------------------------------------------------------------------------------------

# The columns that only a cohort's sheet has, with their other spellings.
cohort_columns <- list(treatment = NULL, start = NULL, periods = "periods file")

# Headings under which a sheet may have its treatments.
treatment_headings <- c(
  "group", "arm", "visit", "session", "condition", "drug", "medication", "intervention", "therapy",
  "trt", "timepoint", "time point", "phase"
)

# As read_study_sheet(), with the plan's `study` and the sheet_ids() as `ids`. The `rows` are those
# of with_input_paths(), with a `periods_path`. One error lists every problem. `tables` are the
# study's other inputs, which a folder may hold beside its recordings.
read_manifest <- function(manifest, baseline = "baseline", encoding = NULL, treatment = NULL,
                          tables = list()) {
  if (rlang::is_string(manifest) && dir.exists(manifest)) manifest <- folder_sheet(manifest, tables)
  cells <- sheet_cells(manifest, c(study_sheet_columns, cohort_columns), encoding, "manifest")
  cells <- with_known_headings(cells, treatment)
  sheet <- read_study_sheet(cells, cohort_columns, "start", "file", encoding)
  rows <- with_input_paths(sheet$rows)
  rows$periods_path <- sheet_paths(rows$periods, attr(rows, "folder"))
  # A sheet without patients names them after their files. One without treatments has the baseline.
  has_patients <- "patient" %in% names(attr(rows, "headings"))
  has_treatments <- "treatment" %in% names(attr(rows, "headings"))
  stem <- file_stems(rows$file)
  if (!has_patients) rows$patient <- ifelse(is_repeated(stem), rows$file, stem)
  if (!has_treatments) rows$treatment <- normal_text(check_string(baseline))
  pairs <- data.frame(patient = rows$patient, treatment = rows$treatment)
  study <- list2DF(c(pairs, other_columns(sheet$others, rows$patient)))
  abort_sheet(c(
    sprintf("Two columns are named '%s'.", unique(names(study)[duplicated(names(study))])),
    manifest_problems(rows, study, has_treatments), sheet$problems,
    same_names_problems(rows$treatment, "treatments"),
    same_names_problems(sheet$rows$patient, "patients")
  ))
  if (has_treatments && !has_patients) {
    inform_avnode("patients", "The sheet has no column {.field patient}, so each recording is taken
      for another patient's.")
  }
  spare <- setdiff(intersect(sheet$spare, names(study)), recording_columns)
  hints <- spare[has_word(spare, paste(treatment_headings, collapse = "|")) & !has_treatments]
  unused <- c(sheet$unused, one_line(
    "The sheet has no column 'treatment', so no groups or visits are compared. To compare by its
    column '%s', give `treatment = \"%s\"`.", hints, hints
  ))

  if (anyDuplicated(recording_ids(study))) {
    names(study)[names(study) == "recording"] <- "sheet_recording"
    study$recording <- stats::ave(seq_len(nrow(study)), recording_index(pairs), FUN = seq_along)
  }
  ids <- sheet_ids(rows[c("patient", "treatment", "file", "path", "start")], sheet$others)
  ids$recording <- cell_text(study[["recording"]] %||% 1)
  if (any(nzchar(heading_words(treatment)))) {
    attr(ids, "treatment") <- heading_words(treatment)
    ids[[heading_words(treatment)]] <- rows$treatment
  }
  list(rows = rows, study = study, ids = ids, spare = setdiff(spare, hints), unused = unused)
}

# Without treatments, a patient's recordings need nothing to tell them apart.
manifest_problems <- function(rows, study, has_treatments) {
  # One workbook can hold several recordings, in its sheets or columns.
  source <- paste(normalizePath(rows$path, mustWork = FALSE), vapply(rows$options, deparse1, ""))
  first_use <- match(source, source)
  dates <- ifelse(grepl("^\\d{4}-", rows$start), substr(rows$start, 1, 10), "")
  row_problems(
    rows,
    problem_if(
      has_treatments & duplicated(cbind(study, dates)),
      "this patient and treatment are listed twice; if that is meant, number them in a column
      'recording'"
    ),
    problem_if(
      utils::file_test("-f", rows$path) & first_use < seq_along(source),
      sprintf("'%s' is also the file of %s", rows$file, fold_case(attr(rows, "where")[first_use]))
    ),
    input_problems(rows, "treatment", "start"),
    file_problems(rows$periods, rows$periods_path, "periods file")
  )
}

# The `cells` of a sheet, with the headings that only its content or the user's `treatment` explain.
with_known_headings <- function(cells, treatment) {
  if (!is.null(treatment)) {
    chosen <- fold_case(names(cells)) == fold_case(check_string(treatment))
    if (!any(chosen)) check_choice(treatment, names(cells))
    names(cells)[heading_words(names(cells)) == "treatment"] <- "sheet_treatment"
    names(cells)[chosen] <- "treatment"
  }
  # A `start` that holds only dates is the date, if another column has the time of day. A `time`
  # beside a date is the start, unless it is a time to an outcome or the like.
  is_headed <- \(name) heading_matches(names(cells), list(start = NULL, date = NULL))[, name] > 0
  parts <- heading_parts(names(cells))
  is_time <- parts$stem == "time"
  places <- which(is_headed("start") | is_time)
  text <- lapply(as.list(cells)[places], cell_text)
  holds <- function(test) vapply(text, \(x) all(test(x) | is_missing_text(x)), NA)
  times <- places[holds(is_undated_clock) | (is_time & nzchar(parts$format))[places]]
  only_date <- paste0("(?i)^", date_pattern, "( 00:00:00)?$")
  dates <- setdiff(places[holds(\(x) grepl(only_date, x, perl = TRUE))], c(times, which(is_time)))
  if (length(times) == 1 && length(dates) == 1) names(cells)[dates] <- "start date"
  if (length(times) == 1 && any(is_headed("date")) && !any(is_headed("start"))) {
    names(cells)[times] <- paste("start", names(cells)[times])
  }
  cells
}

# Files that lie beside recordings and are none.
document_pattern <- paste0(
  "^(readme|licen[cs]e|records|annotators|sha256sums|md5sums|thumbs|desktop)([.].*)?$|^~[$]|",
  "[.](md|pdf|docx?|pptx?|html?|png|jpe?g|zip|r|rmd|rproj|rds|rdata|log|xws|hea-)$"
)

# A sheet of the recordings in a folder, as from sheet_cells(). A WFDB record's files count once, as
# its header. The paths among `tables` are no recordings.
folder_sheet <- function(folder, tables) {
  folder <- normalizePath(folder)
  files <- sort(dir(folder), method = "radix")
  tables <- normalizePath(as.character(Filter(rlang::is_string, tables)), mustWork = FALSE)
  files <- files[!normalizePath(file.path(folder, files), mustWork = FALSE) %in% tables]
  is_folder <- dir.exists(file.path(folder, files))
  is_document <- !is_folder & grepl(document_pattern, fold_case(files))
  unused <- c(
    not_used("file", files[is_document], "the folder", "not a recording's name"),
    not_used("subfolder", files[is_folder], "the folder")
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
    ))
  }
  structure(data.frame(file = files), folder = folder, unused = unused)
}

# A sheet's other `columns` as the study has them. Text that is all numbers becomes numbers, unless
# leading zeros show it to be a code. A column `order` is the `period` if it numbers the visits of a
# crossover. It does not if it numbers the rows, or names each patient's sequence of treatments.
other_columns <- function(columns, patient) {
  others <- lapply(columns, function(x) {
    if (!is.character(x)) {
      return(if (is.list(x)) as.character(x) else x)
    }
    numbers <- if (!all(is.na(x))) parse_numbers(replace(x, is.na(x), ""))
    absent <- is.na(x) | is_missing_text(x)
    all_numbers <- !all(absent) && all(absent | is.finite(numbers))
    if (all_numbers && !any(grepl("^0[0-9]", x))) numbers else replace(x, x %in% c("", "NA"), NA)
  })
  names <- study_names(names(columns))
  numbers_visits <- function(x) {
    varies_within(x, patient) && length(unique(stats::na.omit(x))) <= max(table(patient))
  }
  is_order <- heading_words(names) == "order" & !"period" %in% names
  is_order[is_order] <- vapply(others[is_order], numbers_visits, NA)
  stats::setNames(others, replace(names, is_order, "period"))
}
