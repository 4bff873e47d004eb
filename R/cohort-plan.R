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
  rows <- read_manifest(
    manifest, baseline, reading[["encoding"]], call, treatment, list(edits, periods, out_dir)
  )
  about <- attributes(rows)
  study <- about$study
  rows <- with_shared_inputs(rows, edits, periods, reading, call)
  baseline <- levels(baseline_first(study$treatment, baseline, call))[1]
  covariates <- sheet_names(covariates)
  if (!"order" %in% names(study) && "period" %in% names(study)) {
    covariates[fold_case(covariates) %in% "order"] <- "period"
  }
  covariates <- check_covariates(if (length(covariates) > 0) covariates, study, call)

  recordings <- data.frame(rows[c("file", "path")], own_afr = nzchar(rows$afr))
  recordings$arguments <- lapply(seq_len(nrow(rows)), function(i) row_arguments(rows[i, ]))
  recordings[c("edits", "periods")] <- rows[c("edits", "periods")]
  reviewed <- with_reviews(recordings, rows$options, out_dir, max_bytes)

  files <- function(paths, name) {
    paths <- unique(stats::na.omit(paths))
    rlang::set_names(as.list(paths), rep(name, length(paths)))
  }
  tables <- list(sheet = manifest, edits = edits, diary = periods)
  is_table <- function(x) is.data.frame(x) || isTRUE(utils::file_test("-f", as.character(x)))
  spare <- about$spare[!sheet_names(about$spare) %in% covariates]
  new_cohort_plan(
    reviewed$recordings, study, baseline, covariates,
    inputs = c(
      Filter(is_table, tables), files(rows$edits_path, "edits"), files(rows$periods_path, "diary"),
      files(rows$afr_path, "afr")
    ),
    unused = unique(c(
      attr(rows, "unused", exact = TRUE),
      not_used("column", sprintf("'%s'", spare), "the sheet", "only copied into the results"),
      reviewed$unused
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
    added[c("from", "to")] <- lapply(added[c("from", "to")], function(seconds) {
      ifelse(is.na(seconds), "", paste(format_number(seconds), "s"))
    })
    added <- added[c("from", "to", "action")]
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

# Adds the list columns `edits` and `periods` to the `rows` of read_manifest(), and the `options`
# that all rows share.
with_shared_inputs <- function(rows, edits, periods, options, call = caller_env()) {
  ids <- attr(rows, "ids", exact = TRUE)
  is_hourly <- identical(periods, "hourly")
  encoding <- options[["encoding"]]
  edits <- study_lines("edits", edits, rows$edits_path, ids, encoding, call)
  diary <- study_lines("periods", if (!is_hourly) periods, rows$periods_path, ids, encoding, call)
  abort_sheet(same_names_problems(unlist(lapply(diary$lines, `[[`, "period")), "periods"), call)
  rows$edits <- edits$lines
  rows$periods <- replace(diary$lines, is_hourly & is.na(rows$periods_path), list("hourly"))
  rows$options <- lapply(rows$options, function(own) replace(options, names(own), own))

  lacking <- vapply(rows$periods, is.null, NA)
  has_diary <- !is.null(periods) || !all(is.na(rows$periods_path))
  labels <- recording_labels(attr(rows, "study", exact = TRUE))[lacking]
  attr(rows, "unused") <- c(
    attr(rows, "unused", exact = TRUE), edits$unused, diary$unused,
    if (has_diary && any(lacking)) {
      sprintf(
        "The diary has no period for %s, so night and day are taken, given a clock start.",
        listed(sprintf("'%s'", labels))
      )
    }
  )
  rows
}
