# Analyses a recording from the viewer. The call that is run and the call that is shown are made
# from the same arguments.

analysis_arguments <- function(recording, x, out_dir, edits) {
  source <- recording$source
  Filter(Negate(is.null), c(
    list(x, out_dir), source$arguments,
    list(edits = edits, periods = source[["periods"]], seed = as.numeric(source$seed))
  ))
}

run_analysis <- function(recording, out_dir, edits, x) {
  arguments <- analysis_arguments(recording, x, out_dir, if (NROW(edits) > 0) edits)
  cautions <- character()
  result <- withCallingHandlers(
    suppressMessages(do.call("av_analyse", arguments, quote = TRUE), classes = "avnode_message"),
    avnode_warning = function(warning) {
      cautions <<- c(cautions, condition_text(warning))
      rlang::cnd_muffle(warning)
    }
  )
  has_estimate <- inherits(result, c("av_track", "av_fit"))
  if (!has_estimate) cautions <- c(cautions, "The recording is too short for an estimate.")
  set_result(recording, if (has_estimate) result, recording$edits)
  recording$cautions <- unique(cautions)
}

next_results_folder <- function(recording) {
  numbered_paths(paste0(recording$prefix, "-results"))$free
}

# A recording without a file is saved for the call to read.
saved_object_file <- function(recording) {
  paste0(recording$prefix, "-recording.rds")
}

analyse_again <- function(recording) {
  has_edits <- nrow(recording$edits) > 0
  if (has_edits) save_edits(recording)
  if (!is.null(recording$unsaved)) abort_view("file", "{recording$unsaved}")
  object <- recording$source[["object"]]
  if (!is.null(object)) write_whole(saved_object_file(recording), \(to) saveRDS(object, to))
  folder <- next_results_folder(recording)
  on.exit(if (length(dir(folder)) == 0) unlink(folder, recursive = TRUE))
  run_analysis(
    recording, folder, if (has_edits) recording$edits_file, object %||% recording$source[["path"]]
  )
  recording$results_folder <- folder
  recording$notes <- character()
}

# The call for the edits as they are now, into a folder that is still free. NULL until a recording
# without a file has been saved.
analysis_text <- function(recording) {
  x <- recording$source[["path"]]
  if (!is.null(recording$source[["object"]])) {
    if (is.null(recording$results_folder)) {
      return(NULL)
    }
    x <- call("readRDS", saved_object_file(recording))
  }
  edits <- if (nrow(recording$edits) > 0) recording$edits_file
  arguments <- analysis_arguments(recording, x, next_results_folder(recording), edits)
  values <- vapply(arguments, deparse1, "")
  names <- rlang::names2(arguments)
  lines <- paste0("  ", ifelse(nzchar(names), paste(names, "= "), ""), values, collapse = ",\n")
  paste0("av_analyse(\n", lines, "\n)")
}
