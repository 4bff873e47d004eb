#' Analyse a cohort from one sheet
#'
#' Tracks every recording in a manifest, compares the treatments with [compare_treatments()] and
#' [cosinor_mixed()], and writes the results.
#'
#' @section The manifest:
#' It has the columns `patient`, `treatment` and `file`, and optionally `afr` (Hz, or a trend file)
#' and `start` (a clock time such as `08:30`, which replaces the file's own). Paths are relative to
#' the sheet, or for a data frame to the working directory. Ids are text, so `007` stays `007`; in
#' Excel, format such cells as text. All rows are checked before any work starts.
#'
#' A recording that cannot be analysed is reported, and the others finish. One without a clock
#' start, or too short by [summary.rr_series()], is left out of the cosinor model only.
#'
#' @section Resuming:
#' Each finished recording is saved at once in `out_dir/recordings`, with its whole track. Run the
#' same call again to resume: only recordings whose files or settings have changed are computed.
#'
#' @section Several recordings at once:
#' Recordings are spread by your [future::plan()], and any plan gives the same results. Each worker
#' uses only the cores allotted to it. On a Slurm cluster, the nodes must see the files and
#' `out_dir`:
#'
#' ```r
#' future::plan(future::multisession)
#' future::plan(future.batchtools::batchtools_slurm, template = "slurm.tmpl",
#'   resources = list(ncpus = 2, memory = 1000, walltime = 600))
#' ```
#'
#' @section Output:
#' The tables below are written as CSV files and as the sheets of `cohort.xlsx` (which needs
#' openxlsx), with `cohort.rds` and `report.html` (which needs pandoc). Each run replaces them. In
#' CSV, text that a spreadsheet would take for a formula is preceded by an apostrophe.
#'
#' @param manifest Data frame, or the path of a CSV or Excel file.
#' @param out_dir String: a folder that is new, empty, or from an earlier run of `av_cohort()`.
#' @param ... Named arguments for [av_track()], such as `method` or `step`. `afr` serves the rows
#'   without their own.
#' @inheritParams cosinor_mixed
#' @param uncertainty `TRUE` or `FALSE`: whether to add [av_uncertainty()] to the trends.
#' @param seed Whole number, not negative. `NULL` takes that of an earlier run in `out_dir`, or else
#'   draws one.
#' @return Invisibly, an object of class `av_cohort`: a list of the tables `recordings`, `trends`,
#'   `means`, `tests`, `fixed_effects`, `mixed_fits`, `exclusions`, `units` and `settings`, and of
#'   the objects `comparison` and `cosinor`, which are `NULL` where the cohort is too small.
#' @examples
#' set.seed(1)
#' files <- replicate(2, tempfile(fileext = ".txt"))
#' for (file in files) writeLines(format(av_example_day(hours = 0.2)$rr), file)
#' manifest <- data.frame(patient = "007", treatment = c("baseline", "drug"), file = files, afr = 6)
#' cohort <- av_cohort(manifest, tempfile(), method = "ga")
#' cohort$means
#' @export
av_cohort <- function(manifest, out_dir, ..., baseline = "baseline", uncertainty = FALSE,
                      seed = NULL) {
  rows <- read_manifest(manifest)
  treatments <- levels(baseline_first(rows$treatment, baseline))
  settings <- list(
    track = track_arguments(list(...)), uncertainty = check_flag(uncertainty),
    version = as.character(utils::packageVersion("avnode"))
  )
  settings$seed <- open_cohort_folder(out_dir, seed)
  out_dir <- normalizePath(out_dir)

  results <- run_recordings(rows, settings, out_dir)
  cohort <- cohort_results(rows, results, treatments[1], settings)
  write_cohort(cohort, out_dir)
  report_cohort_problems(cohort$recordings)
  invisible(cohort)
}

# av_track()'s settings in full, so that a changed default also counts as a change.
track_arguments <- function(given, call = caller_env()) {
  defaults <- formals(av_track)
  defaults <- lapply(defaults[setdiff(names(defaults), c("x", "..."))], eval, topenv())
  if (length(given) > 0) check_choice(rlang::names2(given), names(defaults), TRUE, "...", call)
  defaults[names(given)] <- given
  # Settings are checked before the series is, so an empty one shows what is wrong with them.
  probe <- c(list(rr_series(c(600, 800))), defaults)
  tryCatch(do.call("av_track", probe), avnode_error_too_short = identity)
  defaults
}

