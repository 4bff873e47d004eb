#' Analyse a cohort or a batch of recordings
#'
#' Tracks every recording in a sheet or a folder, writes a row of results for each, and compares the
#' treatments. Read the results in `report.html`, or with [summary()][summary.av_cohort] and
#' [plot()][plot.av_cohort]. `vignette("study")` follows a study from its files to its tables.
#'
#' @section The sheet:
#' It has a row for each recording, and needs only the column `file`. Without treatments it is a
#' plain batch, and so is a folder of recordings. Paths start from the sheet's folder, or for a data
#' frame from the working directory.
#'
#' | column | content |
#' | --- | --- |
#' | `file` | the RR or ECG file |
#' | `patient`, `treatment` | who it is, and on what. Without `patient`, the file's name is used. |
#' | `start` | a clock time such as `08:30` or `2024-03-01 08:30`, which replaces the file's own |
#' | `afr` | the measured atrial rate in Hz, or a file with its trend. An ECG gives its own. |
#' | `edits` | a file of corrections; see [rr_edit()] |
#' | `periods` | a file with the recording's own periods; see [av_periods()] |
#' | `column`, `unit`, `leads`, `tz`, ... | any option of [read_rr()] or [read_ecg()] |
#' | `period` | the order of the treatments in a crossover, which is adjusted for |
#' | `recording` | tells apart a patient's recordings on one treatment |
#'
#' Headings are matched whole, in any case, so `start_time` is the start and `start_of_sleep` is
#' not. An empty cell takes the argument of the same name. Put commas between several `leads`. Ids
#' are text, so `007` stays `007`; in Excel, format such cells as text. Other columns are kept in
#' the results, and can be `covariates`. One named like a result gets the prefix `sheet_`.
#'
#' Patients may have every treatment or one each. All rows are checked before any work starts. Names
#' that differ only in capitals, spaces or leading zeros, such as `drug` and `Drug`, are refused.
#' So is one file in two rows, unless they read different parts of it.
#'
#' @section Edits and periods:
#' The arguments `edits` and `periods` take one table for the whole cohort, such as a sleep diary.
#' Its columns `patient`, `treatment`, `file` or `recording` say which recordings a line is for. A
#' line that names none is for all. A recording that has its own file in the sheet uses only that.
#'
#' Without any periods, recordings with a clock start are split into night and day. Each period is
#' compared with the first within patients, and each drug's effect is given in each period. If you
#' name only one period, it is compared with the rest of the recording.
#'
#' @section What is left out:
#' A recording that cannot be analysed is reported, and the others finish. Only atrial fibrillation
#' is used, unless you set `check_rhythm = FALSE`. As in Karlsson et al. (2022), a recording needs
#' 12 hours of data in a span of 20 hours to enter the comparisons, and here its windows must cover
#' as much. If that leaves nothing to compare, as in a study of short recordings, all are compared,
#' and the summary says so. Circadian variation always needs whole days, and a clock start.
#'
#' A recording that holds no window is fitted as a whole by [av_fit()]. Estimators are never mixed:
#' if a few recordings need the sampler and the rest do not, those few are reported as failed.
#'
#' @section Effects and verdicts:
#' `effects` compares each recording's mean with the mixed model and robust 95% confidence intervals
#' of [cosinor_mixed()]; it needs three patients. Conclusions rest on `refractory_node`, the heart
#' rate and a measured atrial rate, whose p values are adjusted together by the Benjamini-Hochberg
#' method. The measures that need no model are adjusted among themselves, and so are the pathways'
#' quantities. Each effect has a `verdict`, and a `caveat` that gives its reason:
#'
#' | verdict | meaning |
#' | --- | --- |
#' | found | adjusted p under 0.05, and nothing below speaks against it |
#' | fragile | it is lost without the poorly fitted windows, or under one of two coupling nodes |
#' | cannot tell | significant, but it may have another cause, or its `grade` is too poor |
#' | not found | not significant; the confidence interval shows what remains possible |
#' | not tested | too few patients, no variation, or an atrial rate that was not measured |
#'
#' RR intervals do not show what kind of AV node made them, and slower atria alone can move the
#' estimate either way. So a change in `refractory_node` is found only if
#'
#' * the shortest RR intervals (`rr_p5`), which need no model, change in the same direction, and
#' * both confidence intervals lie beyond the change in the atrial cycle length (1,000 / `afr`, in
#'   ms). A recovered AV node waits up to about one cycle for an impulse, so that is what the atria
#'   could explain.
#'
#' Where the atrial rate was not measured, the caveat says so, and `rr_p5` must change by over 42
#' ms: as much as the cycle does when the atria slow from 6 Hz by 20%. One rate given for all
#' recordings counts as not measured. Differences between periods and daily amplitudes follow the
#' same rule. They need the atrial rate as a trend, and without it an amplitude must exceed 21 ms.
#'
#' @section Resuming:
#' Each finished recording is saved at once in `out_dir/recordings`, with its whole track. Run the
#' same call again to resume: only recordings whose files, edits, periods or settings have changed
#' are computed. Results of another version of the package are never mixed in or replaced: they are
#' first moved to a folder such as `out_dir/version-0.2.0`.
#'
#' @section Several recordings at once:
#' Recordings are spread over the workers of your [future::plan()], and every plan gives the same
#' tables. Each worker uses only the cores allotted to it. On one computer, run
#' `future::plan(future::multisession)` first. On a Slurm cluster, each recording becomes one job:
#'
#' ```r
#' writeLines(con = "slurm.tmpl", c(
#'   "#!/bin/bash",
#'   "#SBATCH --job-name=<%= job.name %> --output=<%= log.file %>",
#'   "#SBATCH --cpus-per-task=<%= resources$ncpus %> --time=<%= resources$minutes %>",
#'   "Rscript -e 'batchtools::doJobCollection(\"<%= uri %>\")'"
#' ))
#' future::plan(future.batchtools::batchtools_slurm, template = "slurm.tmpl",
#'   resources = list(ncpus = 2, minutes = 10))
#' ```
#'
#' The cluster's computers must see the recordings and your working directory, and must have the
#' same version of avnode: a worker with another version stops the run with an error. A worker that
#' cannot write to `out_dir` sends its files back to be saved. A job that is cancelled, or runs out
#' of time, is reported as a failed recording while the others finish; run the same call again to
#' repeat it. The scheduler is asked about each job after 4 s and then ever more rarely, down to
#' once in 5 minutes, so a failed job can take that long to be noticed.
#'
#' @section Output:
#' The tables below are written as CSV files and as the sheets of `cohort.xlsx` (which needs
#' openxlsx), with `cohort.rds` and `report.html`. Each run replaces them, so keep your own files
#' elsewhere. In CSV, text that a spreadsheet would take for a formula is preceded by an apostrophe.
#'
#' @param manifest The sheet, as a data frame or the path of a text or Excel file; or the path of a
#'   folder of recordings, whose subfolders are not searched.
#' @param out_dir String: a folder that is new, empty, or from an earlier run of `av_cohort()`.
#' @param ... Named arguments for [av_track()], such as `method` or `step`, or for [read_rr()] and
#'   [read_ecg()], such as `column` or `leads`. `encoding` also applies to the sheet.
#' @param edits,periods A data frame or file for the whole cohort, or `NULL`; see below. `periods`
#'   may also be `"hourly"`, which lists each recording's hours and compares none.
#' @param reports `TRUE` or `FALSE`: whether each recording gets its own report, as from
#'   [av_analyse()], to which the cohort's report links.
#' @inheritParams cosinor_mixed
#' @param covariates Character vector of the manifest's columns to adjust for, or `NULL`.
#' @param uncertainty `TRUE` or `FALSE`: whether to add [av_uncertainty()] to the trends.
#' @param seed Whole number, not negative. `NULL` takes that of an earlier run in `out_dir`, or else
#'   draws one.
#' @return Invisibly, an object of class `av_cohort`. It is a list of these tables, of which a
#'   cohort that is too small lacks some:
#' * `summary`: a row for each recording, as in the `summary.csv` of [av_analyse()]. `periods` has
#'   the same for each `time_period`. Their estimates are those of the median window.
#' * `effects`: `parameter`, `treatment` minus `reference` as `estimate` with its 95% confidence
#'   interval (`lower`, `upper`), `p`, `p_adjusted`, `n_patients` on the treatment, `unit`,
#'   `verdict`, `caveat`, and the middle recording's `grade`. `contrasts` is the same between each
#'   two drugs, and `period_effects` within each `time_period`. `period_differences` has each
#'   `time_period` minus its `reference`, on each treatment.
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
#' * `exclusions`, `settings`, and `units`, which explains every column.
#'
#' It also holds the objects `comparison` and `cosinor`, the lme4 `models` behind `effects`, the
#' study's `design`, and as `sources` what [av_analyse()] needs to repeat each recording.
#' @examples
#' sheet <- system.file("extdata", "cohort.csv", package = "avnode") # a simulated study
#' \donttest{
#' cohort <- av_cohort(sheet, out_dir = tempfile(), step = 600, reports = FALSE)
#' summary(cohort)
#' }
#' @export
av_cohort <- function(manifest, out_dir, ..., baseline = "baseline", covariates = NULL,
                      edits = NULL, periods = NULL, reports = TRUE, uncertainty = FALSE,
                      seed = NULL) {
  given <- cohort_arguments(list(...))
  rows <- read_manifest(manifest, baseline, given$reading[["encoding"]])
  rows <- with_shared_inputs(rows, edits, periods, given$reading)
  study <- attr(rows, "study", exact = TRUE)
  treatments <- baseline_first(study$treatment, baseline)
  covariates <- check_covariates(sheet_names(covariates), study)
  settings <- list(
    track = given$track, uncertainty = check_flag(uncertainty), reports = check_flag(reports),
    version = as.character(utils::packageVersion("avnode"))
  )
  check_study_folder(out_dir, "cohort", holds_checkpoints(out_dir))
  inputs <- c(list(manifest, edits, periods), rows[endsWith(names(rows), "path")])
  check_inputs_apart(inputs, paste0(cohort_tables, ".csv"), out_dir)
  settings$seed <- open_cohort_folder(out_dir, seed, settings$version)
  out_dir <- normalizePath(out_dir)

  results <- run_recordings(rows, settings, out_dir, analyse_cohort_row)
  sources <- lapply(seq_len(nrow(rows)), function(i) row_source(rows[i, ], settings))
  # These are listed, but a change in them does not concern every recording.
  settings <- c(settings, given$reading, Filter(length, list(edits = edits, periods = periods)))
  cohort <- cohort_results(rows, results, levels(treatments)[1], covariates, settings, sources)
  write_study(cohort, "cohort", cohort_tables, "AV node cohort", cohort_report, out_dir)
  inform_cohort_problems(cohort$recordings)
  invisible(cohort)
}

