analysis_files <- c(
  paste0(c(
    "summary", "estimates", "periods", "edits", "exclusions", "rhythm", "episodes", "units",
    "settings"
  ), ".csv"),
  paste0(c("node", "summaries", "trends", "curves", "tachogram", "fit", "parameters"), ".png"),
  paste0(c("poincare", "histograms", "atrial"), ".png"),
  paste0(c("strip-typical", "strip-ectopic", "strip-worst"), ".png"),
  "result.rds", "report.html"
)

#' Analyse a recording in one call
#'
#' Reads a recording, applies your edits, estimates the AV node's properties, and writes tables,
#' plots and a report. It ends by saying what it found, and where the report is.
#'
#' A recording with an hour or more of atrial fibrillation (AF) goes to [av_track()]. A shorter one
#' goes to [av_fit()], and so does each of its `periods`. An argument that the chosen one does not
#' use gets a warning.
#'
#' A recording with under 50 pairs of RR intervals, such as a 10-second ECG, is too short for the
#' model. Its report gives the beats, the heart rate and the atrial rate, and says how much longer
#' the recording would need to be.
#'
#' | file | content |
#' | --- | --- |
#' | `report.html` | the findings, how far to trust them, and the methods; it works offline |
#' | `summary.csv` | one row: estimates, credible intervals, grades and [rr_measures()] |
#' | `periods.csv` | the same for night and day, or for your `periods`; see [av_periods()] |
#' | `estimates.csv` | `as.data.frame()` of the fit or track, with a row for each window |
#' | `rhythm.csv` | [cosinor_fit()] of each trend, for a whole day with a clock start |
#' | `episodes.csv` | the episodes of AF; see [summary.rr_series()] |
#' | `exclusions.csv` | RR intervals left out, by reason |
#' | `edits.csv` | the edits that were applied, with their times in s |
#' | `units.csv` | the unit and the meaning of every column in these tables |
#' | `settings.csv` | arguments, seed and version |
#' | `result.rds`, `*.png` | the fit or track, and the plots |
#'
#' The tables are in UTF-8, with commas between cells and points in numbers. Text that a spreadsheet
#' would take for a formula gets an apostrophe in front.
#'
#' @param path String: an RR or ECG file. Or an [rr_series()], or an ECG from [read_ecg()].
#' @param out_dir String: the folder to write to.
#' @param ... Named arguments for the reader, such as `start` or `unit` of [read_rr()] or `leads` of
#'   [read_ecg()], or for [av_track()] and [av_fit()], such as `afr` or `method`.
#' @param edits A data frame or file of corrections, as for [rr_edit()]. In an ECG they also apply
#'   to the beats from which the atrial rate is found. The recording itself is never changed.
#' @param periods A data frame or file of named periods, or `"hourly"`, as for [av_periods()]. With
#'   `NULL`, a track whose clock start is known is split into night and day.
#' @param id String: the patient whose lines of `edits` and `periods` are wanted, where the file's
#'   name does not show it. Or a named vector, such as `c(patient = "P2", treatment = "drug")`.
#' @param overwrite `TRUE` to replace the files above. Otherwise they are never touched.
#' @param seed Whole number, not negative. `NULL` draws one.
#' @return Invisibly, the fit or track. Its element `source` holds the `path`, `arguments`, `edits`,
#'   `periods` and `seed` that made it. A recording that is too short gives its [rr_series()], with
#'   `source` as an attribute.
#' @examples
#' path <- system.file("extdata", "rr.txt", package = "avnode") # simulated
#' \donttest{
#' av_analyse(path, tempfile(), afr = 6, edits = data.frame(from = 60, to = 90, action = "exclude"))
#' }
#' @export
av_analyse <- function(path, out_dir, ..., edits = NULL, periods = NULL, overwrite = FALSE,
                       seed = NULL, id = NULL) {
  if (is.character(path)) check_file(path)
  check_string(out_dir)
  given <- list(...)
  if (length(given) > 0 && !rlang::is_named(given)) {
    abort_avnode("argument", "Name every argument in {.arg ...}.")
  }
  replaced <- replaced_files(out_dir, c(list(path, periods), given), edits, check_flag(overwrite))
  seed <- check_seed(seed)
  make_folder(out_dir)
  analysis <- analyse_recording(path, given, edits, periods, seed, id = id)
  result <- analysis$result %||% structure(analysis$series, source = analysis$source)
  delete_files(file.path(out_dir, replaced))
  write_rds(result, file.path(out_dir, "result.rds"), compress = FALSE)
  tables <- recording_tables(analysis)
  # An edits.csv that is still there is the user's own.
  if (file.exists(file.path(out_dir, "edits.csv"))) tables$edits <- NULL
  write_csv_tables(tables, out_dir)
  write_recording_report(analysis, out_dir)
  inform_findings(analysis, out_dir)
  invisible(result)
}

# The earlier results in `out_dir`. No file among the `inputs` may be one of them, but the file of
# `edits` may stand in for the copy of it.
replaced_files <- function(out_dir, inputs, edits, overwrite) {
  existing <- intersect(analysis_files, dir(out_dir))
  existing <- existing[existing != "edits.csv" | !is_input(existing, list(edits), out_dir)]
  check_inputs_apart(c(inputs, list(edits)), existing, out_dir)
  if (!overwrite && length(existing) > 0) {
    abort_avnode("exists", c(
      "{.file {out_dir}} already holds {.file {existing}}.",
      i = "Choose another folder, or use {.code overwrite = TRUE}."
    ))
  }
  existing
}

recording_tables <- function(analysis) {
  tables <- Filter(Negate(is.null), list(
    estimates = analysis$table, summary = analysis$summary, periods = analysis$periods,
    rhythm = analysis$circadian, episodes = analysis$data$episodes,
    exclusions = analysis$data$excluded, edits = attr(analysis$series, "edits"),
    settings = analysis$settings
  ))
  c(tables, list(units = units_table(unlist(lapply(tables, names)))))
}

inform_findings <- function(analysis, out_dir) {
  bullets <- if (is.null(analysis$result)) {
    list(beats_sentences(analysis), "!" = shortfall_sentences(analysis))
  } else {
    list(
      c(node_sentence(analysis), centile_sentence(analysis)),
      node_circadian_sentence(analysis$circadian),
      "*" = recording_trust(analysis), "!" = recording_cautions(analysis)
    )
  }
  marks <- rep(names(bullets), lengths(bullets))
  inform_done(stats::setNames(unlist(bullets, use.names = FALSE), marks), out_dir)
}
