#' Read an ECG
#'
#' Opens a recording for [ecg_beats()], [ecg_fwaves()], [ecg_afr()], [av_fit()] and [av_track()].
#'
#' | format | what is read |
#' | --- | --- |
#' | WFDB | Formats 8, 16, 24, 32, 61, 80, 160, 212, 310, 311 and `.mat`; multi-segment records |
#' | EDF, EDF+, BDF | Continuous or interrupted. An anonymised start counts as unknown. |
#' | ISHNE | Holter files of version 1.0 |
#' | CSV and other tables | A column for each lead, and perhaps one of times; text is passed over |
#' | MATLAB | A vector or a matrix, with its rate in `fs` or its times beside it; see [read_rr()] |
#'
#' A table's rate comes from the span of its times, which may be in s, ms, microseconds or ns and
#' may come a packet at a time, or from the lines above it, as Apple Watch, OpenSignals and LabChart
#' write them. Where the two disagree, the table is refused. See
#' `vignette("files", package = "avnode")`.
#'
#' A WFDB header may name its signal files by absolute paths, and the names of a record's files may
#' be in capitals. Each record of an interrupted EDF file is placed at its own onset, and the time
#' between records is missing signal. A header's start is local time. Give `tz` if the clocks change
#' during the recording, so that later hours follow the wall clock.
#'
#' Annotations beside an ECG are not used, and a message says so. [read_rr()] reads them.
#'
#' The samples of a binary file stay on disk and are read a chunk at a time, so the file must stay
#' where it is. A table is read whole, and may have 1 GB. A recording may last 100 days and have 512
#' signals. Missing samples and segments are `NA`. Leads with different rates are averaged down to
#' the rate that they share. A file may be packed with gzip, if it unpacks to at most 1 GB.
#'
#' @param path A string: the file, or a WFDB record's name without extension. Or a numeric matrix,
#'   vector or data frame of samples in mV, with a column for each lead.
#' @param leads Character or numeric vector: the names or numbers of the signals to use. By default,
#'   those named like surface leads, or failing that all that are not known to be something else,
#'   such as a heart rate or any signal under 50 Hz.
#' @param ... Must be empty.
#' @param rate_hz Number in Hz: the sampling rate of a matrix or a table. It replaces a table's own.
#' @inheritParams rr_series
#' @inheritParams read_rr
#' @param x An `ecg`.
#' @param from,to Numbers in s: the stretch to return, of at most 250 million values.
#' @return An object of class `ecg`: a list with the names of the `leads`, `rate_hz`, `n_samples`
#'   and `start`. `as.matrix()` gives its samples, with voltages in mV. A table's are as written.
#' @seealso [plot.ecg()], [av_example_ecg()], `vignette("ecg", package = "avnode")`
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write.csv(as.matrix(av_example_ecg(minutes = 0.5)), path, row.names = FALSE)
#' ecg <- read_ecg(path, leads = c("II", "V1"), rate_hz = 200)
#' ecg
#' as.matrix(ecg, from = 1, to = 1.02)
#' @export
read_ecg <- function(path, leads = NULL, ..., rate_hz = NULL, start = NULL, tz = NULL,
                     partial = FALSE, encoding = NULL, sheet = NULL) {
  check_no_dots(...)
  options <- reader_options(
    wanted = "ecg", leads = leads,
    rate_hz = if (!is.null(rate_hz)) check_number(rate_hz, 1, max_ecg_hz, "Hz"),
    tz = tz, start = start, partial = partial, encoding = encoding, sheet = sheet
  )
  is_file <- inherits(path, "recording_file") || (is.character(path) && !is.matrix(path))
  ecg <- if (is_file) read_ecg_file(path, options) else ecg_from_matrix(path, options)
  ecg$start <- options$start %||% zoned_start(ecg$start, tz)
  ecg
}

max_ecg_hz <- 2e4
max_ecg_days <- 100
max_ecg_signals <- 512
max_ecg_values <- 2.5e8

