# Text files as blocks, lines and cells of UTF-8, whatever their encoding and line ends.

# A 14-day recording has about 2 million beats, which take 100 MB as verbose text.
max_file_bytes <- 1e9

check_file_size <- function(path, max_bytes, call = caller_env()) {
  if (file.size(path) > max_bytes) {
    abort_avnode("too_large", c(
      "{.file {path}} has {round(file.size(path) / 1e6)} MB; the limit is {max_bytes / 1e6} MB.",
      i = "Split the recording."
    ), call = call)
  }
}

starts_with_bytes <- function(bytes, mark) {
  identical(as.integer(utils::head(bytes, length(mark))), as.integer(mark))
}

# "UTF-16LE", "UTF-16BE", or NULL for an encoding in which ASCII is single bytes.
wide_encoding <- function(bytes) {
  if (starts_with_bytes(bytes, c(0xff, 0xfe))) {
    return("UTF-16LE")
  }
  if (starts_with_bytes(bytes, c(0xfe, 0xff))) {
    return("UTF-16BE")
  }
  zero <- matrix(utils::head(bytes, min(4096, length(bytes) %/% 2 * 2)) == 0, nrow = 2)
  if (ncol(zero) < 2 || any(zero[1, ] & zero[2, ])) {
    return(NULL)
  }
  if (mean(zero[2, ]) > 0.9) "UTF-16LE" else if (mean(zero[1, ]) > 0.9) "UTF-16BE"
}

is_text_file <- function(path) {
  bytes <- readBin(path, "raw", 4096)
  encoding <- wide_encoding(bytes)
  codes <- as.integer(bytes)
  if (!is.null(encoding)) {
    endian <- if (encoding == "UTF-16LE") "little" else "big"
    codes <- readBin(bytes, "integer", length(bytes) %/% 2, 2, signed = FALSE, endian = endian)
  }
  # A long text may hold a stray control character.
  stray <- sum(codes < 32 & !codes %in% c(9, 10, 12, 13, 26))
  stray <= min(sum(codes %in% c(10, 13)) / 20, length(codes) / 100)
}

check_encoding <- function(encoding, call = caller_env()) {
  if (is.null(encoding)) {
    return(NULL)
  }
  check_string(encoding, call = call)
  if (is.null(tryCatch(iconv("", encoding, "UTF-8"), error = function(error) NULL))) {
    abort_argument("encoding", 'an encoding such as "UTF-8" or "windows-1250"', encoding, call)
  }
  encoding
}

# Text is read in blocks of this size, so that a large table is never in memory as text.
block_bytes <- 2^20

# A list of `each(text, line_numbers, is_last)` for up to `max_blocks` blocks of whole lines.
map_text_blocks <- function(path, each, encoding, call, max_blocks = Inf) {
  check_file_size(path, max_file_bytes, call)
  top <- readBin(path, "raw", 4096)
  wide <- wide_encoding(top)
  if (!is.null(wide) || starts_with_bytes(top, c(0xef, 0xbb, 0xbf))) encoding <- NULL
  connection <- file(path, "rb")
  on.exit(close(connection))
  left <- file.size(path)
  bytes <- raw()
  line <- 0L
  results <- list()
  while (left > 0 && length(results) < max_blocks) {
    # A small remainder joins the block before it, so that a footer lies in one block.
    size <- if (left < 1.5 * block_bytes) left else block_bytes
    left <- left - size
    more <- readBin(connection, "raw", size)
    if (!is.null(wide)) more <- iconv(list(more), wide, "UTF-8", "?", toRaw = TRUE)[[1]]
    if (length(grepRaw(as.raw(0), more, fixed = TRUE)) > 0) {
      abort_avnode("format", "{.file {path}} holds binary data, not text.", call = call)
    }
    bytes <- if (length(bytes) > 0) c(bytes, more) else more
    ends <- line_ends(bytes, left == 0)
    end <- if (left == 0) length(bytes) else max(0, ends)
    if (end == 0) next
    n <- length(ends) + (end > max(0, ends))
    text <- replace_all("\r\n?", "\n", readChar(bytes, end, useBytes = TRUE))
    bytes <- bytes[end + seq_len(length(bytes) - end)]
    if (is.null(encoding) && !validUTF8(text)) {
      inform_avnode("inferred", "{.file {path}} is not UTF-8, and is read as Windows-1252 (Western
        European). If letters come out wrong, give its {.arg encoding}.")
      encoding <- NA
    }
    results <- c(results, list(each(as_utf8(text, encoding), line + seq_len(n), left == 0)))
    line <- line + n
  }
  results
}

