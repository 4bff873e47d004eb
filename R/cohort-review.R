# What the viewer saves of a study's review, for the next run into the same folder.
#
# Each recording has up to two files in the folder `viewer`, named by its recording_id(), so that no
# name in the sheet matters. `<id>-edits.csv` holds the edits that were added in the viewer, and
# none of the study's own. `<id>-review.csv` holds the tick `reviewed`, and the name of the `file`,
# by which the user can tell what an id stood for.

review_subfolder <- "viewer"

# The columns of a study's summary by which its recordings are picked for review.
listed_figures <- c("poor_share", "hours_used", "af_burden")

# Whether the file of a recording's `source` is still there.
has_file <- function(source) {
  isTRUE(file.exists(as.character(source[["path"]])))
}

# The identity of what that file holds now, or NULL without one.
source_id <- function(source) {
  if (has_file(source)) recording_id(recording_checksums(source$path), source[["arguments"]])
}

# `kind` is "edits" or "review".
review_file <- function(folder, id, kind) {
  file.path(folder, paste0(id, "-", kind, ".csv"))
}

# `recordings` has each one's `id`, `path` and `file`, and may have the study's own `edits`. Returns
# a list of the `edits` to add to those (NULL, or a data frame of `from` and `to` in s, and
# `action`), whether each is `reviewed`, and in `unused` a sentence on each saved file that belongs
# to none of them. `out_dir` may be NULL.
study_reviews <- function(out_dir, recordings) {
  folder <- file.path(out_dir, review_subfolder)
  reviews <- lapply(seq_len(nrow(recordings)), function(i) {
    saved_review(folder, recordings$id[i], recordings[["edits"]][[i]])
  })
  list(
    edits = lapply(reviews, `[[`, "edits"), reviewed = vapply(reviews, `[[`, NA, "reviewed"),
    unused = unused_reviews(folder, recordings)
  )
}

# The `edits` to add to a recording's `own`, or NULL, and whether it is `reviewed`.
saved_review <- function(folder, id, own) {
  saved <- read_saved_edits(review_file(folder, id, "edits"))
  added <- if (nrow(saved) > 0) saved[!repeats_edits(saved, own), ]
  list(edits = if (NROW(added) > 0) edit_rows(added), reviewed = read_review(folder, id)$reviewed)
}

# A sentence on each file in the `folder` that holds work, and that none of the `recordings` uses.
unused_reviews <- function(folder, recordings) {
  ids <- setdiff(sub(review_pattern, "\\1", dir(folder, review_pattern)), recordings$id)
  files <- dir(folder, "-edits(-[0-9]+)?[.]csv$")
  files <- files[!grepl(review_pattern, files) & !grepl("-original-edits", files, fixed = TRUE)]
  as.character(unlist(c(
    lapply(ids, unmatched_review, folder, recordings),
    lapply(files, unmatched_edits_file, folder, recordings)
  )))
}

# The `file` is "" if nothing is saved.
read_review <- function(folder, id) {
  path <- review_file(folder, id, "review")
  if (!isTRUE(file.exists(path))) {
    return(list(file = "", reviewed = FALSE))
  }
  # A study has hundreds of these, and read_sheet() would take seconds over them.
  saved <- tryCatch(
    data.table::fread(file = path, colClasses = "character", encoding = "UTF-8", nThread = 1),
    warning = function(warning) NULL, error = function(error) NULL
  )
  if (!identical(lengths(saved), c(file = 1L, reviewed = 1L))) {
    abort_avnode("file", "The viewer's {.file {path}} cannot be read. Delete it.")
  }
  list(file = saved$file, reviewed = identical(fold_case(saved$reviewed), "true"))
}

write_review <- function(folder, id, file, reviewed = read_review(folder, id)$reviewed) {
  review <- data.frame(file = sheet_file_name(file), reviewed = reviewed)
  make_folder(folder)
  write_csv_tables(rlang::set_names(list(review), paste0(id, "-review")), folder)
}

# Without its folders, which may be those of Windows on any system.
sheet_file_name <- function(file) {
  sub(".*[/\\\\]", "", file)
}

# A table of edits in the viewer's form. A time that is not in s becomes NA.
edit_rows <- function(edits) {
  seconds <- function(times) {
    if (is.numeric(times)) times else recording_seconds(as.character(times), new_start())
  }
  from <- as.numeric(seconds(edits[["from"]] %||% numeric()))
  to <- as.numeric(seconds(edits[["to"]] %||% from))
  is_single <- !nzchar(time_text(edits[["to"]] %||% from))
  data.frame(
    from = from, to = replace(to, is_single, from[is_single]),
    action = as.character(edits[["action"]])
  )
}

# Edits for rr_edit(), which would take 21.3 for a clock time as well.
with_seconds_unit <- function(edits) {
  edits[c("from", "to")] <- lapply(edits[c("from", "to")], \(x) sprintf("%s s", format_number(x)))
  edits
}

