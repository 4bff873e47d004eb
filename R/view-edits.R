# A recording's edits in the viewer: their file, the changes to them, and the analysis with them.
# new_recording() names the fields.

own_file <- function(recording, suffix) {
  file.path(recording$viewer$out_dir, paste0(recording$stem, "-", suffix))
}

edits_file <- function(recording) {
  recording$given_file %||% own_file(recording, "edits.csv")
}

# NA for a file that does not exist.
file_checksum <- function(path) {
  unname(suppressWarnings(tools::md5sum(path)))
}

# The first of `prefix` + `suffix`, `prefix-2` + `suffix` and so on that does not exist.
free_path <- function(prefix, suffix = "") {
  n_taken <- length(dir(dirname(prefix)))
  paths <- paste0(prefix, c("", sprintf("-%d", seq_len(n_taken) + 1)), suffix)
  paths[!file.exists(paths)][1]
}

add_notes <- function(recording, ...) {
  recording$notes <- union(recording$notes, c(...))
}

# The lines of a user's `table` of edits or periods that are for this recording.
lines_for <- function(recording, table, kind) {
  source <- recording$source
  found <- collect_notes(recording_lines(
    table, kind, source[["path"]], recording$viewer$id, source$arguments[["encoding"]]
  ))
  add_notes(recording, found$notes)
  found$value
}

# Those of a table of `edits`, in s.
placed_edits <- function(recording, edits) {
  edit_rows(attr(rr_edit(recording$beats, lines_for(recording, edits, "edits")), "edits"))
}

remark_headings <- c("remark", "remarks", "comment", "comments", "note", "notes", "reason")

# Whether the viewer may replace a user's `file` with its own three columns. Any other column but
# one of remarks may say whose a line is.
is_plain_edits_file <- function(file) {
  columns <- c(time_columns[c("from", "to")], list(action = "edit", remark = remark_headings))
  !grepl("[.][xX][lL][sS].?$", file) &&
    (!file.exists(file) || ncol(read_sheet(file, columns, arg = "edits")) == length(columns))
}

# Outside a study, edits come from the file `given`, or else from the viewer's own file, or else
# from the result.
open_single_edits <- function(recording, given) {
  file <- if (!is.null(given)) absolute_path(given)
  is_fixed <- !is.null(file) && !is_plain_edits_file(file)
  earlier <- find_own_files(recording, if (is_fixed) "-added" else "")
  if (!is_fixed) recording$given_file <- file
  saved <- edits_file(recording)
  if (is.null(file) && !file.exists(saved)) saved <- c(earlier$legacy, saved)[1]
  name_file <- function(error) {
    abort_avnode("edit", c(
      if (!is.null(file)) "The edits in {.file {file}} do not fit this recording.",
      x = "{plain_message(error)}"
    ))
  }
  tryCatch(avnode_error_edit = name_file, {
    if (is_fixed && file.exists(file)) recording$fixed <- placed_edits(recording, file)
    stored <- if (!is_fixed) recording$source[["edits"]]
    take_edits(recording, if (file.exists(saved)) read_edits_file(recording, saved) else stored)
  })
  recording$fixed_note <- if (is_fixed) {
    sprintf("'%s' is left as it is. What you add is saved apart, for you to copy into it.", file)
  }
  if (is.null(recording$given_file)) {
    add_notes(recording, recording$fixed_note, if (file.exists(saved)) {
      sprintf("Continuing with the edits that were saved in '%s'.", saved)
    } else {
      sprintf(
        "'%s' has this recording's name, but was saved for other content, settings or edits. %s",
        earlier$namesakes, "To use it, give it to av_view() as `edits`."
      )
    })
  }
}

