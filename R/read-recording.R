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
