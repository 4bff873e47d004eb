#' Analyse a cohort or a batch of recordings
#'
#' Tracks every recording in a sheet or a folder, writes a row of results for each, and compares the
#' treatments. Read the results in `report.html`, or with [summary()][summary.av_cohort] and
#' [plot()][plot.av_cohort].
#'
#' [av_check()] describes the sheet, the edits and the diary, and shows how yours are understood.
#' `vignette("study")` follows a study from its files to its tables, and explains the comparisons
#' and their verdicts.
#'
#' @section What is compared:
#' Every effect is computed from the rows of `summary.csv` or `periods.csv` that are `in_tests`.
#' There, an estimate is that of the median window, and a measure such as `rr_p5` is taken from all
#' the RR intervals. The mean of the windows' values has its own name, such as `rr_p5_window_mean`
#' or `sdnn_index`. Only the circadian variation is fitted to the windows themselves.
#'
#' A recording is left out of the comparisons, with the reason in `not_compared`, if
#'
#' * it cannot be analysed. The others still finish. Estimators are never mixed: if a few recordings
#'   need the sampler and the rest do not, those few count as failed.
#' * it has no atrial fibrillation (AF). It still has its measures, and an `af_burden` of 0.
#' * it has under `min_hours` of AF, or spans under `min_span_hours`, or its windows do. If that
#'   leaves nothing to compare, as in a study of short recordings, all are compared, and the report
#'   says so.
#' * its patient lacks one of the `covariates`.
#'
#' Circadian variation also needs a clock start, and a span of 12 hours whatever the limits are. A
#' recording that holds no window is fitted as a whole by [av_fit()].
#'
#' @section Running again:
#' Each finished recording is saved at once in `out_dir/recordings`, so the same call resumes a run
#' that was stopped. A recording is fitted again only if its content, its reading options, its edits
#' or the settings have changed, or if its track was deleted. New names, covariates or a new diary
#' fit nothing. Edits that you made in [av_view()] of this folder are used. The stored files of
#' recordings that the sheet no longer lists are deleted. Results of another version of the package
#' are never mixed in or replaced: they are first moved to a folder such as `out_dir/version-0.3.0`.
#'
#' @section Several recordings at once:
#' A long study starts a worker process on each core, up to four, and each needs about 300 MB.
#' `options(avnode.threads)` limits the cores, and 1 keeps all work in this process. If you have set
#' a parallel [future::plan()], that decides instead; `vignette("study")` shows one for a Slurm
#' cluster. Every plan gives the same tables.
#'
#' @section Output:
#' The tables below are written as CSV files and as the sheets of `cohort.xlsx` (which needs
#' openxlsx), with `cohort.rds` and `report.html`. With over 5,000 windows, the workbook leaves
#' those to `trends.csv`. The folder `inputs` has copies of your sheet, diary and edits. Each run
#' replaces all these, so keep your own files elsewhere. It never replaces `analysis.Rmd`, which
#' computes the effects again from the CSV files alone, and which you may change.
#'
#' No table or report holds the path of a folder. In CSV, text that a spreadsheet would take for a
#' formula is preceded by an apostrophe.
#'
#' @param manifest The sheet, as a data frame or the path of a text or Excel file; or the path of a
#'   folder of recordings, whose subfolders are not searched.
#' @param out_dir String: a folder that is new, empty, or from an earlier run of `av_cohort()`.
#' @param ... Named arguments for [av_track()], such as `method` or `step`, or for [read_rr()] and
#'   [read_ecg()], such as `column` or `leads`. `encoding` also applies to the sheet.
#'   `method = "karlsson2022"` gives the published analysis; see `vignette("published")`.
#' @param edits,periods A data frame or file for the whole cohort, or `NULL`. Without `periods`,
#'   recordings with a clock start are split into night and day. `"hourly"` lists each recording's
#'   hours and compares none.
#' @param reports `TRUE` or `FALSE`: whether each recording gets its own report, as from
#'   [av_analyse()], to which the cohort's report links.
#' @inheritParams cosinor_mixed
#' @param covariates Character vector of the manifest's columns to adjust for, or `NULL`.
#' @param uncertainty `TRUE` or `FALSE`: whether to add [av_uncertainty()] to the trends. The
#'   published analysis has it unless you say `FALSE`.
#' @param seed Whole number, not negative. `NULL` takes that of an earlier run in `out_dir`, or else
#'   draws one.
#' @param treatment String: the sheet's column that holds the treatment or group, if its heading is
#'   not `treatment`. Or `NULL`.
#' @param min_hours,min_span_hours Numbers, in h: how much AF a recording needs to be compared, and
#'   over how long a span. The defaults are those of Karlsson et al. (2022).
#' @return Invisibly, an object of class `av_cohort`. It is a list of these tables, of which a
#'   cohort that is too small lacks some:
#' * `summary`: a row for each recording in the sheet, with whether it is `in_tests`, the sheet's
#'   columns, and those of the `summary.csv` of [av_analyse()]. `periods` has the same for each
#'   `time_period`. `recordings` and `means` are narrower views of `summary`.
#' * `effects`: `parameter`, `treatment` minus `reference` as `estimate` with its 95% confidence
#'   interval (`lower`, `upper`), `p`, `p_adjusted`, the patients on each side (`n_patients`,
#'   `n_reference`), `unit`, `verdict`, `caveat`, and the middle recording's `grade`. `contrasts` is
#'   the same between each two drugs, and `period_effects` within each `time_period`.
#'   `period_differences` has each `time_period` minus its `reference`, on each treatment.
#' * `flow`: the recordings and patients that were listed, left out for each reason, and compared.
#'   `characteristics` describes the compared patients of each treatment by the sheet's columns, and
#'   `adjustments` says how each covariate enters the model.
#' * `sensitivity`: each `check` of an effect on the `"mean"` or the `"amplitude"`, and whether it
#'   `agrees` with the main analysis. The checks' own estimates are the columns that end in
#'   `_good_windows`, `_cn_shortest` and `_cn_250`.
#' * `tests`: Wilcoxon tests of the same rows, as in [compare_treatments()].
#' * `trends`: a row a window, as in [as.data.frame()][av_track-methods] of a track.
#' * `evidence`: how well each recording determines each quantity; see [av_fit()].
#' * `fixed_effects`, `mixed_fits`, `rhythms`, `recording_rhythms`, `random_effects`: the `fixed`,
#'   `fits`, `rhythms`, `recordings` and `random` of [cosinor_mixed()].
#' * `exclusions`, `applied_edits`, the `checksums` of all files that were read, the `settings` with
#'   the call and the versions, and `units`, which explains every column.
#'
#' It also holds the objects `comparison` and `cosinor`, the lme4 `models` behind `effects`, the
#' study's `design`, what was `unused` in your tables, and as `sources` what [av_analyse()] needs to
#' repeat each recording.
#' @examples
#' sheet <- system.file("extdata", "cohort.csv", package = "avnode") # a simulated study
#' \donttest{
#' cohort <- av_cohort(sheet, out_dir = tempfile(), step = 600, reports = FALSE)
#' summary(cohort)
#' }
#' @export
av_cohort <- function(manifest, out_dir, ..., baseline = "baseline", covariates = NULL,
                      edits = NULL, periods = NULL, reports = TRUE, uncertainty = FALSE,
                      seed = NULL, treatment = NULL, min_hours = 12, min_span_hours = 20) {
  given <- cohort_arguments(list(...))
  limits <- c(
    data = check_number(min_hours, 0, unit = "h"),
    span = check_number(min_span_hours, 0, unit = "h")
  )
  settings <- list(
    track = given$track,
    uncertainty = check_flag(uncertainty) ||
      (missing(uncertainty) && identical(given$track$method, "karlsson2022")),
    reports = check_flag(reports), version = as.character(utils::packageVersion("avnode"))
  )
  check_string(out_dir)
  plan <- cohort_plan(
    manifest, out_dir, given$reading, baseline, covariates, edits, periods, treatment
  )
  check_study_folder(out_dir, "cohort", holds_checkpoints(out_dir))
  check_inputs_apart(input_paths(plan), paste0(cohort_tables, ".csv"), out_dir)
  settings$seed <- open_cohort_folder(out_dir, seed, settings$version)
  out_dir <- normalizePath(out_dir)
  inform_plan(plan)

  sources <- recording_sources(plan, settings)
  jobs <- lapply(sources, new_job, settings, out_dir)
  results <- run_recordings(jobs, analyse_cohort_recording)

  bar <- local_progress_bar("Statistics, tables and report", sum(study_step_shares))
  n_steps <- 0
  on_step <- function() advance_bar(bar, study_step_shares[[n_steps <<- n_steps + 1]])
  tables <- cohort_tables_of(plan, results, sources, limits)
  rm(results) # a large study's windows must not be in memory twice
  on_step()
  arguments <- c(list(...), mget(setdiff(names(formals()), c("out_dir", "...")), environment()))
  tables$settings <- cohort_settings(arguments, given, settings, plan, tables$covariates)
  tables[c("sources", "unused")] <- list(sources, plan$unused)
  tables$checksums <- keep_inputs(plan, out_dir)
  cohort <- new_cohort(tables, plan$baseline, tables$covariates, on_step = on_step)
  write_study(cohort, "cohort", cohort_tables, "AV node cohort", cohort_report, out_dir, on_step)
  write_analysis(out_dir)
  kept <- c("track", "result", if (reports) "report")
  delete_orphans(out_dir, unlist(lapply(jobs, \(job) job$files[kept])))
  remember_folder(cohort, out_dir)
  inform_cohort_problems(cohort)
  invisible(cohort)
}

