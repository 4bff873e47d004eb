# Sends any file that holds a recording to its reader.

# Where the content of a table leaves doubt, an argument that only one reader has settles it.
read_recording <- function(path, ...) {
  given <- function(names) any(...names() %in% names)
  is_ecg <- given(c("leads", "rate_hz")) || (!given(c("column", "kind")) && is_ecg_file(path))
  if (is_ecg) read_ecg(path, ...) else read_rr(path, ...)
}

# Whether `path` holds an ECG, as opposed to intervals, annotations or nothing readable.
is_ecg_file <- function(path) {
  if (!rlang::is_string(path)) {
    return(FALSE)
  }
  path <- record_path(path)
  header <- wfdb_sibling(path, "hea")
  tryCatch(
    suppressMessages(switch(file_format(check_file(path)),
      wfdb = has_wfdb_signals(read_wfdb_header(header), header),
      table = holds_samples(read_table(path, lines = if (is_text_file(path)) first_lines(path))),
      edf = ,
      ishne = TRUE,
      FALSE
    )),
    avnode_error = function(error) FALSE
  )
}

first_lines <- function(path, n_bytes = 2^19) {
  if (file.size(path) <= n_bytes) {
    return(read_text_lines(path))
  }
  head <- withr::local_tempfile()
  writeBin(readBin(path, "raw", n_bytes), head)
  lines <- read_text_lines(head)
  utils::head(lines, max(1, length(lines) - 1)) # the last is cut
}
