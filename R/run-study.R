# What av_cohort() and av_tilt() do alike. A study's `kind` is "cohort" or "tilt".

check_dot_names <- function(given, known, call = caller_env()) {
  if (length(given) > 0) check_choice(rlang::names2(given), known, TRUE, "...", call)
  given
}

# A run replaces files, so it takes only a folder that is empty or that an earlier run has written.
# `is_unfinished_run` vouches for one that has no result yet.
check_study_folder <- function(out_dir, kind, is_unfinished_run = FALSE, call = caller_env()) {
  if (length(dir(check_string(out_dir, call = call))) == 0 || is_unfinished_run) {
    return(invisible())
  }
  if (!inherits(read_stored(file.path(out_dir, paste0(kind, ".rds"))), paste0("av_", kind))) {
    abort_avnode("exists", "{.file {out_dir}} holds other files. Choose a new folder.", call = call)
  }
}

# Writes the `result`, those of its tables in `table_names` that have rows, and the report that
# `report(result, out_dir)` makes.
write_study <- function(result, kind, table_names, title, report, out_dir) {
  withr::local_options(OutDec = ".")
  tables <- Filter(function(table) NROW(table) > 0, result[table_names])
  workbook <- paste0(kind, ".xlsx")
  # A table that this run lacks must not be left from an earlier one.
  stale <- c(paste0(setdiff(table_names, names(tables)), ".csv"), workbook, "report.html")
  write_rds(result, file.path(out_dir, paste0(kind, ".rds")))
  delete_files(file.path(out_dir, stale))
  write_csv_tables(tables, out_dir)
  write_workbook(tables, file.path(out_dir, workbook))
  write_report(title, report(result, out_dir), out_dir)
}

# `recordings` has a `status` and `notes` for each of `names`.
warn_failed_recordings <- function(recordings, names) {
  failed <- recordings$status != "done"
  if (any(failed)) {
    warn_avnode("recording", c(
      "Could not analyse {.val {names[failed]}}.",
      i = "The first reason: {recordings$notes[failed][1]}",
      i = "The table {.field recordings} has every reason."
    ))
  }
}