# The last byte of each line end: LF, CR LF or CR. A final CR may yet be followed by its LF.
line_ends <- function(bytes, is_last) {
  cr <- grepRaw("\r", bytes, fixed = TRUE, all = TRUE)
  lone <- cr[bytes[cr + 1] != as.raw(10) & (is_last | cr < length(bytes))]
  c(lone, grepRaw("\n", bytes, fixed = TRUE, all = TRUE))
}

# Without an `encoding` (NULL or NA), the lines that are not UTF-8 are taken for Windows-1252.
as_utf8 <- function(text, encoding) {
  if (!grepl("[^\t\n -~]", text, perl = TRUE, useBytes = TRUE)) {
    return(text)
  }
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  given <- is.character(encoding)
  legacy <- given | !validUTF8(lines)
  lines[legacy] <- iconv(lines[legacy], if (given) encoding else "CP1252", "UTF-8", sub = "?")
  Encoding(lines) <- "UTF-8"
  odd <- grep("[^\t -~]", lines, perl = TRUE)
  lines[odd] <- gsub("[\u00a0\u202f\u2009]", " ", gsub("[\u001a\f\ufeff\u200b]", "", lines[odd]))
  paste0(lines, "\n", collapse = "")
}

text_lines <- function(text, ...) {
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

read_text_lines <- function(path, call = caller_env(), encoding = NULL, max_blocks = Inf) {
  unlist(map_text_blocks(path, text_lines, encoding, call, max_blocks))
}

# The separator that a first line such as "sep=;" declares, or NULL.
declared_separator <- function(lines) {
  if (grepl("^\"?[Ss][Ee][Pp]=.\"?$", lines[1])) sub("^\"?...=(.).*", "\\1", lines[1])
}

# Spreadsheet errors and a column named "#" are no comments.
comment_pattern <- "(?!#N/A|#[A-Z/0]+[!?]|#\\h*[,;\t]\\h*[^,;\t ])\\h*\"?(?:#|//|%)"
no_cells_pattern <- paste0(
  "(?m)^(?![0-9])(?:", comment_pattern, "|[\\h,;|\"]*$|\"?[Ss][Ee][Pp]=.\"?$)"
)

# gsub() of an ASCII pattern. It would otherwise check a block's UTF-8 again at every match.
replace_all <- function(pattern, replacement, text) {
  marked <- any(Encoding(text) == "UTF-8")
  text <- gsub(pattern, replacement, text, perl = TRUE, useBytes = TRUE)
  if (marked) Encoding(text) <- "UTF-8"
  text
}

holds_cells <- function(lines) {
  by_distinct(lines, function(distinct) !grepl(no_cells_pattern, distinct, perl = TRUE))
}

max_columns <- 500
max_quoted_lines <- 20

# A quoted cell may hold line breaks. Any other lone quote is dropped.
join_quoted_lines <- function(lines, separator) {
  open <- which(nchar(gsub("[^\"]+", "", lines, perl = TRUE)) %% 2 == 1)
  while (length(open) > 0) {
    starts_cell <- grepl(sprintf("(^|[%s ])\"[^\"]*$", separator), lines[open[1]])
    if (starts_cell && isTRUE(open[2] - open[1] < max_quoted_lines)) {
      lines[open[1]] <- paste(lines[open[1]:open[2]], collapse = " ")
      lines[(open[1] + 1):open[2]] <- ""
      open <- open[-(1:2)]
    } else {
      lines[open[1]] <- gsub("\"", "", lines[open[1]], fixed = TRUE)
      open <- open[-1]
    }
  }
  lines
}

# Between spaces, a date and its time are one cell, and so are a name and its unit.
join_spaced_cells <- function(text) {
  text <- replace_all("[0-9][-/.][0-9]+\\K (?=[0-9]+:)", "T", text)
  replace_all("\t", " ", replace_all("[a-zA-Z]\\K +(?=[[(])", "", text))
}

# A matrix of cells with a row for each line, however ragged; its attribute `widths` counts the
# cells of each. The `separator` "" stands for runs of white space, and "\n" for one column.
split_lines <- function(lines, separator) {
  if (separator == "\n") {
    return(cbind(trimws(gsub("\"", "", lines, fixed = TRUE))))
  }
  lines <- join_quoted_lines(if (separator == "") join_spaced_cells(lines) else lines, separator)
  with_lines <- function(f, ...) {
    connection <- textConnection(lines, encoding = "UTF-8")
    on.exit(close(connection))
    f(connection, sep = separator, quote = "\"", comment.char = "", blank.lines.skip = FALSE, ...)
  }
  widths <- with_lines(utils::count.fields)
  columns <- with_lines(
    scan,
    what = rep(list(""), min(max(widths, 1, na.rm = TRUE), max_columns + 1)), fill = TRUE,
    flush = TRUE, strip.white = TRUE, na.strings = character(), quiet = TRUE, encoding = "UTF-8"
  )
  structure(matrix(unlist(columns), ncol = length(columns)), widths = widths)
}
