#' Read a recording, whether it holds an ECG or beats
#'
#' Looks at what a file holds, and passes it to [read_ecg()] or [read_rr()]. [av_analyse()] reads
#' its file in this way.
#'
#' If a table is taken for the wrong kind, an argument that only one of the two functions has
#' settles the matter: `leads` or `rate_hz` for an ECG, and `column` or `kind` for beats.
#'
#' @param path String: the file, or a WFDB record's name without extension.
#' @param ... Named arguments of [read_ecg()] or [read_rr()].
#' @return An `ecg` or an [rr_series()].
#' @seealso `vignette("files", package = "avnode")`
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("RR (ms)", "620", "430", "990", "710"), path)
#' read_recording(path)
#' @export
read_recording <- function(path, ...) {
  given <- function(names) any(...names() %in% names)
  file <- if (!given(c("leads", "rate_hz", "column", "kind"))) inspect_recording(path, ...)
  is_ecg <- file$is_ecg %||% given(c("leads", "rate_hz"))
  if (is_ecg) read_ecg(file %||% path, ...) else read_rr(file %||% path, ...)
}

# Whether `path` holds an ECG, as opposed to intervals, annotations or nothing readable.
is_ecg_file <- function(path) {
  isTRUE(suppressMessages(inspect_recording(path))$is_ecg)
}

# The open_file() with `is_ecg`. NULL if that fails, so that a reader may say what is wrong.
inspect_recording <- function(path, ...) {
  tryCatch(avnode_error = function(error) NULL, {
    file <- open_file(path, suppressMessages(reader_options(...)))
    file$is_ecg <- suppressMessages(switch(file$format,
      wfdb = has_wfdb_signals(read_wfdb_header(wfdb_sibling(file$path, "hea"))),
      table = holds_samples(file$layout$sample),
      file$format %in% c("edf", "ishne")
    ))
    file
  })
}

# The checked arguments that both readers have, after a reader's own in `...`.
reader_options <- function(..., tz = NULL, start = NULL, partial = FALSE, encoding = NULL,
                            sheet = NULL) {
  list(
    tz = check_zone(tz), start = if (!is.null(start)) parse_start(start, tz = tz),
    partial = check_flag(partial), encoding = check_encoding(encoding),
    sheet = if (!is.null(sheet)) check_string(sheet), ...
  )
}

# What the formats hold that only read_rr() reads, beside WFDB annotations.
beat_formats <- c(
  "ishne beats" = "ISHNE beat annotations", polar = "Polar heart rate data", rdann = "rdann output"
)

# The `path`, its `format` (of file_format() or `beat_formats`) and a table's `layout`. The readers
# take this in place of a path, so that no table is laid out twice.
open_file <- function(path, options) {
  if (inherits(path, "recording_file")) {
    return(path)
  }
  path <- check_file(record_path(check_string(path)), "path")
  format <- file_format(path)
  lines <- if (format == "table") top_lines(path, options)
  if (is_rdann_text(lines)) format <- "rdann"
  if (is_polar_hrm(lines)) format <- "polar"
  layout <- if (format == "table") table_layout(path, options, lines)
  structure(list(path = path, format = format, layout = layout), class = "recording_file")
}

# For a file that the other `reader` is for.
abort_content <- function(path, content, reader) {
  abort_avnode("format", c(
    "{.file {path}} holds {content}, not
     {if (reader == 'read_rr') 'an ECG' else 'RR intervals or beats'}.",
    i = "Read it with {.fn {reader}}."
  ))
}

# The reading options that choose one of several recordings in a file.
part_options <- c("sheet", "column", "leads")

# The MD5 sum of each file that the recording at `path` is read from, named by the file.
recording_checksums <- function(path) {
  files <- recording_files(path)
  stats::setNames(unname(tools::md5sum(files)), basename(files))
}

# A recording's identity, as 12 hexadecimal digits: what its files hold, and which part of them the
# reading `options` choose. It is the same wherever the files lie, and whatever they are called.
recording_id <- function(checksums, options = list()) {
  part <- lapply(options[intersect(part_options, names(options))], toString)
  short_hash(c(sort(checksums, method = "radix"), paste(names(part), part)))
}

# Of text. Stored files are named by it, so it must be the same in every version of R and rlang.
short_hash <- function(text) {
  file <- withr::local_tempfile()
  writeBin(charToRaw(paste(normal_text(text), collapse = "\n")), file)
  substr(unname(tools::md5sum(file)), 1, 12)
}

# Formats ------------------------------------------------------------------------------------------