# About what share of the time each step after the recordings takes, so that the bar can tell the
# time left.
study_step_shares <- c(summary = 2, effects = 1, periods = 2, cosinor = 6, tables = 5, report = 4)

# The arguments for `reading`, and all those of the `track`, checked. They are listed in full, so
# that a changed default also counts as a change.
cohort_arguments <- function(given) {
  track <- estimator_defaults("av_track")
  check_dot_names(given, c(names(track), reading_options(), "start"))
  reading <- Filter(Negate(is.null), given[!names(given) %in% names(track)])
  for (problem in setdiff(unlist(Map(option_problem, reading, names(reading))), "")) {
    abort_avnode("argument", "{problem}")
  }
  given <- given[names(given) %in% names(track)]
  track[names(given)] <- given
  # Settings are checked before the series is, so an empty one shows what is wrong with them.
  probe <- c(list(rr_series(c(600, 800))), track)
  tryCatch(do.call("av_track", probe), avnode_error_too_short = identity)
  list(reading = reading, track = track)
}

# Runs in a worker. Only the small tables travel back; the whole track stays on disk.
analyse_cohort_recording <- function(job, scratch, threads) {
  withr::local_options(
    avnode.threads = threads, avnode.path = job$vector_path, cli.progress_show_after = Inf
  )
  source <- job$source
  path <- function(name) file.path(scratch, job$files[[name]])
  stored <- read_stored(file.path(job$out_dir, job$files[["track"]]))
  result <- tryCatch(error = identity, {
    analysis <- analyse_recording(
      source$path, source$arguments, source$edits, source$periods, source$seed,
      in_study = TRUE, stored = if (!is.null(stored)) upgrade_estimate(stored)
    )
    track <- stored %||% track_to_keep(analysis$result, job)
    recording_result(analysis, track[["uncertainty"]])
  })
  if (inherits(result, "error")) {
    paths <- Filter(is.character, c(source["path"], source$arguments[file_arguments]))
    return(new_recording_result("failed", without_folders(plain_message(result), paths)))
  }
  if (is.null(stored) && !is.null(track)) write_track(track, path("track"))
  problem <- if (job$settings$reports) write_own_report(analysis, path("report"))
  result$notes <- c(result$notes, problem)
  has_report <- job$settings$reports && is.null(problem)
  result$files <- job$files[c(if (!is.null(track)) "track", if (has_report) "report")]
  result$version <- job$settings$version
  write_rds(result, path("result"), compress = FALSE)
  result
}

