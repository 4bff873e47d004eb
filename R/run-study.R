# What av_analyse(), av_cohort() and av_tilt() do alike with their folder of results. A study's
# `kind` is "cohort" or "tilt".

check_dot_names <- function(given, known) {
  if (length(given) > 0) check_choice(rlang::names2(given), known, TRUE, "...")
  given
}

# A run replaces files, so it takes only a folder that is empty or that an earlier run has written.
# `is_unfinished_run` vouches for one that has no result yet.
check_study_folder <- function(out_dir, kind, is_unfinished_run = FALSE) {
  if (length(dir(check_string(out_dir))) == 0 || is_unfinished_run) {
    return(invisible())
  }
  if (!inherits(read_stored(file.path(out_dir, paste0(kind, ".rds"))), paste0("av_", kind))) {
    abort_avnode("exists", "{.file {out_dir}} holds other files. Choose a new folder.")
  }
}

# Writes the `result`, those of its tables in `table_names` that have rows, and the report that
# `report(result, out_dir)` makes. `on_step()` is called after the tables, and after the report.
write_study <- function(result, kind, table_names, title, report, out_dir,
                        on_step = function() NULL) {
  withr::local_options(OutDec = ".")
  tables <- Filter(function(table) NROW(table) > 0, result[table_names])
  workbook <- paste0(kind, ".xlsx")
  # The earlier run's files go first, so that none can be taken for this run's if one is in use.
  delete_files(file.path(out_dir, c(workbook, "report.html", paste0(table_names, ".csv"))))
  write_rds(result, file.path(out_dir, paste0(kind, ".rds")), compress = FALSE)
  write_csv_tables(tables, out_dir)
  if (leaves_out_windows(result)) {
    tables$trends <- data.frame(note = sprintf(
      "This study has %s windows, which would make the workbook slow. They are in trends.csv.",
      format_count(nrow(tables$trends))
    ))
  }
  write_workbook(tables, file.path(out_dir, workbook))
  on_step()
  write_report(title, report(result, out_dir), out_dir)
  on_step()
}

# `recordings` has a `status` and `notes` for each of `names`.
warn_failed_recordings <- function(recordings, names) {
  failed <- recordings$status == "failed"
  if (any(failed)) {
    warn_avnode("recording", c(
      "Could not analyse {.val {names[failed]}}.",
      i = "The first reason: {recordings$notes[failed][1]}",
      i = "The table {.field recordings} has every reason."
    ))
  }
}

# A diary saved as periods.csv, or edits saved as edits.csv, would be replaced by the result of that
# name if they lay in `out_dir`. `files` are the names that a run may write.
check_inputs_apart <- function(inputs, files, out_dir) {
  files <- intersect(files, dir(out_dir))
  own <- file.path(out_dir, files[is_input(files, inputs, out_dir)])
  if (length(own) > 0) {
    abort_avnode("exists", c(
      "The results would replace {.file {own}}, which you gave as input.",
      i = "Choose another folder, or rename that file."
    ))
  }
}

# Ends a run with the sentences `found`, which may be named by cli's bullets.
inform_done <- function(found, out_dir) {
  inform_avnode("done", c(
    stats::setNames(sprintf("{found[[%d]]}", seq_along(found)), rlang::names2(found)),
    i = "The report is {.file {file.path(out_dir, 'report.html')}}."
  ))
}