# The arguments for `reading`, and all those of the `track`, checked. They are listed in full, so
# that a changed default also counts as a change.
cohort_arguments <- function(given, call = caller_env()) {
  track <- estimator_defaults("av_track")
  check_dot_names(given, c(names(track), reading_options(), "start"), call)
  reading <- Filter(Negate(is.null), given[!names(given) %in% names(track)])
  for (problem in setdiff(unlist(Map(option_problem, reading, names(reading))), "")) {
    abort_avnode("argument", "{problem}", call = call)
  }
  given <- given[names(given) %in% names(track)]
  track[names(given)] <- given
  # Settings are checked before the series is, so an empty one shows what is wrong with them.
  probe <- c(list(rr_series(c(600, 800))), track)
  tryCatch(do.call("av_track", probe), avnode_error_too_short = identity)
  list(reading = reading, track = track)
}

inform_cohort_problems <- function(recordings) {
  names <- recording_labels(recordings)
  warn_failed_recordings(recordings, names)
  unclocked <- names[recordings$status == "done" & is.na(recordings$start)]
  assumed <- names[recordings$afr_source %in% "assumed"]
  poor <- names[which(recordings$poor_share > many_poor_share)]
  if (length(unclocked) > 0) {
    inform_avnode("clock", c(
      "No clock start, and so no circadian variation, for {.val {unclocked}}.",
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
