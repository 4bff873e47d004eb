# A file's bytes, and the errors of a file that is too large, cut off or damaged. Readers take the
# bytes from content_file(), which unpacks gzip, and name the user's own path in their messages.

# Up to `n` bytes, after the first `skip`.
read_bytes <- function(path, n, skip = 0) {
  connection <- file(content_file(path), "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, skip)
  readBin(connection, "raw", n)
}

# Enough of a file to tell its format and its encoding.
first_bytes <- function(path) {
  read_bytes(path, 4096)
}

all_bytes <- function(path) {
  check_file_size(path, max_binary_bytes)
  read_bytes(path, content_size(path))
}

starts_with_bytes <- function(bytes, mark) {
  identical(as.integer(utils::head(bytes, length(mark))), as.integer(mark))
}

# The first `n` unsigned numbers of 4 bytes.
unsigned_words <- function(bytes, n = 1, is_little_endian = TRUE) {
  colSums(matrix(as.integer(bytes[seq_len(4 * n)]), 4) * 256^(if (is_little_endian) 0:3 else 3:0))
}

# Limits and damage --------------------------------------------------------------------------------

# A 14-day recording has about 2 million beats, which take 100 MB as verbose text.
max_text_bytes <- 1e9
# Workbooks and annotation files are compact, and are read whole.
max_binary_bytes <- 1e8
# The most that a file may unpack to, and that the copies of earlier files may take up together.
max_unpacked_bytes <- 1e9

# Refuses `n` of a `unit` over the `limit`. `lead` begins the sentence, and may name {path}.
check_limit <- function(n, limit, unit, lead, hint = NULL, path = NULL, kind = "too_large") {
  if (isTRUE(n > limit)) {
    excess <- "{format_count(ceiling(n))} {unit}; the limit is {format_count(limit)} {unit}."
    abort_avnode(kind, c(paste(lead, excess), i = hint))
  }
}

check_file_size <- function(path, max_bytes) {
  size <- content_size(path)
  hint <- "Split the recording."
  check_limit(size / 1e6, max_bytes / 1e6, "MB", "{.file {path}} holds", hint, path)
}

check_unpacked_size <- function(size, path) {
  lead <- "{.file {path}} unpacks to at least"
  hint <- "Split the recording. An ECG in EDF, ISHNE or WFDB may be larger if it is not packed."
  check_limit(size / 1e6, max_unpacked_bytes / 1e6, "MB", lead, hint, path)
}

# A count beyond a limit may also be a damaged header, hence the two classes.
check_header_limit <- function(path, n, limit, unit) {
  check_limit(n, limit, unit, "{.file {path}} states", NULL, path, c("too_large", "format"))
}

# A file that ends early is refused, unless the user asked for the `partial` recording. That is NULL
# where a part is of no use.
check_whole <- function(path, held, claimed, what, partial = NULL) {
  is_usable <- held >= 1 && !is.null(partial)
  if (held < claimed && is_usable && partial) {
    warn_avnode("truncated", "{.file {path}} is truncated: reading {format_count(held)} of its
      {format_count(claimed)} {what}.")
  } else if (held < claimed) {
    abort_avnode("truncated", c(
      "{.file {path}} is truncated: it holds {format_count(held)} of the {format_count(claimed)}
       {what} that it should.",
      i = if (is_usable) "Copy it again, or read what it holds with {.code partial = TRUE}."
    ))
  }
}

abort_damaged <- function(path) {
  abort_avnode(c("truncated", "format"), c(
    "{.file {path}} is truncated or damaged.",
    i = "Copy it or save it again, and check that the disk is not full."
  ))
}

abort_invalid <- function(path, format, why) {
  abort_avnode("format", "{.file {path}} is not a valid {format} file: {why}.")
}

# gzip ---------------------------------------------------------------------------------------------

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
    write_atomically(copy, \(to) unpack(path, to))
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

# R reads a packed file that was cut off as if it ended there. So a copy gets a further part, which
# comes out at the `end` only if all before it is whole.
unpack <- function(path, to, end = rep(as.raw(0:255), 40)) {
  check_unpacked_size(file.size(path), path)
  longer <- withr::local_tempfile()
  file.copy(path, longer, copy.mode = FALSE)
  part <- gzfile(longer, "ab")
  writeBin(end, part)
  close(part)
  packed <- withr::local_connection(gzfile(longer, "rb"))
  out <- withr::local_connection(file(to, "wb", raw = TRUE))
  damaged <- function(condition) abort_damaged(path)
  checked <- function(code) tryCatch(code, error = damaged, warning = damaged)
  # A block is held back until a full one follows, as it may hold part of the `end`.
  held <- raw()
  while (length(bytes <- checked(readBin(packed, "raw", block_bytes))) == block_bytes) {
    checked(writeBin(held, out))
    held <- bytes
    check_unpacked_size(seek(out), path)
  }
  held <- c(held, bytes)
  if (!identical(utils::tail(held, length(end)), end)) abort_damaged(path)
  checked(writeBin(utils::head(held, -length(end)), out))
  check_unpacked_size(seek(out), path)
  if (seek(out) == 0) abort_avnode("file", "{.file {path}} is empty.")
}
