# A study in the viewer: the list of its recordings, their review, and its blinding.

# A row for each recording of the `cohort`, whose `folder` may be NULL. `edits` are the study's own,
# and `used` those of the viewer that the run applied. `added`, `pending` and `reviewed` are filled
# in by listed_study().
study_table <- function(cohort, folder) {
  recordings <- cohort$recordings
  sources <- cohort$sources
  # A stored name leads to no file outside the folder.
  in_folder <- function(files) {
    is_inside <- !is.null(folder) & !is.na(files) & !grepl("..", files, fixed = TRUE)
    ifelse(is_inside, file.path(folder %||% "", files), NA_character_)
  }
  study <- data.frame(
    lapply(recordings[c("patient", "treatment", "file", "status", "notes")], as.character),
    id = vapply(sources, `[[`, "", "id"), path = vapply(sources, \(x) x[["path"]] %||% "", ""),
    track = in_folder(recordings$track_file), report = in_folder(recordings$report_file),
    cohort$summary[listed_figures], added = NA_integer_, pending = NA, reviewed = NA
  )
  study$source <- sources
  is_own <- function(source) rev(seq_len(NROW(source[["edits"]]))) > source$viewer_edits
  study$edits <- lapply(sources, function(source) source[["edits"]][is_own(source), ])
  study$used <- lapply(sources, function(source) source[["edits"]][!is_own(source), ])
  study$blind_patient <- blind_patients(study)
  study$blind_notes <- mapply(blind_text, study$notes, list(study), seq_along(sources))
  study
}

# The study with what is saved of its review: how many edits were `added` in the viewer, whether
# they differ from those that the run used and so are `pending`, and whether it is `reviewed`. Files
# are read for the rows where these are unknown.
listed_study <- function(viewer) {
  study <- viewer$study
  lines <- function(edits) if (NROW(edits) > 0) edit_lines(edit_rows(edits))
  for (row in which(is.na(study$added))) {
    # A file that cannot be read is reported when its recording is opened, and by the next run.
    review <- tryCatch(
      saved_review(viewer$out_dir, study$id[row], study$edits[[row]]),
      avnode_error = function(error) list(edits = NULL, reviewed = FALSE)
    )
    study$added[row] <- NROW(review$edits)
    study$pending[row] <- !identical(lines(review$edits), lines(study$used[[row]]))
    study$reviewed[row] <- review$reviewed
  }
  viewer$study <- study
}

# `...` is the tick, for write_review().
save_review <- function(viewer, row, ...) {
  id <- viewer$study$id[row]
  viewer$study$added[viewer$study$id == id] <- NA
  write_review(viewer$out_dir, id, viewer$study$file[row], ...)
}

tick_reviewed <- function(viewer, row, reviewed) {
  check_permission(viewer)
  save_review(viewer, row, check_flag(reviewed))
  list()
}

next_run_sentence <- function(viewer) {
  folder <- file.path(viewer$folder, review_subfolder)
  if (length(folder) == 1 && viewer$out_dir == absolute_path(folder)) {
    return("To use the edits, run av_cohort() again into the same folder.")
  }
  sprintf(
    "av_cohort() does not look in '%s'. To use the edits, copy its CSV files to the subfolder %s",
    viewer$out_dir, "`viewer` of the study's results, and run av_cohort() again."
  )
}

# What the page needs for the list. The worst come first: those without an estimate, and then by
# their share of poorly fitted windows. The sheet's order would give treatments away.
study_state <- function(viewer, is_blind) {
  study <- listed_study(viewer)
  figures <- c("status", listed_figures, "added", "pending", "reviewed")
  rows <- data.frame(
    row = seq_len(nrow(study)), study[c("id", "patient", "treatment", "file", "notes", figures)],
    fixed = vapply(study$edits, NROW, 0L), has_report = file.exists(study$report)
  )
  unused <- unused_reviews(viewer$out_dir, study)
  if (is_blind) {
    rows[c("patient", "notes")] <- study[c("blind_patient", "blind_notes")]
    rows[c("treatment", "file")] <- NULL
    if (length(unused) > 0) unused <- "Some saved files are not used. Show treatments to see which."
  }
  worst_first <- order(
    rows$status == "done", -rows$poor_share, rows$hours_used, rows$id,
    method = "radix"
  )
  list(
    recordings = as_columns(rows[worst_first, ]), has_treatments = has_treatments(viewer),
    unused = I(unused), next_run = next_run_sentence(viewer)
  )
}

