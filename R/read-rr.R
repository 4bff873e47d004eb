#' Read RR intervals or beats from a file
#'
#' Reads the beats of a recording from a table (text, CSV, Excel or MATLAB), from WFDB or ISHNE
#' annotations, or from the export of a heart rate program. Any of them may be packed with gzip.
#' Most files need no argument but their name.
#'
#' The format is recognised from the content of the file. A message says which column and unit were
#' used: read it. If the file can be understood in more than one way it is refused, and the error
#' names the argument that settles the question. `vignette("files", package = "avnode")` has
#' examples, and lists the labels that are understood.
#'
#' @section Tables:
#' A table may hold RR intervals, beat times or both. It may also have a row for each ECG sample,
#' with a flag at each beat. Columns are found by names such as `RR`, `IBI`, `time`, `label` and
#' `rhythm`, or else by their values. This covers the exports of Kubios, HRV Logger, Polar Sensor
#' Logger, Empatica and RHRV. Polar `.hrm` files must have been recorded in R-R mode.
#'
#' * Columns may be separated by commas, semicolons, tabs or spaces, and numbers may have decimal
#'   points or decimal commas. Excel workbooks need the readxl package.
#' * Empty rows, comments (`#`, `%`, `//`) and title rows are passed over, but a start time, a
#'   unit or a sampling rate that they state is used.
#' * Of several blocks with different headings, such as raw and corrected RR intervals, the first is
#'   read, with a warning. Give a block's heading in `column` to choose it.
#' * A row may hold several RR intervals. Padding such as `65535` or `None` is left out.
#' * A beat label belongs to the beat that ends the row's RR interval.
#' * If there are times beside the RR intervals, the two are compared. A break in the times becomes
#'   a gap in the series, and a table whose times contradict its RR intervals is refused.
#'
#' @section MATLAB files:
#' These need the R.matlab package. The vectors and matrices that have one length, and are in one
#' struct or in none, are read as the columns of a table. Single values such as `fs`, `unit` and
#' `start` count as its title rows. Name a variable in `column` (or `leads`), as `"rr"` or
#' `"patient(2).rr"`. For the second column of a matrix `m`, give `"m 2"`.
#'
#' Files of version 7.3, and MATLAB's own `table` and `datetime`, are not read. Save plain arrays,
#' as in `save('rr.mat', 'rr', '-v7')`.
#'
#' @section Clock times:
#' Times may be clock times (with a.m. and p.m. or without), dates with times, epoch times, or the
#' time elapsed since the start. Elapsed time does not tell the time of day, so give `start` with
#' it.
#'
#' Give `tz` if the times are in UTC, or if the recording crosses a daylight-saving change. The
#' recording then keeps its true length, and the hour of the day in all results follows the wall
#' clock in that time zone.
#'
#' @section WFDB annotations:
#' The header (`.hea`) beside the file gives the sampling rate and the start time. Without a header,
#' give `clock_hz`. A start at midnight without a date counts as unknown. If the beats are in a
#' `.qrs` file and the heart rhythm in an `.atr` file, the name of either, or of the header, reads
#' both. The text that the WFDB program `rdann` prints is read in the same way.
#'
#' Beats labelled `N`, `L`, `R` or `B` are normal, and all others are ectopic. If the heart rhythm
#' is annotated, only atrial fibrillation is valid: from a label that begins with `(AFIB` to the
#' next rhythm label or `)`. If 30 s or more of beats come before the first rhythm label, [rr_af()]
#' judges them. Stretches in which no signal is readable are gaps, and ventricular flutter, from `[`
#' to `]`, is left out.
#'
#' @section ISHNE annotations:
#' Beats labelled `N` or `B` are normal. Artefacts, calibration pulses and time-outs are gaps.
#'
#' @section Limits:
#' A text file may be as large as 1 GB, and a workbook, a MATLAB file or an annotation file 100 MB.
#' With gzip, that is the size unpacked. A series may have 20 million RR intervals, which is over
#' 100 days.
#'
#' @param path String: the file. It may also be an `HRVData` object of the RHRV package.
#' @param ... Must be empty.
#' @param column String or whole number: the column of a table that holds the RR intervals or the
#'   beat times.
#' @param kind String: whether that column holds `"intervals"` or beat `"times"`.
#' @param unit String: that column's unit. `"ms"`, `"s"`, `"us"` (microseconds), `"min"`,
#'   `"1/1024 s"`, `"samples"` (with `clock_hz`), or `"bpm"` for one heart rate for each beat.
#' @param normal Character vector: the labels that a table gives to normal beats, if not `N`.
#' @param sheet String: the sheet of a workbook, by default the longest. In a MATLAB file, the
#'   struct or the matrix to read.
#' @param tz String from [OlsonNames()], such as `"Europe/Oslo"`: the time zone in which the
#'   recording was made. Epoch times, and times in UTC or with an offset, are converted to it.
#' @param rhythm String: a WFDB annotation file with the heart rhythm, if not that of `path`.
#' @param start The clock time at which the recording starts, as in [rr_series()]. It replaces the
#'   file's own.
#' @param clock_hz Number in Hz: the sampling rate of the ECG in which the beats were found. It
#'   replaces that of a header, but not a time resolution that the annotations themselves state.
#' @param stamps Flag: `FALSE` to ignore the times and beat numbers beside a table's RR intervals.
#' @param partial Flag: `TRUE` to read what there is of a binary file that was cut off.
#' @param encoding String from [iconvlist()], such as `"windows-1250"`: the encoding of a text file.
#'   UTF-8 and UTF-16 are recognised without it. Other text is read as Windows-1252 (Western
#'   European), and a message says so.
#' @return An [rr_series()], whose help page says which RR intervals are invalid.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("RR (s);Label", "0,62;N", "0,43;V", "0,99;N", "0,71;N"), path)
#' read_rr(path, start = "08:30")
#' @export
read_rr <- function(path, ..., column = NULL, kind = NULL, unit = NULL, normal = NULL, sheet = NULL,
                    tz = NULL, rhythm = NULL, start = NULL, clock_hz = NULL, stamps = TRUE,
                    partial = FALSE, encoding = NULL) {
  check_no_dots(...)
  if (!is.null(normal) && (!is.atomic(normal) || length(normal) == 0 || anyNA(normal))) {
    abort_argument("normal", "the labels of normal beats", normal)
  }
  options <- reader_options(
    wanted = "beats", column = column, normal = normal, stamps = check_flag(stamps),
    kind = if (!is.null(kind)) check_choice(kind, c("intervals", "times")),
    unit = if (!is.null(unit)) check_choice(unit, rr_units),
    clock_hz = if (!is.null(clock_hz)) check_clock(clock_hz),
    rhythm = if (!is.null(rhythm)) check_file(rhythm),
    tz = tz, start = start, partial = partial, encoding = encoding, sheet = sheet
  )
  if (is_rhrv(path)) {
    return(rr_from_rhrv(path, options$start, options$clock_hz))
  }
  file <- open_file(path, options)
  if (!is.null(rhythm) && file$format %in% c("table", names(beat_formats))) {
    warn_unused("rhythm", "the reader of a file that is not WFDB annotations")
  }
  x <- switch(file$format,
    table = read_rr_table(file$layout, options),
    polar = read_rr_polar(file$path, options),
    rdann = read_rr_rdann(file$path, options),
    unknown = read_rr_wfdb(file$path, options),
    wfdb = read_rr_wfdb(record_annotations(file$path), options),
    "ishne beats" = read_rr_ishne(file$path, options),
    abort_content(file$path, "an ECG", "read_ecg")
  )
  attr(x, "start") <- options$start %||% zoned_start(attr(x, "start", exact = TRUE), tz)
  if (anyNA(x[["af"]])) {
    inform_avnode("rhythm", "In {.file {file$path}} the heart rhythm is unlabelled for
      {format_duration(sum(x$rr[is.na(x$af)], na.rm = TRUE) / 1000)}. There it is judged from the RR
      intervals, by {.fn rr_af}.")
  }
  x
}

rr_units <- c("ms", "s", "us", "min", "1/1024 s", "samples", "bpm")

# The annotations of the record whose header or signal file is `path`.
record_annotations <- function(path) {
  file <- annotations_beside(path)[1]
  if (is.na(file)) {
    check_has_signals(read_wfdb_header(wfdb_sibling(path, "hea")))
    abort_content(path, "an ECG", "read_ecg")
  }
  inform_avnode("inferred", "{.file {path}} holds no beats: reading the annotations beside it,
    {.file {file}}.")
  file
}

# Polar and rdann ----------------------------------------------------------------------------------

is_polar_hrm <- function(lines) {
  any(fold_case(trimws(utils::head(lines, 20))) == "[params]")
}

# The value of `Interval` by which Polar says that the data are RR intervals.
polar_rr_mode <- "238"

read_rr_polar <- function(path, options) {
  lines <- fold_case(trimws(read_text_lines(path, encoding = options$encoding)))
  setting <- \(name) sub(".*= *", "", grep(paste0("^", name, " *="), lines, value = TRUE)[1])
  heading <- startsWith(lines, "[")
  in_data <- c("", lines[heading])[cumsum(heading) + 1] == "[hrdata]" & !heading & nzchar(lines)
  if (!identical(setting("interval"), polar_rr_mode) || !any(in_data)) {
    abort_avnode("format", c(
      "{.file {path}} holds no RR intervals; Polar files often hold averaged heart rates.",
      i = "Record in R-R mode, which writes {.code Interval={polar_rr_mode}}."
    ))
  }
  values <- list(sub("\\s.*", "", lines[in_data]))
  table <- new_table(values, "HRData", which(in_data), list(path = path))
  start <- new_start(parse_clock_hour(setting("starttime")), as.Date(setting("date"), "%Y%m%d"))
  options[c("kind", "unit", "start")] <- list("intervals", "ms", start)
  table_rr_series(table, options)
}

# The output of WFDB's rdann: time, sample, symbol, subtype, channel, number and note.
rdann_pattern <- paste0(
  "^\\s*(\\[[^]]+\\]|[0-9]+:[0-9:.]+)\\s+([0-9]+)\\s+(\\S+)\\s+(-?[0-9]+)\\s+[0-9]+\\s+-?[0-9]+",
  "(?:\\s+(.*))?$"
)

# Over this share of the first lines must match. The rest may be headings, or notes with breaks.
rdann_probe <- c(lines = 50, share = 0.6)
# The printed times give the rate only roughly, the more so over a few seconds. It is taken to be
# whole if it is within so many Hz of that, and to be `clock_hz` if within this share of it.
rdann_rate_error <- c(hz = 0.2, share = 0.01)

is_rdann_text <- function(lines) {
  lines <- grep("\\S", utils::head(lines, n_probe_lines), value = TRUE)
  matches <- grepl(rdann_pattern, utils::head(lines, rdann_probe[["lines"]]), perl = TRUE)
  isTRUE(mean(matches) > rdann_probe[["share"]])
}

read_rr_rdann <- function(path, options) {
  lines <- read_text_lines(path, encoding = options$encoding)
  rows <- grep("^\\s*[[0-9]", lines)
  fields <- trimws(captured(rdann_pattern, lines[rows]))
  table <- new_table(list(lines[rows]), "time", rows, list(path = path))
  check_all_timed(table, 1, fields[, 1])
  table$time <- fields[, 1]
  moments <- rdann_clock(table)
  sample <- as.numeric(fields[, 2])
  check_time_order(table, 1, which(diff(sample) < 0) + 1)

  rate_hz <- diff(range(sample)) / diff(range(moments$seconds))
  if (isTRUE(abs(rate_hz - round(rate_hz)) < rdann_rate_error[["hz"]])) rate_hz <- round(rate_hz)
  is_given <- isTRUE(abs(rate_hz / options$clock_hz - 1) < rdann_rate_error[["share"]])
  if (!is.finite(rate_hz) || is_given) rate_hz <- NULL
  rate_hz <- check_clock(stated_resolution(rate_hz, options$clock_hz, path) %||% NA)
  inform_avnode("inferred", "Read {.file {path}} as rdann output, at {signif(rate_hz, 6)} Hz.")
  events <- new_events(sample, rate_hz, fields[, 3], as.numeric(fields[, 4]), fields[, 5])
  annotated_rr_series(events, shift_start(moments$start %||% new_start(), -events$time[1]), path)
}

# In brackets stands the clock time, followed by the date or by the days since the start. Without
# them it is the time since the start, which has no hours until it needs them.
rdann_clock <- function(table) {
  if (!startsWith(table$time[1], "[")) {
    return(table_clock(stats::setNames(table, "elapsed"), 1))
  }
  days <- as.numeric(captured("^\\[\\S+ +([0-9]+)\\]$", table$time))
  table$time <- sub(" +[0-9]+\\]$", "]", table$time)
  moments <- table_clock(stats::setNames(table, "clock"), 1)
  # The count of days also shows midnights that passed in a pause.
  if (!all(is.na(days))) {
    wall <- parse_clock(table$time)$seconds + 86400 * replace(days, is.na(days), 0)
    moments$seconds <- wall - wall[1]
  }
  moments
}