# A file that does not exist holds no edits. Numbers without a unit are seconds.
read_saved_edits <- function(path) {
  if (!isTRUE(file.exists(path))) {
    return(edit_rows(NULL))
  }
  name_file <- function(error) {
    abort_avnode("edit", c(
      "The viewer's edits in {.file {path}} cannot be read. Correct that file, or delete it.",
      x = "{plain_message(error)}"
    ))
  }
  tryCatch(avnode_error = name_file, {
    columns <- c("from", "to", "action")
    sheet <- read_sheet(path, rlang::rep_named(columns, list(NULL)), columns, arg = "edits")
    sheet[c("from", "to")] <- sheet_times(sheet, c("from", "to"))
    lines <- if (nrow(sheet) > 0) checked_edits(sheet)
    edit_rows(place_edits(lines, new_start(), c(0, Inf)))
  })
}

# The headings state the unit only where the numbers could be read otherwise.
write_saved_edits <- function(edits, path) {
  times <- lapply(edits[c("from", "to")], saved_seconds)
  is_plain <- nrow(edits) == 0 || number_reading(times, "edits", TRUE, FALSE) == "seconds"
  lines <- c(if (is_plain) "from,to,action" else "from (s),to (s),action", edit_lines(edits))
  make_folder(dirname(path))
  write_atomically(path, function(to) writeLines(lines, to))
}

saved_seconds <- function(seconds) {
  sub("[.]?0+$", "", sprintf("%.6f", seconds))
}

edit_lines <- function(edits) {
  paste(saved_seconds(edits$from), saved_seconds(edits$to), edits$action, sep = ",")
}

# Which of the viewer's `saved` edits the study's `own` already hold, because the user copied them
# or named their file in the sheet. These are the first so many. An edit that overrules a later one
# of the study's at the same time is no repeat.
repeats_edits <- function(saved, own) {
  own <- edit_rows(own)
  is_copy <- cumsum(!edit_lines(saved) %in% edit_lines(own)) == 0
  final <- function(edits) edit_lines(edits)[!duplicated(edits[c("from", "to")], fromLast = TRUE)]
  is_copy & all(final(saved[is_copy, ]) %in% final(own))
}

# Whether the edits file at `path` holds anything that the study does not give its recording. That
# is one of the `recordings` for which `is_owner`, or any of them if there is none.
holds_other_edits <- function(path, recordings, is_owner) {
  saved <- tryCatch(read_saved_edits(path), avnode_error = function(error) NULL)
  given <- recordings[["edits"]][is_owner | !any(is_owner)]
  holds_all <- function(own) all(repeats_edits(saved, own))
  is.null(saved) || (nrow(saved) > 0 && !any(vapply(given, holds_all, NA)))
}

review_pattern <- "^([0-9a-f]{12})-(edits|review)[.]csv$"

# For the review of a recording that has changed, or has left the sheet.
unmatched_review <- function(id, folder, recordings) {
  review <- read_review(folder, id)
  is_namesake <- sheet_file_name(recordings$file) == review$file
  has_edits <- holds_other_edits(review_file(folder, id, "edits"), recordings, is_namesake)
  if (!has_edits && !review$reviewed) {
    return(NULL)
  }
  file <- review_file(basename(folder), id, if (has_edits) "edits" else "review")
  namesakes <- unique(recordings$id[is_namesake])
  cause <- if (length(namesakes) > 0) {
    sprintf("'%s' has changed since it was reviewed", review$file)
  } else {
    sprintf("the sheet lists no recording with the content of '%s'", sub("^$", id, review$file))
  }
  way_out <- if (!has_edits) {
    "Review the recording again, and delete that file."
  } else if (length(namesakes) == 1) {
    sprintf(
      "If its times still hold, move its lines to '%s-edits.csv' beside it. Then delete it.",
      namesakes
    )
  } else {
    "Name it in the sheet's column `edits` if its times hold for another file, or delete it."
  }
  sprintf("'%s' is not used, because %s. %s", file, cause, way_out)
}

# The end of the name of each edits file that the viewer of avnode 0.3.0 saved for the recording at
# `path`, as a pattern.
legacy_edits_pattern <- function(path) {
  sprintf("-%s-edits(-[0-9]+)?[.]csv$", substr(rlang::hash(enc2utf8(path)), 1, 8))
}

# For another edits file, such as one of avnode 0.3.0. These cannot be used unasked: they do not say
# what content they were made for, and they mix the study's edits with the viewer's.
unmatched_edits_file <- function(file, folder, recordings) {
  paths <- normalizePath(recordings$path, "/", FALSE)
  is_owner <- vapply(paths, \(path) grepl(legacy_edits_pattern(path), file), NA)
  owner <- c(sprintf("'%s'", sheet_file_name(recordings$file[is_owner])), "its recording")[1]
  if (holds_other_edits(file.path(folder, file), recordings, is_owner)) {
    one_line(
      "'%s/%s' is not used, because it was saved by avnode 0.3.0 or for a single recording. Name it
      in the sheet's column `edits`, in the row of %s, or delete it.", basename(folder), file, owner
    )
  }
}
