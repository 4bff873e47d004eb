# A shorter recording is fitted as a whole.
min_track_seconds <- 3600

analysis_files <- c(
  paste0(c("estimates", "exclusions", "rhythm", "units", "settings"), ".csv"),
  paste0(c("trends", "curves", "tachogram", "fit", "parameters"), ".png"),
  "result.rds", "report.html"
)

#' Analyse a recording in one call
#'
#' Reads a recording, estimates the AV node's properties, and writes tables, plots and a report. A
#' recording with an hour or more of valid intervals goes to [av_track()], and a shorter one to
#' [av_fit()].
#'
#' | file | content |
#' | --- | --- |
#' | `report.html` | everything, in one self-contained page; needs rmarkdown and pandoc |
#' | `estimates.csv`, `units.csv` | `as.data.frame()` of the fit or track, and its units |
#' | `exclusions.csv` | intervals left out, by reason |
#' | `rhythm.csv` | [cosinor_fit()] of each trend, for a whole day with a clock start |
#' | `settings.csv` | arguments, seed and version |
#' | `result.rds`, `*.png` | the fit or track, and the plots |
#'
#' @param path String: an RR or ECG file.
#' @param out_dir String: the folder to write to.
#' @param ... Named arguments for the reader, such as `start` or `unit` of [read_rr()] or `leads` of
#'   [read_ecg()], or for [av_track()], such as `afr` or `method`.
#' @param overwrite `TRUE` to replace the files above. Otherwise they are never touched.
#' @param seed Whole number, not negative. `NULL` draws one.
#' @return Invisibly, the fit or track.
#' @examples
#' set.seed(1)
#' path <- tempfile(fileext = ".txt")
#' writeLines(format(av_example_day(hours = 0.2)$rr), path)
#' \donttest{
#' av_analyse(path, file.path(tempdir(), "example"), afr = 6, overwrite = TRUE)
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
  result <- run$value
  settings <- c(
    file = basename(path), given, seed = seed, version = format(utils::packageVersion("avnode"))
  )
  settings$method <- result$method
  tables <- list(
    estimates = as.data.frame(result), exclusions = summary(result$data)$excluded,
    rhythm = track_rhythm(result), units = column_units(names(as.data.frame(result))),
    settings = settings_table(settings)
  )
  unlink(file.path(out_dir, existing))
  write_atomically(file.path(out_dir, "result.rds"), function(to) saveRDS(result, to))
  write_csv_tables(Filter(Negate(is.null), tables), out_dir)
  blocks <- recording_report(result, tables, run$notes, out_dir)
  write_report(paste("AV node analysis of", basename(path)), blocks, out_dir)
  invisible(result)
}

estimate_file <- function(path, given) {
  for_track <- names(given) %in% names(formals(av_track))
  arguments <- given[for_track]
  input <- fit_input(do.call("read_recording", c(path, given[!for_track])), arguments[["afr"]])
  arguments$afr <- input$afr
  x <- fittable_series(input$x, arguments[["check_rhythm"]] %||% TRUE)
  estimator <- if (data_seconds(x) >= min_track_seconds) "av_track" else "av_fit"
  arguments <- arguments[names(arguments) %in% names(formals(estimator))]
  do.call(estimator, c(list(quote(input$x)), arguments))
}
