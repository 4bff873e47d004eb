# Gives a stored cohort today's `sources`, and the name of each recording's track. Formats 1 to 3
# did not list a recording's `id`, nor 1 and 2 its track. The checkpoints in the cohort's `folder`,
# which may be NULL, hold the files' checksums, and lie beside the tracks.
upgrade_cohort_sources <- function(x, folder) {
  if (!is.null(x[["sources"]][[1]][["id"]])) {
    return(x)
  }
  recordings <- x$recordings
  # Formats 1 and 2 had no summary.
  x$summary <- x[["summary"]] %||% recordings
  x$summary[setdiff(listed_figures, names(x$summary))] <- NA_real_
  files <- file.path("recordings", dir(file.path(folder, "recordings"), "-result[.]rds$"))
  checkpoints <- lapply(file.path(folder, files), read_stored)
  first_windows <- cumsum(recordings$n_windows) - recordings$n_windows + 1
  found <- match(
    paste(recordings$patient, recordings$treatment, x$trends$misfit[first_windows]),
    vapply(checkpoints, \(x) paste(c(x$key$row[1:2], x$trends$misfit[1]), collapse = " "), "")
  )
  found[recordings$status != "done"] <- NA
  tracks <- x$recordings$track_file <- sub("result[.]rds$", "track.rds", files[found])
  sources <- lapply(seq_along(found), function(i) {
    source <- as.list(x[["sources"]][[i]])
    content <- unlist(checkpoints[[found[i]]]$key$content)
    id <- if (is.null(content)) source_id(source) else recording_id(content, source[["arguments"]])
    # Format 3 kept the name of a recording's own edits file, and only its track has the lines.
    if (!is.null(source[["edits_file"]])) {
      track <- if (!is.na(found[i])) read_stored(file.path(folder, tracks[i]))
      source$edits <- track[["source"]][["edits"]] %||% tryCatch(
        recording_lines(source$edits_file, "edits", source$path),
        avnode_error = function(error) {
          unread <- paste("Its own edits cannot be read.", plain_message(error))
          x$recordings$notes[i] <<- join_sentences(recordings$notes[i], unread)
          NULL
        }
      )
    }
    c(source, id = id %||% short_hash(c(recordings$file[i], i)), viewer_edits = 0)
  })
  replace(x, "sources", list(sources))
}

# Format 2 had caveats but no verdicts, and format 1 had neither.
upgrade_cosinor <- function(x) {
  has_caveat <- nzchar(x$fixed[["caveat"]] %||% character(nrow(x$fixed)))
  x$fixed$verdict <- x$fixed[["verdict"]] %||% ifelse(has_caveat, "cannot tell", NA)
  x
}