# Sets the recording's `stem`, which ends in its identity and `suffix`. Returns the paths of other
# edits files that may be meant for it: the `namesakes`, and as `legacy` the latest that avnode
# 0.3.0 saved for its path. That version could not tell the parts of a file apart.
find_own_files <- function(recording, suffix) {
  source <- recording$source
  content <- if (!has_file(source)) sprintf("%.3f", recording$beats$time)
  id <- paste0(source_id(source) %||% short_hash(content), suffix)
  name <- substr(gsub("[^A-Za-z0-9_]+", "-", recording$name, perl = TRUE), 1, 60)
  paths <- dir(recording$viewer$out_dir, "-edits(-[0-9]+)?[.]csv$", full.names = TRUE)
  paths <- paths[order(file.mtime(paths), decreasing = TRUE)]
  files <- basename(paths)
  own <- files[endsWith(files, paste0("-", id, "-edits.csv"))]
  recording$stem <- c(sub("-edits[.]csv$", "", own), paste0(name, "-", id))[1]
  is_whole <- !any(part_options %in% names(source$arguments))
  list(
    namesakes = paths[grepl(paste0("^", name, "-[0-9a-f]{8,12}(-added)?-edits"), files)],
    legacy = paths[is_whole & grepl(legacy_edits_pattern(source[["path"]] %||% content), files)]
  )
}

read_edits_file <- function(recording, file) {
  if (is.null(recording$given_file)) {
    return(read_saved_edits(file))
  }
  if (!is_plain_edits_file(file)) abort_avnode("edit", "It now has other columns.")
  placed_edits(recording, file)
}

# All that an analysis is given: the fixed edits, and then the viewer's.
applied_edits <- function(recording, edits = recording$edits[recording$fits, ]) {
  edit_rows(rbind(recording$fixed, edits[!repeats_edits(edits, recording$fixed), ]))
}

# Saved edits may no longer fit, as when the study's own have changed. They are then listed, so that
# they can be deleted, but not applied. With more than `max_unfit` of those, nothing changes.
show_edits <- function(recording, edits, max_unfit = Inf) {
  edits <- edit_rows(edits)
  edit <- function(rows) {
    applied <- with_seconds_unit(applied_edits(recording, edits[rows, ]))
    tryCatch(rr_edit(recording$beats, applied), avnode_error_edit = identity)
  }
  fits <- rep(TRUE, nrow(edits))
  edited <- edit(fits)
  if (inherits(edited, "error")) {
    if (max_unfit == 0) stop(edited)
    for (i in seq_along(fits)) fits[i] <- !inherits(edit(which(fits[seq_len(i)])), "error")
    if (sum(!fits) > max_unfit) stop(edited)
    edited <- edit(fits)
  }
  rlang::env_bind(
    recording,
    edits = edits, fits = fits, edited = edited, rhythm = NULL, revision = recording$revision + 1
  )
}

# As show_edits(), as a new step in the history. The steps that were undone are lost.
add_step <- function(recording, edits, max_unfit = Inf) {
  show_edits(recording, edits, max_unfit)
  recording$history <- c(recording$history[seq_len(recording$step)], list(recording$edits))
  recording$step <- recording$step + 1
}

# The same, for `edits` that stand for their file as it is now.
take_edits <- function(recording, edits) {
  add_step(recording, edits)
  recording$checksum <- file_checksum(edits_file(recording))
  recording$needs_copy <- !is.null(recording$given_file) && !is.na(recording$checksum)
  recording$unsaved <- NULL
}

# The `recording`, if its edits may be saved without asking first.
permitted <- function(recording) {
  if (is.null(recording$given_file) || recording$needs_copy) check_permission(recording$viewer)
  recording
}

change_edits <- function(recording, edits) {
  add_step(permitted(recording), edits, sum(!recording$fits))
  save_edits(recording)
}

go_to_step <- function(recording, step) {
  if (step %in% seq_along(recording$history)) {
    show_edits(permitted(recording), recording$history[[step]])
    recording$step <- step
    save_edits(recording)
  }
}

is_changed_elsewhere <- function(recording) {
  checksum <- file_checksum(edits_file(recording))
  !is.na(checksum) && !identical(checksum, recording$checksum)
}

# Takes over what another viewer or program has written. A file that cannot be read is left for
# save_edits() to report.
follow_edits_file <- function(recording) {
  edits <- if (is_changed_elsewhere(recording)) {
    tryCatch(read_edits_file(recording, edits_file(recording)), avnode_error = \(error) NULL)
  }
  if (!is.null(edits)) {
    take_edits(recording, edits)
    add_notes(recording, sprintf(
      "At %s the edits were read again, as their file was changed elsewhere. Undo takes that back.",
      format(Sys.time(), "%H:%M:%S")
    ))
  }
}