# "wfdb" (a header or its signals), "edf", "ishne", "ishne beats", "table" (text, a workbook or a
# MATLAB file) or "unknown", which WFDB annotations are too: they have no signature.
file_format <- function(path) {
  bytes <- first_bytes(path)
  has_header <- file.exists(wfdb_sibling(path, "hea"))
  found <- c(
    ishne = starts_with_bytes(bytes, charToRaw("ISHNE1.0")),
    "ishne beats" = starts_with_bytes(bytes, charToRaw("ANN  1.0")),
    edf = is_edf(bytes),
    wfdb = has_header && grepl("^(hea|dat|mat|d[0-9]+)$", file_extension(path)),
    table = is_matlab(path)
  )
  if (any(found)) {
    return(names(which.max(found)))
  }
  refuse_foreign_format(path, bytes)
  if (is_text_file(path) || !is.null(excel_format(path))) "table" else "unknown"
}

# `signature` is matched against the file's first bytes, with "_" for each that is not printable,
# and `ending` against its name. The first row that matches counts.
foreign_formats <- local({
  none <- "(?!)"
  format <- function(name, advice, signature, extension = none) {
    data.frame(name, advice, signature, ending = paste0("(?i)[.](", extension, ")$"))
  }
  ecg <- "Export the ECG as EDF, ISHNE, WFDB or a CSV table of samples."
  either <- "Export the ECG samples or the RR intervals as a CSV table."
  beats <- "Export the RR intervals as text or CSV, one on each line."
  matlab <- "In MATLAB, save it again as version 7, as in save('rr.mat', 'rr', '-v7')."
  unpack <- "Unpack it, and read the recording inside."
  xml <- function(root) paste0("(?i)^[_ ]*<(.*<)?(\\w+:)?", root, "\\b")
  rbind(
    format("a DICOM file", ecg, "^.{128}DICM", "dcm"),
    format("an SCP-ECG file", ecg, "^.{16}SCPECG", "scp"),
    format("a Philips XML file", ecg, xml("restingecgdata")),
    format("a GE MUSE XML file", ecg, xml("(RestingECG|MuseInfo)")),
    format("an HL7 aECG XML file", ecg, xml("AnnotatedECG")),
    format("a TCX or GPX activity file", beats, xml("(TrainingCenterDatabase|gpx)")),
    format("an XML or HTML file", either, "(?i)^[_ ]*<([?]xml|!doctype|html|\\w+ xmlns)"),
    format("an AliveCor (Kardia) ATC file", ecg, "^ALIVE_", "atc"),
    format("a Garmin FIT file", beats, "^.{8}[.]FIT", "fit"),
    format("a BIOPAC AcqKnowledge file", "In AcqKnowledge, save it as text or EDF.", none, "acq"),
    format("a LabChart file", "In LabChart, export it as LabChart text or EDF.", none, "adicht"),
    format("a MATLAB file of version 7.3 (HDF5)", matlab, "^MATLAB 7[.]3 MAT-file"),
    format("a MATLAB file", either, "^MATLAB [0-9.]+ MAT-file", "mat"),
    format("an HDF5 file", either, "^_HDF____"),
    format("a JSON file", either, "^[_ ]*(\\[[_ ]*)?\\{[_ ]*\"[^\"]*\" *:", "json"),
    format("a PDF document", ecg, "^%PDF-"),
    format("a picture", ecg, "^(_PNG____|.{6}(JFIF|Exif)_)"),
    format("an OpenDocument file", "Save it as CSV or as an Excel workbook.", "^PK__.*opendocu"),
    format("an archive", unpack, none, "zip|t?gz|bz2|xz|7z|rar|tar"),
    format("a saved R object", "Open it with readRDS() or load().", none, "rds|rdata|rda")
  )
})

refuse_foreign_format <- function(path, bytes) {
  is_text <- is_text_file(path)
  codes <- as.integer(if (is_text) bytes[bytes != 0] else bytes)
  head <- intToUtf8(replace(codes, codes < 32 | codes > 126, utf8ToInt("_")))
  found <- vapply(foreign_formats$signature, grepl, NA, head, perl = TRUE)
  # A name alone condemns no text, and no annotation file beside its header.
  if (!any(found) && !is_text && !file.exists(wfdb_sibling(path, "hea"))) {
    name <- if (is_gzip(path)) without_gz(path) else path
    found <- vapply(foreign_formats$ending, grepl, NA, name, perl = TRUE)
  }
  if (any(found)) {
    abort_avnode("unsupported", c(
      "{.file {path}} is {foreign_formats$name[found][1]}, a format that avnode does not read.",
      i = foreign_formats$advice[found][1]
    ))
  }
}