open_study_recording <- function(viewer, row) {
  listed <- viewer$study[row, ]
  source <- listed$source[[1]]
  # Edits belong to the beats that are shown, and the next run reads the file as it is now.
  id <- source_id(source) %||% listed$id
  track <- if (id == listed$id && !is.na(listed$track)) read_stored(listed$track)
  if (is.null(track) && is.null(source[["path"]])) {
    abort_avnode("file", "This cohort does not say where the recording is. Open its folder, or the
      file.")
  }
  if (!is.null(track)) track <- upgrade_estimate(track)
  recording <- new_recording(viewer, source, track)
  recording$name <- paste(listed$patient, listed$treatment)
  recording$stem <- id
  if (id != listed$id) {
    viewer$study[row, c("id", "added")] <- list(id, NA)
    recording$notes <- "The file has changed since the study was run, and is shown as it is now."
  }
  recording$fixed_note <- way_out <- "To change the study's own edits, change its table."
  tryCatch(recording$fixed <- placed_edits(recording, listed$edits[[1]]), avnode_error = \(error) {
    unfit <- paste("The study's own edits are not applied.", plain_message(error), way_out)
    add_notes(recording, unfit)
  })
  take_edits(recording, read_saved_edits(edits_file(recording)))
  with_first_result(recording, track)
}

# Blinding. What would give a treatment away is not sent to the page.

has_treatments <- function(viewer) {
  length(unique(viewer$study$treatment)) > 1
}

# Patients may be named after their treatments or their files.
blind_patients <- function(study) {
  telling <- fold_case(c(study$treatment, tools::file_path_sans_ext(sheet_file_name(study$file))))
  patients <- fold_case(study$patient)
  tells <- vapply(unique(telling), function(word) any(grepl(word, patients, fixed = TRUE)), NA)
  if (any(tells)) character(nrow(study)) else study$patient
}

# The `answer` to a request about the recording in `row`.
blind_answer <- function(answer, viewer, row) {
  study <- viewer$study
  if (!is.numeric(row) || !isTRUE(row %in% seq_len(nrow(study)))) row <- 1
  for (field in intersect(c("error", "notes"), names(answer))) {
    answer[[field]][] <- blind_text(answer[[field]], study, row)
  }
  if (!is.null(answer[["name"]])) {
    answer$name <- trimws(paste(study$blind_patient[row], "recording", study$id[row]))
    answer$clock$date <- NA
    answer$call <- NA
  }
  answer
}

# Takes out of `text` all treatments and dates, all that is in quotes or looks like a file, and the
# files of the recording in `row`, whose names may hold spaces.
blind_text <- function(text, study, row) {
  source <- study$source[[row]]
  files <- unlist(Filter(is.character, c(
    study$file[row], source[c("path", "edits_file", "periods")],
    source[["arguments"]][c("afr", "rhythm", part_options)]
  )))
  words <- setdiff(normal_text(c(files, sheet_file_name(files), study$treatment)), "")
  patterns <- c(
    "'[^']*'", '"[^"]*"', gsub("(\\W)", "\\\\\\1", words[order(-nchar(words))], perl = TRUE),
    "\\S*[/\\\\]\\S*[[:alnum:]]", "\\S+[.][A-Za-z][A-Za-z0-9]{1,4}", date_pattern
  )
  pattern <- sprintf("(?<![[:alnum:]])(?:%s)(?![[:alnum:]])", paste(patterns, collapse = "|"))
  gsub(pattern, "[hidden]", normal_text(text), perl = TRUE)
}