read_ecg_file <- function(path, options) {
  file <- open_file(path, options)
  if (!is.null(options$rate_hz) && file$format %in% c("wfdb", "edf", "ishne")) {
    abort_avnode("argument", "{.file {file$path}} states its rate: drop {.arg rate_hz}.")
  }
  ecg <- switch(file$format,
    wfdb = read_ecg_wfdb(wfdb_sibling(file$path, "hea"), options),
    edf = read_ecg_edf(file$path, options),
    ishne = read_ecg_ishne(file$path, options),
    table = read_ecg_table(file$layout, options),
    unknown = abort_avnode("unsupported", c(
      "{.file {file$path}} is in an unsupported format: not WFDB, EDF, ISHNE or a table of
       samples.",
      i = "A WFDB signal file needs its {.file .hea} beside it. {.fn read_rr} reads annotations.",
      i = "From other programs, export the ECG as EDF or CSV."
    )),
    abort_content(file$path, beat_formats[[file$format]], "read_rr")
  )
  inform_unused_annotations(file$path)
  ecg
}

inform_unused_annotations <- function(path) {
  file <- Find(holds_annotations, setdiff(annotations_beside(path), path))
  if (!is.null(file)) {
    inform_avnode("annotations", c(
      "The annotations in {.file {basename(file)}}, beside this ECG, are not used: avnode finds the
       beats and the heart rhythm itself.",
      i = "To use them, give {.file {basename(file)}} in place of the ECG, to {.fn read_rr} or
       {.fn av_analyse} or in a study's sheet. {.code afr = ecg_afr(ecg)} then adds the ECG's atrial
       rate."
    ))
  }
}

# Signal files and notes may have the names that annotation files have.
holds_annotations <- function(path) {
  tryCatch(avnode_error = function(error) FALSE, {
    format <- file_format(path)
    symbols <- if (format == "unknown") read_wfdb_annotations(path)$symbol
    format == "ishne beats" || any(symbols %in% c("+", beat_symbols))
  })
}

