# What the one-call entry points do alike with their folder of results.

# Whether each of the `files` in `out_dir` is among the `inputs`, a list of paths and other values.
is_input <- function(files, inputs, out_dir) {
  paths <- as.character(stats::na.omit(unlist(Filter(is.character, inputs))))
  normalizePath(file.path(out_dir, files)) %in% normalizePath(paths, mustWork = FALSE)
}

# A diary saved as periods.csv, or edits saved as edits.csv, would be replaced by the result of that
# name if they lay in `out_dir`. `files` are the names that a run may write.
check_inputs_apart <- function(inputs, files, out_dir, call = caller_env()) {
  files <- intersect(files, dir(out_dir))
  own <- file.path(out_dir, files[is_input(files, inputs, out_dir)])
  if (length(own) > 0) {
    abort_avnode("exists", c(
      "The results would replace {.file {own}}, which you gave as input.",
      i = "Choose another folder, or rename that file."
    ), call = call)
  }
}

# Ends a run with the sentences `found`, which may be named by cli's bullets.
inform_done <- function(found, out_dir) {
  inform_avnode("done", c(
    stats::setNames(sprintf("{found[[%d]]}", seq_along(found)), rlang::names2(found)),
    i = "The report is {.file {file.path(out_dir, 'report.html')}}."
  ))
}