# A failure is kept and not raised: the edits stay in memory, and the next save tries again.
save_edits <- function(recording) {
  force(recording)
  recording$unsaved <- tryCatch(suppressWarnings(write_edits(recording)), error = plain_message)
}

write_edits <- function(recording) {
  file <- edits_file(recording)
  if (is_changed_elsewhere(recording)) {
    abort_avnode("file", "Another program has changed {.file {file}}, so it is left alone. Correct
      or move it, and save again.")
  }
  viewer <- recording$viewer
  # The user's file may have remarks and clock times, which the viewer does not write.
  if (recording$needs_copy && file.exists(file)) {
    copy <- free_path(own_file(recording, "original-edits"), ".csv")
    make_folder(viewer$out_dir)
    write_atomically(copy, function(to) file.copy(file, to, copy.mode = FALSE))
    add_notes(recording, sprintf("Your file as it was is kept as '%s'.", copy))
  }
  recording$needs_copy <- FALSE
  write_saved_edits(recording$edits, file)
  recording$checksum <- file_checksum(file)
  if (!is.null(viewer$study)) save_review(viewer, match(recording$stem, viewer$study$id))
  NULL
}

# Analysing again. The call that is run and the call that is shown have the same arguments.

# `x` is the recording, or code that reads it. The edits are given as their file if it holds just
# those that are applied, and otherwise as code.
analysis_call <- function(recording, x) {
  source <- recording$source
  applied <- applied_edits(recording)
  edits <- if (nrow(applied) == 0) {
    NULL
  } else if (nrow(recording$fixed) == 0 && all(recording$fits)) {
    edits_file(recording)
  } else {
    rlang::call2("data.frame", !!!with_seconds_unit(applied))
  }
  arguments <- c(
    list(x, free_path(own_file(recording, "results"))), source$arguments,
    list(edits = edits, periods = source[["periods"]], seed = as.numeric(source$seed)),
    list(id = recording$viewer$id)
  )
  rlang::call2("av_analyse", !!!Filter(Negate(is.null), arguments))
}

analyse_again <- function(recording) {
  check_permission(recording$viewer)
  if (nrow(recording$edits) > 0) save_edits(recording)
  if (!is.null(recording$unsaved)) abort_avnode("file", "{recording$unsaved}")
  object <- recording$source[["object"]]
  if (!is.null(object)) {
    make_folder(recording$viewer$out_dir)
    write_rds(object, own_file(recording, "recording.rds"))
  }
  call <- analysis_call(recording, object %||% recording$source[["path"]])
  folder <- call[[3]]
  on.exit(if (length(dir(folder)) == 0) unlink(folder, recursive = TRUE, expand = FALSE))
  was_track <- is_track(recording$result)
  keep_analysis(recording, list(result = eval(call)))
  if (was_track && inherits(recording$result, "av_fit")) {
    recording$cautions <- c(recording$cautions, paste(
      "With under an hour of AF, the recording is now fitted as a whole and not in windows.",
      "That alone changes the estimate."
    ))
  }
  recording$results_folder <- folder
  recording$notes <- character()
}

# Runs the `analysis` of the recording as it is now edited, and keeps its `result` and its warnings.
# If that is no fit or track, its `shortfall` may say why.
keep_analysis <- function(recording, analysis) {
  run <- collect_notes(suppressMessages(analysis, classes = "avnode_message"))
  result <- if (inherits(run$value$result, c("av_track", "av_fit"))) run$value$result
  reason <- run$value[["shortfall"]][["reason"]] %||% "The recording is too short."
  cautions <- c(unique(run$notes), if (is.null(result)) paste("There is no estimate.", reason))
  set_result(recording, result, cautions = cautions)
}

# The call for the edits as they are now, into a folder that is still free. NULL until a recording
# without a file has been saved.
analysis_text <- function(recording) {
  x <- recording$source[["path"]]
  if (!is.null(recording$source[["object"]])) {
    if (is.null(recording$results_folder)) {
      return(NULL)
    }
    x <- call("readRDS", own_file(recording, "recording.rds"))
  }
  arguments <- as.list(analysis_call(recording, x))[-1]
  lines <- sub("^ = ", "", paste(names(arguments), "=", vapply(arguments, deparse1, "")))
  paste0("av_analyse(\n", paste0("  ", lines, collapse = ",\n"), "\n)")
}
