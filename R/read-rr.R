#' Read RR intervals or beats from a file
#'
#' Reads WFDB annotations, plain text or CSV. The content of the file decides which, not its name.
#'
#' @section WFDB annotations:
#' The header (`.hea`) beside the file gives the sampling rate and the clock start. A start at
#' midnight without a date counts as unknown. Beats labelled `N`, `L`, `R` or `B` are normal, and
#' all others ectopic. If there are rhythm annotations, only `(AFIB` is valid. Where beats are in
#' `.qrs` and rhythm in `.atr`, either name reads both.
#'
#' @section Text and CSV:
#' The file holds one column of intervals or beat times, or a table with a header. Columns named
#' `rr`, `time`, `label` and `valid` are recognised. A message says what was inferred.
#'
#' @param path String: the file.
#' @param ... Must be empty.
#' @param column String or whole number: the column of a table that holds intervals or beat times.
#' @param kind String: whether that column holds `"intervals"` or beat `"times"`.
#' @param unit String: that column's unit, `"ms"` or `"s"`.
#' @param rhythm String: a WFDB annotation file with the rhythm, if not that of `path`.
#' @param start The clock time at which the recording starts, as in [rr_series()]. It replaces the
#'   file's own.
#' @param clock_hz Number in Hz: the sampling rate. It replaces the file's own.
#' @return An [rr_series()], whose help page says which intervals are invalid.
#' @examples
#' path <- tempfile(fileext = ".txt")
#' writeLines(c("620", "810", "430", "990", "705"), path)
#' read_rr(path, start = "08:30")
#' @export
read_rr <- function(path, ..., column = NULL, kind = NULL, unit = NULL, rhythm = NULL, start = NULL,
                    clock_hz = NULL) {
  check_no_dots(...)
  check_file(path)
  if (!is.null(kind)) kind <- check_choice(kind, c("intervals", "times"))
  if (!is.null(unit)) unit <- check_choice(unit, c("ms", "s"))
  if (!is.null(rhythm)) check_file(rhythm)
  if (!is.null(clock_hz)) clock_hz <- check_clock(clock_hz)
  if (!is.null(start)) start <- parse_start(start)

  if (is_text_file(path)) {
    read_rr_text(path, column, kind, unit, start, clock_hz)
  } else {
    read_rr_wfdb(path, rhythm, start, clock_hz)
  }
}
