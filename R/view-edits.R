# A recording's edits in the viewer, and their file.
#
# The recording holds its `edits`, the `edited` series, the `earlier` and `later` tables for undo
# and redo, the `edits_file` with the `checksum` that it had when last read or written, and as
# `unsaved` the reason why the last save failed.

# NA for a file that does not exist.
file_checksum <- function(path) {
  unname(suppressWarnings(tools::md5sum(path)))
}

# The paths `prefix` + `suffix`, `prefix-2` + `suffix` and so on that exist, and the first that does
# not.
numbered_paths <- function(prefix, suffix = "") {
  paths <- paste0(prefix, suffix)
  while (file.exists(paths[length(paths)])) {
    paths <- c(paths, sprintf("%s-%d%s", prefix, length(paths) + 1L, suffix))
  }
  list(used = paths[-length(paths)], free = paths[length(paths)])
}

own_edits_files <- function(recording) {
  numbered_paths(paste0(recording$prefix, "-edits"), ".csv")
}

# Edits come from the file `given`, or else from the viewer's own latest file, or else from the
# result. A workbook is read, but not written to.
open_edits <- function(recording, given) {
  own <- own_edits_files(recording)
  file <- if (is.null(given)) rev(c(own$free, own$used))[1] else absolute_path(given)
  source <- recording$source
  edits <- if (file.exists(file)) file else source[["edits"]] %||% source[["edits_file"]]
  name_file <- function(error) {
    abort_view("edit", c(
      if (is.character(edits)) "The edits in {.file {edits}} do not fit this recording.",
      x = "{condition_text(error)}"
    ))
  }
  recording$edited <- tryCatch(rr_edit(recording$beats, edits), avnode_error_edit = name_file)
  recording$edits <- edit_rows(attr(recording$edited, "edits"))
  if (is.null(given) && file.exists(file)) {
    recording$notes <- paste0("Continuing with the edits that were saved in ", file, ".")
  }
  if (grepl("[.][xX][lL][sS].?$", file)) file <- own$free
  recording$edits_file <- file
  recording$checksum <- file_checksum(file)
  recording$needs_copy <- file.exists(file) && !file %in% own$used
}

# An edit that rr_edit() refuses changes nothing.
set_edits <- function(recording, edits) {
  edits <- edit_rows(edits)
  recording$edited <- rr_edit(recording$beats, edits)
  recording$edits <- edits
  recording$rhythm <- NULL
  save_edits(recording)
}

change_edits <- function(recording, edits) {
  before <- recording$edits
  set_edits(recording, edits)
  recording$earlier <- c(list(before), recording$earlier)
  recording$later <- NULL
}

# Times are kept to 1 ms, as the file has them.
add_edit <- function(recording, from, to, action) {
  if (!rlang::is_string(action)) abort_view("argument", "The request names no edit.")
  times <- as.numeric(seconds_text(c(from, to)))
  added <- data.frame(from = times[1], to = times[2], action = action)
  change_edits(recording, rbind(recording$edits, added))
}

delete_edit <- function(recording, row) {
  change_edits(recording, recording$edits[seq_len(nrow(recording$edits)) != row, ])
}

seconds_text <- function(seconds, digits = 3) {
  ifelse(is.na(seconds), "", sub("[.]?0+$", "", sprintf("%.*f", digits, seconds)))
}

# Undo takes from the list "earlier" and adds to "later", and redo the other way round.
step_edits <- function(recording, take, add) {
  if (length(recording[[take]]) == 0) {
    return(invisible())
  }
  before <- recording$edits
  set_edits(recording, recording[[take]][[1]])
  recording[[take]] <- recording[[take]][-1]
  recording[[add]] <- c(list(before), recording[[add]])
}

# A failure is kept and not raised: the edits stay in memory, and the next save tries again.
save_edits <- function(recording) {
  recording$unsaved <- tryCatch(write_edits(recording), error = condition_text)
}

write_edits <- function(recording) {
  file <- recording$edits_file
  if (file.exists(file) && !identical(file_checksum(file), recording$checksum)) {
    recording$edits_file <- own_edits_files(recording)$free
    recording$needs_copy <- FALSE
    recording$notes <- c(recording$notes, sprintf(
      "Another program has changed %s, so it is left alone. Your edits are now saved in %s.",
      file, recording$edits_file
    ))
    file <- recording$edits_file
  }
  # The user's file may have comments and clock times, which the viewer does not write.
  if (recording$needs_copy && file.exists(file)) {
    copy <- numbered_paths(paste0(recording$prefix, "-original-edits"), ".csv")$free
    write_whole(copy, function(to) file.copy(file, to, copy.mode = FALSE))
    recording$notes <- c(recording$notes, sprintf("Your file as it was is kept as %s.", copy))
  }
  recording$needs_copy <- FALSE
  edits <- recording$edits
  rows <- paste(seconds_text(edits$from, 6), seconds_text(edits$to, 6), edits$action, sep = ",")
  write_whole(file, function(to) writeLines(c("from,to,action", rows), to))
  recording$checksum <- file_checksum(file)
  NULL
}

# `write(to)` fills a file beside `path`, which then takes its place, so no crash leaves half.
write_whole <- function(path, write) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  partial <- tempfile(".partial-", dirname(path))
  on.exit(unlink(partial))
  written <- tryCatch(
    !isFALSE(write(partial)) && file.rename(partial, path),
    warning = function(warning) FALSE, error = function(error) FALSE
  )
  if (!written) {
    abort_view("file", "Cannot write {.file {path}}. Is it open in another program, or is its folder
      read-only?")
  }
}