# Returns the run's seed, which is stored so that an interrupted run resumes with it.
open_cohort_folder <- function(out_dir, seed, call = caller_env()) {
  seed_file <- file.path(check_string(out_dir, call = call), "recordings", "seed.rds")
  if (!is.null(seed)) seed <- check_seed(seed, call)
  if (length(dir(out_dir)) > 0 && !dir.exists(dirname(seed_file))) {
    abort_avnode("exists", "{.file {out_dir}} holds other files. Choose a new folder.", call = call)
  }
  make_folder(dirname(seed_file), call)
  seed <- seed %||% if (file.exists(seed_file)) readRDS(seed_file) else check_seed(NULL)
  write_atomically(seed_file, function(to) saveRDS(seed, to))
  seed
}

run_recordings <- function(rows, settings, out_dir) {
  # A worker counts its own cores. Only a plan with one worker gets all of this process's.
  threads <- if (future::nbrOfWorkers() == 1) getOption("avnode.threads")
  jobs <- vector("list", nrow(rows))
  cli::cli_progress_bar("Recordings", total = nrow(rows))
  for (i in seq_len(nrow(rows))) {
    key <- recording_key(rows[i, ], settings)
    jobs[[i]] <- read_checkpoint(checkpoint_path(rows[i, ], out_dir, "result"), key) %||%
      future::futureCall(
        track_recording, list(rows[i, ], key, out_dir, threads),
        packages = "avnode", globals = FALSE, seed = NULL
      )
    cli::cli_progress_update()
  }
  lapply(jobs, function(job) {
    if (!inherits(job, "Future")) {
      return(job)
    }
    tryCatch(future::value(job), FutureError = function(error) list(error = plain_message(error)))
  })
}

report_cohort_problems <- function(recordings) {
  names <- paste0(recordings$patient, " (", recordings$treatment, ")")
  done <- recordings$status == "done"
  failed <- names[!done]
  unclocked <- names[done & is.na(recordings$start)]
  assumed <- names[recordings$afr_source %in% "assumed"]
  if (length(failed) > 0) {
    warn_avnode("recording", c(
      "Could not analyse {.val {failed}}.",
      i = "The first reason: {recordings$notes[!done][1]}"
    ))
  }
  if (length(unclocked) > 0) {
    inform_avnode("clock", c(
      "No clock start, and so no day-night rhythm, for {.val {unclocked}}.",
      i = "Give it in the manifest's column {.field start}."
    ))
  }
  if (length(assumed) > 0) {
    inform_avnode("assumed", "Assumed an atrial rate of {default_afr_hz} Hz for {.val {assumed}}.")
  }
}

#' @export
as.data.frame.av_cohort <- function(x, ...) {
  x$trends
}

#' @export
print.av_cohort <- function(x, ...) {
  cat(sprintf(
    "<AV node cohort> %d patients; %d of %d recordings analysed\n",
    length(unique(x$recordings$patient)), sum(x$recordings$status == "done"), nrow(x$recordings)
  ))
  if (is.null(x$comparison)) print(x$means, digits = 3) else print(x$comparison)
  print_research_note()
  invisible(x)
}

write_cohort <- function(cohort, out_dir) {
  tables <- Filter(function(table) NROW(table) > 0, cohort[cohort_tables])
  # A table that this run lacks must not be left from an earlier one.
  stale <- c(paste0(setdiff(cohort_tables, names(tables)), ".csv"), "cohort.xlsx", "report.html")
  unlink(file.path(out_dir, stale))
  write_atomically(file.path(out_dir, "cohort.rds"), function(to) saveRDS(cohort, to))
  write_csv_tables(tables, out_dir)
  write_workbook(tables, file.path(out_dir, "cohort.xlsx"))
  write_report("AV node cohort", cohort_report(cohort, out_dir), out_dir)
}
