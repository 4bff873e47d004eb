# The plan of a cohort: what was understood of its sheet, edits and diary, before any work.

# * `recordings` has a row for each of the sheet's: its `file` as written, its `path`, its `id` from
#   recording_id(), whether it has an atrial rate of its own (`own_afr`), whether it was ticked as
#   `reviewed` in the viewer, and how many `viewer_edits` it has. Its list columns are
#   - `checksums`, from recording_checksums();
#   - `arguments`: the reading options, `start` and `afr`, as analyse_recording() takes them;
#   - `edits`: NULL, or a data frame of this recording's `from`, `to` and `action`, those of the
#     viewer last;
#   - `periods`: NULL, "hourly", or a data frame of this recording's `period`, `from` and `to`.
# * `study` has the same rows: `patient`, `treatment`, and the sheet's other columns.
# * `baseline` is the treatment that the others are compared with, and `covariates` names the
#   columns of `study` that are adjusted for.
# * `inputs` has each table that the user wrote, as a path or a data frame. They are named "sheet",
#   "edits", "diary" or "afr", and a name may repeat.
# * `unused` has a sentence on each column, line or file that is not used.
new_cohort_plan <- function(recordings, study, baseline, covariates, inputs, unused) {
  structure(list(
    recordings = recordings, study = study, baseline = baseline, covariates = covariates,
    inputs = inputs, unused = unused
  ), class = "av_plan")
}

# `reading` has the reading options that all rows share. `out_dir` may be NULL, or not exist yet.
cohort_plan <- function(manifest, out_dir = NULL, reading = list(), baseline = "baseline",
                        covariates = NULL, edits = NULL, periods = NULL, treatment = NULL,
                        call = caller_env()) {
  rows <- read_manifest(manifest, baseline, reading[["encoding"]], call)
  rows <- with_shared_inputs(rows, edits, periods, reading, call)
  study <- attr(rows, "study", exact = TRUE)
  recordings <- data.frame(rows[c("file", "path")], own_afr = nzchar(rows$afr))
  recordings$checksums <- lapply(rows$path, recording_checksums)
  recordings$id <- unlist(Map(recording_id, recordings$checksums, rows$options))
  recordings$arguments <- lapply(seq_len(nrow(rows)), function(i) row_arguments(rows[i, ]))
  reviews <- study_reviews(out_dir, recordings)
  recordings$edits <- Map(function(own, added) {
    columns <- c("from", "to", "action")
    if (!is.null(own)) {
      own <- read_stretch_sheet(own, list(action = "edit"), c("from", "action"), "edits", call)
    }
    if (is.null(added)) own else rbind(own[columns], added[columns])
  }, rows$edits, reviews$edits)
  recordings$periods <- lapply(rows$periods, \(own) if (!is.null(own)) read_periods(own, call))
  recordings$reviewed <- reviews$reviewed
  recordings$viewer_edits <- vapply(reviews$edits, NROW, 0L)
  files <- function(paths, name) {
    paths <- unique(stats::na.omit(paths))
    rlang::set_names(as.list(paths), rep(name, length(paths)))
  }
  tables <- list(sheet = manifest, edits = edits, diary = periods)
  is_table <- function(x) is.data.frame(x) || isTRUE(utils::file_test("-f", as.character(x)))
  new_cohort_plan(
    recordings, study, levels(baseline_first(study$treatment, baseline, call))[1],
    check_covariates(sheet_names(covariates), study, call),
    inputs = c(
      Filter(is_table, tables), files(rows$edits_path, "edits"), files(rows$periods_path, "diary"),
      files(rows$afr_path, "afr")
    ),
    unused = reviews$unused
  )
}

row_arguments <- function(row) {
  arguments <- row$options[[1]]
  if (nzchar(row$afr)) arguments$afr <- if (is.na(row$afr_hz)) row$afr_path else row$afr_hz
  if (nzchar(row$start)) arguments$start <- row$start
  arguments
}

# Adds the list columns `edits` and `periods`, and the `options` that all rows share. A row's own
# file comes before the cohort's table.
with_shared_inputs <- function(rows, edits, periods, options, call = caller_env()) {
  own_or <- function(paths, shared) {
    Map(function(path, shared) if (is.na(path)) shared else path, paths, shared, USE.NAMES = FALSE)
  }
  shares <- function(table, arg) table_shares(table, rows, options[["encoding"]], arg, call)
  rows$edits <- own_or(rows$edits_path, shares(edits, "edits"))
  rows$periods <- own_or(rows$periods_path, shares(periods, "periods"))
  for (own in unique(Filter(Negate(is.null), rows$periods))) {
    file <- if (is.character(own) && own != "hourly") own
    withCallingHandlers(read_periods(own, call), avnode_error = function(error) {
      if (!is.null(file)) abort_avnode("period", "In {.file {file}}:", parent = error, call = call)
    })
  }
  rows$options <- lapply(rows$options, function(own) replace(options, names(own), own))
  rows
}

# The part of a `table` that belongs to each of the `rows`, or NULL. A line of the table belongs to
# the recordings that its ids name; one without ids belongs to all.
table_shares <- function(table, rows, encoding, arg, call) {
  if (is.null(table) || (arg == "periods" && identical(table, "hourly"))) {
    return(rep(list(table), nrow(rows)))
  }
  spellings <- recording_sheet_columns
  ids <- list(
    patient = spellings$patient, treatment = NULL, file = spellings$file, recording = NULL
  )
  sheet <- read_sheet(table, ids, encoding = encoding, arg = arg, call = call)
  where <- attr(sheet, "where", exact = TRUE)
  recording <- time_text(attr(rows, "study", exact = TRUE)[["recording"]] %||% rep(1, nrow(rows)))
  names_it <- function(id, ...) !nzchar(id) | id %in% c(...)
  belongs <- lapply(seq_len(nrow(rows)), function(i) {
    names_it(sheet$patient, rows$patient[i]) & names_it(sheet$treatment, rows$treatment[i]) &
      names_it(sheet$file, rows$file[i], sub(".*[/\\\\]", "", rows$file[i])) &
      names_it(sheet$recording, recording[i])
  })
  stray <- !Reduce(`|`, belongs)
  abort_sheet(
    sprintf(
      "%s: the manifest has no recording '%s'.", where[stray],
      do.call(join_sentences, unname(as.list(sheet)[seq_along(ids)]))[stray]
    ),
    call,
    what = sprintf("The table of %s", arg)
  )
  content <- as.list(sheet)[-seq_along(ids)]
  lapply(belongs, function(own) {
    if (any(own)) structure(list2DF(lapply(content, `[`, own), sum(own)), where = where[own])
  })
}