# The samples are in the matrix `samples`, or on disk as `segments` describes (read-ecg-samples.R).
new_ecg <- function(leads, rate_hz, n_samples, start, ...) {
  if (!isTRUE(rate_hz >= 1 && rate_hz <= max_ecg_hz)) {
    abort_avnode("unsupported", "A sampling rate of {rate_hz} Hz is unsupported; the range is 1 to
      {format_count(max_ecg_hz)} Hz.")
  }
  if (n_samples < 1) abort_avnode("short", "The ECG is too short: it has no samples.")
  check_limit(n_samples / rate_hz / 86400, max_ecg_days, "days", "With any gaps, the ECG spans")
  structure(list(
    leads = make.unique(leads), rate_hz = rate_hz, n_samples = n_samples, start = start, ...,
    format_version = format_version
  ), class = "ecg")
}

ecg_from_matrix <- function(x, options) {
  if (is.data.frame(x)) x <- as.matrix(x)
  if (!is.numeric(x) || length(dim(x)) > 2 || length(x) < 2) {
    abort_argument("path", "a file name or a numeric matrix of samples", x)
  }
  if (is.null(options$rate_hz)) abort_avnode("argument", "Give the sampling rate, {.arg rate_hz}.")
  x <- as.matrix(x)
  if (ncol(x) > min(nrow(x), max_ecg_signals)) {
    abort_avnode("short", c(
      "The matrix has {nrow(x)} sample{?s} of {ncol(x)} leads.",
      i = "Put each lead in a column. The limit is {max_ecg_signals} leads."
    ))
  }
  chosen <- choose_leads(colnames(x) %||% character(ncol(x)), options$leads)
  samples <- unname(x[, chosen, drop = FALSE]) + 0
  samples[!is.finite(samples)] <- NA
  new_ecg(names(chosen), options$rate_hz, nrow(x), new_start(), samples = samples)
}

ecg_seconds <- function(ecg) {
  ecg$n_samples / ecg$rate_hz
}

#' @export
print.ecg <- function(x, ...) {
  cat(sprintf(
    "<%s> %s at %g Hz, %s\nLeads: %s\n", class(x)[1], format_duration(ecg_seconds(x)), x$rate_hz,
    format_start(x$start), toString(x$leads)
  ))
  invisible(x)
}

#' @rdname read_ecg
#' @export
as.matrix.ecg <- function(x, ..., from = 0, to = NULL) {
  check_no_dots(...)
  from <- check_number(from, 0, ecg_seconds(x), "s")
  to <- check_number(to %||% ecg_seconds(x), from, unit = "s")
  limits <- pmin(ceiling(round(c(from, to) * x$rate_hz, 4)), x$n_samples)
  check_value_count(diff(limits) * length(x$leads), "Take a part with {.arg from} and {.arg to}.")
  samples <- ecg_samples(x, limits[1], diff(limits))
  colnames(samples) <- x$leads
  samples
}

check_value_count <- function(n, hint) {
  check_limit(n, max_ecg_values, "values", "The result would hold", hint)
}

# Leads --------------------------------------------------------------------------------------------

# Beats cannot be timed in a slower signal.
min_lead_hz <- 50

lead_names <- function(names) {
  ifelse(is.na(names) | !nzchar(names), paste("lead", seq_along(names)), names)
}

# What programs derive from an ECG and name after it, such as "ECG_HR" or "ECG_R_Peaks".
is_derived_signal <- function(names) {
  grepl(paste0(
    " (hr|bpm|rate|pulse|rri?|ibi|quality|sqi|status|peaks?|onsets?|offsets?|phase|flags?|",
    "markers?|events?|off|impedance|resp|time ?(stamp)?|index|counter) "
  ), name_words(names))
}

is_surface_lead <- function(names) {
  lead <- "(ml)?i{1,3}|av[rlf]|v[1-9]?r?|mcl[1-6]?|c[cms]5"
  pattern <- paste0("e[ck]g|^(lead[ _]?)?(", lead, ")( ?[[(].*| .?v)?$")
  grepl(pattern, fold_case(names)) & !is_derived_signal(names)
}

# The most samples in a frame to which all of `counts` can be averaged.
shared_count <- function(counts) {
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  Reduce(divisor, unique(counts)) %||% 1
}

# The numbers of the signals to use, with their names. They have `per_frame` samples in each frame.
choose_leads <- function(names, leads, per_frame = rep(1, length(names)), frame_hz = Inf) {
  names <- lead_names(names)
  chosen <- if (is.null(leads)) {
    default_leads(names, per_frame, frame_hz)
  } else if (is.character(leads) && length(leads) > 0) {
    find_names(leads, names, "lead")
  } else {
    unique(check_numbers(leads, 1, length(names), whole = TRUE))
  }
  stats::setNames(chosen, names[chosen])
}

default_leads <- function(names, per_frame, frame_hz) {
  other <- paste0(
    "^(cs[0-9]{2}|abp|art|pap|cvp|bp|pleth|ppg|bvp|resp|spo2|co2|e[emo]g|eda|acc|gyr|temp|time|",
    "marker|trigger|nseq)"
  )
  fast <- per_frame * frame_hz >= min_lead_hz
  usable <- fast | !any(fast)
  found <- which(usable & is_surface_lead(names))
  if (length(found) == 0) {
    found <- which(usable & !grepl(other, fold_case(names)) & !is_derived_signal(names))
  }
  if (length(found) == 0) {
    abort_avnode("column", c(
      "None of the signals {.val {names}} is an ECG lead by its name.",
      i = "Choose with {.arg leads}."
    ))
  }
  # Leads are averaged down to the rate that they share, which must leave room for a QRS complex.
  slower <- found[per_frame[found] < max(per_frame[found])]
  if (length(slower) == 0 || shared_count(per_frame[found]) * frame_hz >= 2 * min_lead_hz) {
    return(found)
  }
  inform_avnode("inferred", "Passing over {.val {names[slower]}}, sampled at a lower rate.")
  setdiff(found, slower)
}
