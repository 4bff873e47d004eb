#' Analyse a tilt study from one sheet
#'
#' Reads every patient's RR or ECG file, compares the positions, estimates how the AV node's
#' refractory period and conduction delay change, and writes tables, plots and a report. It joins
#' [tilt_data()], [compare_paired()], [tilt_population()], [tilt_fit()] and [tilt_simulate()].
#' [tilt_fit()] explains when a change counts as found.
#'
#' @section The manifest:
#' It has one row for each patient and position. Every patient needs every position.
#'
#' | column | content |
#' | --- | --- |
#' | `patient`, `position` | names; a position that comes twice needs two names |
#' | `file` | an RR or ECG file, relative to the sheet; one for the patient, or one a position |
#' | `start` | when the position begins; blank if it has a file to itself |
#' | `end` | optional; blank runs to the next position, or to the end of the file |
#' | `clock` | optional: the clock time at which the file starts, in place of its own |
#' | `afr` | optional: the atrial rate in Hz, or a file with its trend |
#' | `edits` | optional: a file of corrections to the recording, as for [rr_edit()] |
#'
#' A column that is named like an argument of [read_rr()] or [read_ecg()], such as `column`, `unit`,
#' `leads` or `tz`, says how to read that row's file. Rows that name one file with different options
#' are different recordings, such as the sheets of one workbook.
#'
#' A `file`, `clock`, `afr`, `edits` or set of reading options on only one of a patient's rows
#' serves the others. An ECG gives its own atrial rate. Without any, the rate is taken to be 6.8 Hz
#' in all positions, and only a large change in the refractory period can count as found.
#'
#' Times are clock times (`13:05`, `13:05:30`, `1:05 PM`), or count from the start of the file. Give
#' their unit in the cell (`5 min`, `300 s`), in the heading (`start (min)`) or as the argument
#' `unit`. Numbers without one are read in the only unit that lets a position last from 30 s to 2 h.
#' Times with a colon count from the start if one is `0:00`, or if they make sense only as minutes
#' and seconds.
#'
#' Each position is used whole. For the trends it is stretched to its median length.
#'
#' [av_check()] shows how the sheet is understood, and lists the ways to write headings and dates.
#' Before any work starts, an error lists what is doubtful: names that differ only in spelling, one
#' recording for two patients, and positions that are missing, overlap or lie outside their
#' recording. A patient whose file cannot be analysed, or who is not in atrial fibrillation, is
#' reported and left out.
#'
#' @section Output:
#' The tables below are written as CSV files and as the sheets of `tilt.xlsx` (which needs
#' openxlsx), with `tilt.rds`, the plots and `report.html`. Each run replaces them.
#'
#' | table | content |
#' | --- | --- |
#' | `tone` | [tilt_fit()] for the group: the changes, and the verdict on each |
#' | `tone_patients` | the same for each patient |
#' | `metrics`, `tests` | RR statistics by patient and position, and Wilcoxon tests of them |
#' | `model_check`, `trends` | their means by position and over time, observed and simulated |
#' | `recordings`, `events`, `exclusions` | each patient's status, times, and what was left out |
#' | `edits` | the edits that were applied, in s from the start of their file |
#' | `units`, `settings` | what the columns mean; the arguments, seed and version |
#'
#' @param manifest Data frame, or the path of a CSV or Excel file.
#' @param out_dir String: a folder that is new, empty, or from an earlier run of `av_tilt()`.
#' @param ... Named arguments for the readers, such as `column` of [read_rr()] or `leads` of
#'   [read_ecg()]. They serve the rows that do not give their own.
#' @param baseline String: the position that the others are compared with. `NULL` takes the first.
#' @param unit String: how to read times that state no unit. `"s"` or `"min"` for numbers, and
#'   `"clock"` or `"elapsed"` for times with a colon. `NULL` infers it.
#' @param check_rhythm `FALSE` takes all RR intervals for atrial fibrillation, however they look.
#' @inheritParams tilt_fit
#' @inheritParams tilt_population
#' @param encoding String: the sheet's encoding, such as `"windows-1252"`. `NULL` infers it.
#' @param seed Whole number, not negative. `NULL` draws one.
#' @return Invisibly, an object of class `av_tilt`, with `print()`, [plot()][plot.av_tilt] and
#'   `as.data.frame()`, which gives `tone`. It is a list of the tables above, of `flags` (sentences
#'   on what limits the result), and of the objects `data`, `comparison`, `population` and
#'   `simulation`.
#' @inherit av_tone references
#' @examples
#' sheet <- system.file("extdata", "tilt.csv", package = "avnode") # simulated patients
#' head(read.csv(sheet))
#' \donttest{
#' av_tilt(sheet, tempfile(), n_candidates = 2000, seed = 1)
#' }
#' @export
av_tilt <- function(manifest, out_dir, ..., baseline = NULL, unit = NULL, check_rhythm = TRUE,
                    limits = c(0.75, 1.25), level = 0.9, n_candidates = 20000, seed = NULL,
                    encoding = NULL) {
  # Here `unit` and `encoding` are about the sheet, and not about the recordings.
  reader <- check_dot_names(list(...), setdiff(reading_options(), c("unit", "encoding")))
  settings <- list(
    unit = unit, check_rhythm = check_flag(check_rhythm), limits = check_limits(limits),
    level = check_number(level, 0.5, 0.999),
    n_candidates = check_number(n_candidates, 100, 1e6, whole = TRUE), seed = check_seed(seed),
    version = format(utils::packageVersion("avnode"))
  )
  check_study_folder(out_dir, "tilt")
  plan <- tilt_plan(manifest, reader, baseline, unit, encoding)
  check_inputs_apart(input_paths(plan), paste0(tilt_tables, ".csv"), out_dir)
  settings <- c(baseline = plan$baseline, reader, Filter(Negate(is.null), settings))
  make_folder(out_dir)
  inform_unused(plan$unused)

  runs <- run_tilt_patients(plan, check_rhythm)
  result <- with_fixed_seed(settings$seed, tilt_results(plan, runs, settings))
  write_study(result, "tilt", tilt_tables, "AV node tilt study", tilt_report, out_dir)
  warn_failed_recordings(result$recordings, result$recordings$patient)
  inform_done(unname(c(tilt_findings(result), result$flags)), out_dir)
  invisible(result)
}

# For each patient, the `value` of tilt_from_files() or an `error`, and `notes`.
run_tilt_patients <- function(plan, check_rhythm) {
  patients <- split(plan$positions, in_order(plan$positions$patient))
  runs <- lapply_with_bar(patients, "Patients", function(rows) {
    tryCatch(
      collect_notes(tilt_from_files(rows, plan$protocol, check_rhythm)),
      avnode_error = function(error) list(error = error, notes = plain_message(error))
    )
  })
  if (all(vapply(runs, function(run) is.null(run[["value"]]), NA))) {
    reason <- "{.val {names(runs)[1]}}: {runs[[1]]$notes}"
    abort_avnode(error_kinds(runs[[1]]$error)[1], c("No patient could be analysed.", x = reason))
  }
  runs
}

#' @export
as.data.frame.av_tilt <- function(x, ...) {
  warn_unused_dots(...)
  x$tone
}

#' @export
print.av_tilt <- function(x, ...) {
  study <- upgrade_tilt(x)
  cat(sprintf(
    "<AV node tilt study> %d of %d patients analysed\n",
    sum(x$recordings$status == "done"), nrow(x$recordings)
  ))
  writeLines(strwrap(c(tilt_findings(study), x$flags), exdent = 2))
  cat("\n")
  print(x$comparison %||% x$data)
  print_research_note()
  invisible(x)
}
