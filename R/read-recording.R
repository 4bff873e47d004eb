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
  if (given(c("leads", "rate_hz"))) {
    return(read_ecg(path, ...))
  }
  if (given(c("column", "kind"))) {
    return(read_rr(path, ...))
  }
  content <- file_content(path, list(...))
  for (message in content$messages) rlang::cnd_signal(message)
  if (!is.null(content$layout)) attr(path, "layout") <- content$layout
  if (content$is_ecg) read_ecg(path, ...) else read_rr(path, ...)
}

# Whether `path` holds an ECG, as opposed to intervals, annotations or nothing readable.
is_ecg_file <- function(path) {
  rlang::is_string(path) && file_content(path)$is_ecg
}

# A list of `is_ecg`, and for a table its `layout` and the `messages` that making it gave. What is
# wrong with the file or the `options` is left for a reader to say.
file_content <- function(path, options = list()) {
  messages <- list()
  keep <- function(message) {
    messages <<- c(messages, list(message))
    rlang::cnd_muffle(message)
  }
  table_content <- function() {
    sheet <- if (!is.null(options[["sheet"]])) check_string(options[["sheet"]])
    options <- list(sheet = sheet, encoding = check_encoding(options[["encoding"]]))
    layout <- withCallingHandlers(table_layout(path, options, NULL), message = keep)
    list(is_ecg = holds_samples(layout$sample), layout = layout, messages = messages)
  }
  tryCatch(avnode_error = function(error) list(is_ecg = FALSE), {
    path <- check_file(record_path(check_string(path)))
    header <- wfdb_sibling(path, "hea")
    suppressMessages(switch(file_format(path),
      wfdb = list(is_ecg = has_wfdb_signals(read_wfdb_header(header), header)),
      table = table_content(),
      edf = ,
      ishne = list(is_ecg = TRUE),
      list(is_ecg = FALSE)
    ))
  })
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

# Which format a file is in, by its content.

# "wfdb" (a header or its signals), "edf", "ishne", "ishne beats", "table" (text, a workbook or a
# MATLAB file) or "unknown", which WFDB annotations are too: they have no signature.
file_format <- function(path, call = caller_env()) {
  bytes <- first_bytes(path)
  has_header <- file.exists(wfdb_sibling(path, "hea"))
  if (starts_with_bytes(bytes, charToRaw("ISHNE1.0"))) {
    return("ishne")
  }
  if (starts_with_bytes(bytes, charToRaw("ANN  1.0"))) {
    return("ishne beats")
  }
  if (is_edf(bytes)) {
    return("edf")
  }
  if (has_header && grepl("^(hea|dat|mat|d[0-9]+)$", file_extension(path))) {
    return("wfdb")
  }
  if (is_matlab(path)) {
    return("table")
  }
  refuse_foreign_format(path, bytes, call)
  if (is_text_file(path) || is_workbook(path)) "table" else "unknown"
}

# `signature` is matched against the file's first bytes, with "_" for each that is not printable,
# and `extension` against its name. The first row that matches counts.
foreign_formats <- local({
  format <- function(name, advice, signature = NA, extension = NA) {
    data.frame(name, advice, signature, extension)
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
    format("a BIOPAC AcqKnowledge file", "In AcqKnowledge, save it as text or EDF.", NA, "acq"),
    format("a LabChart file", "In LabChart, export it as LabChart text or EDF.", NA, "adicht"),
    format("a MATLAB file of version 7.3 (HDF5)", matlab, "^MATLAB 7[.]3 MAT-file"),
    format("a MATLAB file", either, "^MATLAB [0-9.]+ MAT-file", "mat"),
    format("an HDF5 file", either, "^_HDF____"),
    format("a JSON file", either, "^[_ ]*(\\[[_ ]*)?\\{[_ ]*\"[^\"]*\" *:", "json"),
    format("a PDF document", ecg, "^%PDF-"),
    format("a picture", ecg, "^(_PNG____|.{6}(JFIF|Exif)_)"),
    format("an OpenDocument file", "Save it as CSV or as an Excel workbook.", "^PK__.*opendocu"),
    format("an archive", unpack, NA, "zip|t?gz|bz2|xz|7z|rar|tar"),
    format("a saved R object", "Open it with readRDS() or load().", NA, "rds|rdata|rda")
  )
})

refuse_foreign_format <- function(path, bytes, call) {
  is_text <- is_text_file(path)
  codes <- as.integer(if (is_text) bytes[bytes != 0] else bytes)
  head <- intToUtf8(replace(codes, codes < 32 | codes > 126, utf8ToInt("_")))
  matches <- function(patterns, text) {
    vapply(patterns, function(pattern) !is.na(pattern) && grepl(pattern, text, perl = TRUE), NA)
  }
  found <- matches(foreign_formats$signature, head)
  # A name alone condemns no text, and no annotation file beside its header.
  if (!is_text && !file.exists(wfdb_sibling(path, "hea"))) {
    endings <- paste0("(?i)[.](", foreign_formats$extension, ")$")
    name <- if (is_gzip(path)) without_gz(path) else path
    found <- found | (!is.na(foreign_formats$extension) & matches(endings, name) & !any(found))
  }
  if (any(found)) {
    abort_avnode("unsupported", c(
      "{.file {path}} is {foreign_formats$name[found][1]}, a format that avnode does not read.",
      i = foreign_formats$advice[found][1]
    ), call = call)
  }
}

# A file that ends early is refused, unless the user asked for the `partial` recording.
check_whole <- function(path, held, claimed, what, partial, call) {
  if (held >= claimed) {
    return(invisible())
  }
  if (!partial || held < 1) {
    hint <- if (held >= 1) "Copy it again, or read what it holds with {.code partial = TRUE}."
    abort_truncated(path, held, claimed, what, call, hint)
  }
  warn_avnode("truncated", "{.file {path}} is truncated: reading {format_count(held)} of its
    {format_count(claimed)} {what}.")
}

abort_truncated <- function(path, held, claimed, what, call, hint = NULL) {
  abort_avnode("truncated", c(
    "{.file {path}} is truncated: it holds {format_count(held)} of the {format_count(claimed)}
     {what} that it should.",
    i = hint
  ), call = call)
}