# The fit or track, without what a later run may change, and with any columns of `uncertainty`.
track_to_keep <- function(result, job) {
  if (job$settings$uncertainty && is_track(result)) {
    table <- as.data.frame(with_fixed_seed(job$source$seed, av_uncertainty(result)))
    result$uncertainty <- table[setdiff(names(table), names(result$trends))]
  }
  if (!is.null(result)) result$source$periods <- NULL
  result
}

# A report that cannot be made costs the recording none of its results. Returns the reason, or NULL.
write_own_report <- function(analysis, path) {
  folder <- withr::local_tempdir()
  made <- tryCatch(collect_notes(write_recording_report(analysis, folder)), error = identity)
  if (inherits(made, "error")) {
    reason <- without_folders(plain_message(made), file.path(folder, "."))
    return(paste("Its report could not be made:", reason))
  }
  write_atomically(path, \(to) file.copy(file.path(folder, "report.html"), to))
  NULL
}

# The table `settings`. `arguments` has all that av_cohort() was given, apart from `out_dir`.
cohort_settings <- function(arguments, given, settings, plan, covariates) {
  # A file counts by its name, and a data frame by the name of its copy.
  copies <- c(manifest = "sheet.csv", edits = "edits.csv", periods = "diary.csv")
  for (name in intersect(c(names(copies), file_arguments), names(arguments))) {
    value <- arguments[[name]]
    if (is.character(value)) arguments[[name]] <- basename(value)
    if (is.data.frame(value) && name %in% names(copies)) arguments[[name]] <- copies[[name]]
  }
  arguments[c("seed", "uncertainty")] <- settings[c("seed", "uncertainty")]
  defaults <- formals(av_cohort)
  changed <- !vapply(names(arguments), \(name) identical(arguments[[name]], defaults[[name]]), NA)
  shown <- ordered_columns(c(arguments[changed], out_dir = "results"), c("manifest", "out_dir"))
  shown[vapply(shown, is.data.frame, NA)] <- list(quote(a_table))
  packages <- c("lme4", "data.table")
  versions <- lapply(packages, \(name) format(utils::packageVersion(name)))
  by_method <- method_defaults(settings$track$method)
  unset <- intersect(names(by_method), names(Filter(is.null, settings$track)))
  listed <- c(
    replace(settings$track, unset, by_method[unset]), settings[-1], given$reading,
    Filter(length, arguments[c("edits", "periods")]),
    baseline = plan$baseline, covariates = if (length(covariates) > 0) toString(covariates),
    Filter(length, arguments[c("treatment", "min_hours", "min_span_hours")]),
    call = deparse1(as.call(c(quote(av_cohort), lapply(shown, as_typed))), ""),
    R_version = format(getRversion()), stats::setNames(versions, paste0(packages, "_version"))
  )
  named <- intersect(file_arguments, names(arguments))
  settings_table(replace(listed, named, arguments[named]))
}

