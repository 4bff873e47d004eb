# Files packed with gzip. Readers take a file's bytes from content_file(), and name the user's own
# path in their messages.

# The most that a file may unpack to, and that the copies of earlier files may take up together.
max_unpacked_bytes <- 1e9

is_gzip <- function(path) {
  file.access(path, 4) == 0 && !dir.exists(path) &&
    starts_with_bytes(readBin(path, "raw", 3), c(0x1f, 0x8b, 8))
}

without_gz <- function(path) {
  sub("[.][Gg][Zz]$", "", path)
}

# In lower case, and "csv" for "a.csv.gz".
file_extension <- function(path) {
  fold_case(tools::file_ext(without_gz(path)))
}

# `path` itself, or a temporary copy of what it unpacks to. Binary formats need to seek, and an ECG
# returns to its file for each chunk, so the copy is kept, and made again if it has gone.
content_file <- function(path) {
  if (!is_gzip(path)) {
    return(path)
  }
  # Forked processes share a temporary folder.
  store <- file.path(tempdir(), paste0("avnode-unpacked-", Sys.getpid()))
  version <- rlang::hash(list(normalizePath(path), file.info(path)[c("size", "mtime", "ctime")]))
  copy <- file.path(store, version, without_gz(basename(path)))
  if (!file.exists(copy)) {
    remove_old_copies(store)
    dir.create(dirname(copy), showWarnings = FALSE, recursive = TRUE)
    partial <- withr::local_tempfile()
    unpack_whole(path, partial)
    file.rename(partial, copy)
  }
  copy
}

content_size <- function(paths) {
  by_distinct(paths, \(distinct) file.size(vapply(distinct, content_file, "")))
}

remove_old_copies <- function(store) {
  copies <- dir(store, all.files = TRUE, full.names = TRUE, recursive = TRUE)
  newest_first <- copies[order(file.mtime(copies), decreasing = TRUE)]
  file.remove(newest_first[cumsum(file.size(newest_first)) > max_unpacked_bytes])
}

# R reads a packed file that was cut off as if it ended there. A whole one ends with its size.
unpack_whole <- function(path, to) {
  n <- unpack(path, to)
  check_unpacked_size(n, path, NULL)
  if (is.na(n) || !(n == last_part_size(path) || ends_whole(path, n))) abort_damaged(path, NULL)
  if (n == 0) abort_avnode("file", "{.file {path}} is empty.", call = NULL)
}

abort_damaged <- function(path, call) {
  abort_avnode(c("truncated", "format"), c(
    "{.file {path}} is truncated or damaged.",
    i = "Copy it or save it again, and check that the disk is not full."
  ), call = call)
}

check_unpacked_size <- function(n_bytes, path, call) {
  if (isTRUE(n_bytes > max_unpacked_bytes)) {
    abort_avnode("too_large", c(
      "{.file {path}} unpacks to over {max_unpacked_bytes / 1e6} MB, the limit.",
      i = "Split the recording. An ECG in EDF, ISHNE or WFDB may be larger if it is not packed."
    ), call = call)
  }
}

# The number of bytes written, or NA if they are damaged. It stops once they pass the limit.
unpack <- function(path, to) {
  packed <- withr::local_connection(gzfile(path, "rb"))
  out <- withr::local_connection(file(to, "wb", raw = TRUE))
  n <- 0
  damaged <- function(condition) NA
  tryCatch(warning = damaged, error = damaged, {
    while (n <= max_unpacked_bytes && length(bytes <- readBin(packed, "raw", block_bytes)) > 0) {
      writeBin(bytes, out)
      n <- n + length(bytes)
    }
    n
  })
}

last_part_size <- function(path) {
  connection <- withr::local_connection(file(path, "rb", raw = TRUE))
  seek(connection, max(0, file.size(path) - 4))
  sum(as.integer(readBin(connection, "raw", 4)[1:4]) * 256^(0:3))
}

# A file that was appended to has several parts. It is whole if one more can be read after its `n`
# bytes.
ends_whole <- function(path, n, n_more = 10000) {
  longer <- withr::local_tempfile()
  file.copy(path, longer, copy.mode = FALSE)
  part <- gzfile(longer, "ab")
  writeBin(raw(n_more), part)
  close(part)
  isTRUE(unpack(longer, nullfile()) == n + n_more)
}
