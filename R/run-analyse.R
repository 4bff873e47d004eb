# A shorter recording is fitted as a whole.
min_track_seconds <- 3600

analysis_files <- c(
  paste0(c("estimates", "exclusions", "rhythm", "episodes", "units", "settings"), ".csv"),
  paste0(c("node", "summaries", "trends", "curves", "tachogram", "fit", "parameters"), ".png"),
  paste0(c("atrial", "strip-typical", "strip-ectopic", "strip-worst"), ".png"),
  "result.rds", "report.html"
)

#' Analyse a recording in one call
#'
#' Reads a recording, estimates the AV node's properties, and writes tables, plots and a report. A
#' recording with an hour or more of valid intervals goes to [av_track()], and a shorter one to
#' [av_fit()]. It ends by saying what it found, and where the report is.
#'
#' | file | content |
#' | --- | --- |
#' | `report.html` | the findings, how far to trust them, and the methods; it works offline |
#' | `estimates.csv`, `units.csv` | `as.data.frame()` of the fit or track, and its units |
#' | `exclusions.csv` | intervals left out, by reason |
#' | `episodes.csv` | the episodes of atrial fibrillation; see [summary.rr_series()] |
#' | `rhythm.csv` | [cosinor_fit()] of each trend, for a whole day with a clock start |
#' | `settings.csv` | arguments, seed and version |
#' | `result.rds`, `*.png` | the fit or track, and the plots |
#'
#' @param path String: an RR or ECG file.
#' @param out_dir String: the folder to write to.
#' @param ... Named arguments for the reader, such as `start` or `unit` of [read_rr()] or `leads` of
#'   [read_ecg()], or for [av_track()] and [av_fit()], such as `afr` or `method`.
#' @param overwrite `TRUE` to replace the files above. Otherwise they are never touched.
#' @param seed Whole number, not negative. `NULL` draws one.
#' @return Invisibly, the fit or track.
#' @examples
#' path <- system.file("extdata", "rr.txt", package = "avnode") # simulated
#' \donttest{
#' av_analyse(path, tempfile(), afr = 6)
#' }
#' @export
av_analyse <- function(path, out_dir, ..., overwrite = FALSE, seed = NULL) {
  check_file(path)
  check_string(out_dir)
  existing <- intersect(analysis_files, dir(out_dir))
  if (!check_flag(overwrite) && length(existing) > 0) {
    abort_avnode("exists", c(
      "{.file {out_dir}} already holds {.file {existing}}.",
      i = "Choose another folder, or use {.code overwrite = TRUE}."
    ))
  }
  if (normalizePath(path) %in% normalizePath(file.path(out_dir, existing))) {
    abort_avnode("exists", "The results would replace {.file {path}} itself.")
  }
  given <- list(...)
  if (length(given) > 0 && !rlang::is_named(given)) {
    abort_avnode("argument", "Name every argument in {.arg ...}.")
  }
  seed <- check_seed(seed)
  make_folder(out_dir)

  run <- collect_notes(with_fixed_seed(seed, estimate_file(path, given)), muffle = FALSE)
  analysis <- describe_analysis(run, c(file = basename(path), given, seed = seed))
  unlink(file.path(out_dir, existing))
  write_analysis(analysis, basename(path), out_dir)
  inform_findings(analysis, out_dir)
  invisible(analysis$result)
}

# Returns the `result`, the `defaults` of its estimator, and the `ecg` if the file holds one.
estimate_file <- function(path, given) {
  for_model <- names(given) %in% c(names(formals(av_track)), names(formals(av_fit)))
  arguments <- given[for_model]
  x <- do.call("read_recording", c(path, given[!for_model]))
  ecg <- NULL
  if (inherits(x, "ecg")) {
    ecg <- list(
      signal = x, beats = suppressWarnings(ecg_beats(x), classes = "avnode_warning_no_beats")
    )
    x <- rr_from_beats(ecg$beats)
    if (is.null(arguments[["afr"]])) arguments$afr <- ecg$afr <- afr_trend_of(ecg$signal, ecg$beats)
  }
  x <- fittable_series(x, arguments[["check_rhythm"]] %||% TRUE)
  estimator <- if (data_seconds(x) >= min_track_seconds) "av_track" else "av_fit"
  defaults <- formals(estimator)
  defaults <- lapply(defaults[setdiff(names(defaults), c("x", "..."))], eval, topenv())
  arguments <- arguments[names(arguments) %in% names(defaults)]
  list(result = do.call(estimator, c(list(quote(x)), arguments)), defaults = defaults, ecg = ecg)
}

# All that the tables, the report and the closing message draw on.
describe_analysis <- function(run, given) {
  result <- run$value$result
  settings <- c(given, version = format(utils::packageVersion("avnode")))
  settings$method <- result$method
  defaults <- run$value$defaults
  settings <- c(settings, defaults[setdiff(names(defaults), names(settings))])
  list(
    result = result, table = as.data.frame(result), data = summary(result$data),
    rhythm = track_rhythm(result), ecg = run$value$ecg, notes = unique(run$notes),
    settings = settings_table(settings), check_rhythm = settings$check_rhythm
  )
}

write_analysis <- function(analysis, name, out_dir) {
  write_atomically(file.path(out_dir, "result.rds"), function(to) saveRDS(analysis$result, to))
  tables <- list(
    estimates = analysis$table, exclusions = analysis$data$excluded, rhythm = analysis$rhythm,
    episodes = analysis$data$episodes, units = column_units(names(analysis$table)),
    settings = analysis$settings
  )
  write_csv_tables(Filter(Negate(is.null), tables), out_dir)
  write_report(paste("AV node analysis of", name), recording_report(analysis, out_dir), out_dir)
}

inform_findings <- function(analysis, out_dir) {
  found <- c(node_sentence(analysis), node_rhythm_sentence(analysis$rhythm))
  bullets <- list("*" = recording_trust(analysis), "!" = recording_cautions(analysis))
  found <- c(found, unlist(bullets, use.names = FALSE))
  marks <- c(
    character(length(found) - sum(lengths(bullets))), rep(names(bullets), lengths(bullets))
  )
  inform_avnode("done", c(
    stats::setNames(sprintf("{found[%d]}", seq_along(found)), marks),
    i = "The report is {.file {file.path(out_dir, 'report.html')}}."
  ))
}
