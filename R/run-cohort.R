#' Analyse a cohort from one sheet
#'
#' Tracks every recording in a manifest, compares the treatments, and writes the results. Read them
#' with [summary()][summary.av_cohort] and [plot()][plot.av_cohort].
#'
#' @section The manifest:
#' It has the columns `patient`, `treatment` and `file`, and optionally `afr` (Hz, or a trend file)
#' and `start` (a clock time such as `08:30`, which replaces the file's own). Paths are relative to
#' the sheet, or for a data frame to the working directory. Ids are text, so `007` stays `007`; in
#' Excel, format such cells as text.
#'
#' Other columns are kept in the results, and can be `covariates`. One named like a result gets the
#' prefix `sheet_`. Patients may have every treatment or one each. A column `period` gives the order
#' in a crossover, and is adjusted for. A patient may have several recordings on one treatment, if
#' some column, such as `period` or `recording`, tells them apart.
#'
#' All rows are checked before any work starts. Names that differ only in capitals, spaces or
#' leading zeros, such as `drug` and `Drug`, are refused, and so is one file in two rows.
#'
#' @section What is left out:
#' A recording that cannot be analysed is reported, and the others finish. Only atrial fibrillation
#' is used, unless you set `check_rhythm = FALSE`. As in Karlsson et al. (2022), a recording needs
#' 12 hours of data in a span of 20 hours to enter the comparisons, and here its windows must cover
#' as much. If that leaves nothing to compare, as in a study of short recordings, all are compared,
#' and the summary says so. The day-night rhythm always needs whole days, and a clock start.
#'
#' @section Drug effects:
#' `effects` compares each recording's mean with the mixed model and robust intervals of
#' [cosinor_mixed()]; it needs three patients. Conclusions rest on `refractory_node`, the heart rate
#' and a measured atrial rate, whose p values are adjusted together by the Benjamini-Hochberg
#' method. The other quantities are adjusted among themselves, and have a `caveat`. Each effect is
#' estimated again without the poorly fitted windows and, for the trained posterior, under each of
#' the papers' two coupling nodes. Its `verdict` is one of these:
#'
#' | verdict | meaning |
#' | --- | --- |
#' | found | adjusted p under 0.05, and p under 0.05 in the same direction in every check |
#' | fragile | significant, but not in every check |
#' | cannot tell | significant, but the change may lie in another quantity |
#' | not found | not significant; the interval shows what remains possible |
#' | not tested | too few patients, or a quantity that does not vary |
#'
#' @section Resuming:
#' Each finished recording is saved at once in `out_dir/recordings`, with its whole track. Run the
#' same call again to resume: only recordings whose files or settings have changed are computed.
#' Results of another version of the package are never mixed in or replaced: they are first moved to
#' a folder such as `out_dir/version-0.1.0`.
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
#' openxlsx), with `cohort.rds` and `report.html`. Each run replaces them. In
#' CSV, text that a spreadsheet would take for a formula is preceded by an apostrophe.
#'
#' @param manifest Data frame, or the path of a CSV or Excel file.
#' @param out_dir String: a folder that is new, empty, or from an earlier run of `av_cohort()`.
#' @param ... Named arguments for [av_track()], such as `method` or `step`. `afr` serves the rows
#'   without their own.
#' @inheritParams cosinor_mixed
#' @param covariates Character vector of the manifest's columns to adjust for, or `NULL`.
#' @param uncertainty `TRUE` or `FALSE`: whether to add [av_uncertainty()] to the trends.
#' @param seed Whole number, not negative. `NULL` takes that of an earlier run in `out_dir`, or else
#'   draws one.
#' @return Invisibly, an object of class `av_cohort`. It is a list of these tables, of which a
#'   cohort that is too small lacks some:
#' * `effects`: `parameter`, `treatment` minus `reference` as `estimate` with its 95% interval
#'   (`lower`, `upper`), `p`, `p_adjusted`, `n_patients` on the treatment, `unit`, `verdict` and
#'   `caveat`. `contrasts` is the same between each two drugs.
#' * `sensitivity`: each `check` of an effect on the `"mean"` or the `"amplitude"`, and whether it
#'   `agrees` with the main analysis.
#' * `recordings`: each one's `status`, hours of data, share of AF (`af_burden`), share of poorly
#'   fitted windows (`poor_share`), and whether it is `in_tests` and `in_cosinor`.
#' * `trends`: a row a window, as in [as.data.frame()][av_track-methods] of a track. Columns that
#'   end in `_cn_shortest` and `_cn_250` are the estimates under the two coupling nodes.
#' * `means` of each recording, and the `tests` of [compare_treatments()].
#' * `evidence`: how well each recording determines each quantity; see [av_fit()].
#' * `fixed_effects`, `mixed_fits`, `rhythms`, `recording_rhythms`, `random_effects`: the `fixed`,
#'   `fits`, `rhythms`, `recordings` and `random` of [cosinor_mixed()].
#' * `exclusions`, `units` and `settings`.
#'
#' It also holds the objects `comparison` and `cosinor`, the lme4 `models` behind `effects`, and the
#' study's `design`.
#' @examples
#' sheet <- system.file("extdata", "cohort.csv", package = "avnode") # a simulated study
#' \donttest{
#' cohort <- av_cohort(sheet, out_dir = tempfile(), step = 600)
#' summary(cohort)
#' }
#' @export
av_cohort <- function(manifest, out_dir, ..., baseline = "baseline", covariates = NULL,
                      uncertainty = FALSE, seed = NULL) {
  rows <- read_manifest(manifest)
  study <- attr(rows, "study")
  treatments <- baseline_first(study$treatment, baseline)
  covariates <- check_covariates(sheet_names(covariates), study)
  settings <- list(
    track = track_arguments(list(...)), uncertainty = check_flag(uncertainty),
    version = as.character(utils::packageVersion("avnode"))
  )
  settings$seed <- open_cohort_folder(out_dir, seed, settings$version)
  out_dir <- normalizePath(out_dir)

  results <- run_recordings(rows, settings, out_dir)
  cohort <- cohort_results(rows, results, levels(treatments)[1], covariates, settings)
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

report_cohort_problems <- function(recordings) {
  names <- paste0(recordings$patient, " (", recordings$treatment, ")")
  done <- recordings$status == "done"
  failed <- names[!done]
  unclocked <- names[done & is.na(recordings$start)]
  assumed <- names[recordings$afr_source %in% "assumed"]
  poor <- names[which(recordings$poor_share > many_poor_share)]
  if (length(failed) > 0) {
    warn_avnode("recording", c(
      "Could not analyse {.val {failed}}.",
      i = "The first reason: {recordings$notes[!done][1]}",
      i = "A sheet passes no options to the readers. If a file needs one, read it with {.fn read_rr}
        and save its intervals in ms as a plain file."
    ))
  }
  if (length(unclocked) > 0) {
    inform_avnode("clock", c(
      "No clock start, and so no day-night rhythm, for {.val {unclocked}}.",
      i = "Give it in the manifest's column {.field start}."
    ))
  }
  if (length(poor) > 0) {
    inform_avnode("poor_fit", "The model fits over {100 * many_poor_share}% of the windows poorly
      in {.val {poor}}.")
  }
  if (length(assumed) > 0) {
    inform_avnode("assumed", "Assumed an atrial rate of {default_afr_hz} Hz for {.val {assumed}}.")
  }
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