# Text as it can be typed in any locale.
as_typed <- function(value) {
  if (is.character(value)) iconv(normal_text(value), "UTF-8", "ASCII", "Unicode") else value
}

# Before the long work, so that the user can still stop it.
inform_plan <- function(plan) {
  inform_unused(plan$unused)
  n_edits <- plan$recordings$viewer_edits
  if (any(n_edits > 0)) {
    inform_avnode("viewer", "Using {sum(n_edits)} edit{?s} made in the viewer, in
      {sum(n_edits > 0)} recording{?s}.")
  }
  for (sentence in covariate_cautions(plan$study, plan$covariates)) {
    warn_avnode("covariate", "{sentence}")
  }
}

inform_cohort_problems <- function(cohort) {
  recordings <- cohort$recordings
  names <- recording_labels(recordings)
  warn_failed_recordings(recordings, names)
  inform_of <- function(kind, concerned, message) {
    names <- names[which(concerned)]
    if (length(names) > 0) inform_avnode(kind, message)
  }
  done <- recordings$status == "done"
  left_out <- recordings$status != "failed" & !recordings$in_tests
  for (reason in unique(recordings$not_compared[left_out])) {
    concerned <- recordings$not_compared == reason
    inform_of("not_compared", concerned, "Not compared ({reason}): {.val {names}}.")
  }
  inform_of("clock", done & is.na(recordings$start), c(
    "No clock start, and so no circadian variation, for {.val {names}}.",
    i = "Give it in the manifest's column {.field start}."
  ))
  inform_of(
    "poor_fit", recordings$poor_share > many_poor_share,
    "The model fits over {100 * many_poor_share}% of the windows poorly in {.val {names}}."
  )
  inform_of(
    "assumed", recordings$afr_source == "assumed",
    "Assumed an atrial rate of {default_afr_hz} Hz for {.val {names}}."
  )
  for (sentence in diary_caution(cohort)) inform_avnode("period", "{sentence}")
  if (leaves_out_windows(cohort)) {
    inform_avnode("workbook", "The workbook leaves this study's windows to {.file trends.csv}.")
  }
}
