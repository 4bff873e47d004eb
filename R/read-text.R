# Text files as blocks and lines of UTF-8, whatever their encoding and line ends.

# "UTF-16LE", "UTF-16BE", or NULL for an encoding in which ASCII is single bytes.
wide_encoding <- function(bytes) {
  if (starts_with_bytes(bytes, c(0xff, 0xfe))) {
    return("UTF-16LE")
  }
  if (starts_with_bytes(bytes, c(0xfe, 0xff))) {
    return("UTF-16BE")
  }
  # Without a byte order mark, Latin letters and digits leave every other byte 0.
  zero <- matrix(utils::head(bytes, length(bytes) %/% 2 * 2) == 0, nrow = 2)
  zero <- zero[, seq_len(max(0, which(colSums(zero) < 2))), drop = FALSE] # without any padding
  if (ncol(zero) < 2 || any(zero[1, ] & zero[2, ])) {
    return(NULL)
  }
  if (mostly(zero[2, ])) "UTF-16LE" else if (mostly(zero[1, ])) "UTF-16BE"
}

# A long text may hold a stray control character: one for so many line ends, and characters.
stray_control_spacing <- c(lines = 20, characters = 100)

is_text_file <- function(path) {
  bytes <- first_bytes(path)
  encoding <- wide_encoding(bytes)
  codes <- as.integer(bytes)
  if (!is.null(encoding)) {
    endian <- if (encoding == "UTF-16LE") "little" else "big"
    codes <- readBin(bytes, "integer", length(bytes) %/% 2, 2, signed = FALSE, endian = endian)
  }
  # Zero bytes that follow lines of text are padding, or a hole that the reader will name.
  if (isTRUE(match(TRUE, codes %in% utf8ToInt("\n\r")) < match(0, codes))) {
    codes <- codes[codes != 0]
  }
  n_stray <- sum(codes < 32 & !codes %in% utf8ToInt("\t\n\f\r\u001a"))
  n_stray <= min(c(sum(codes %in% utf8ToInt("\n\r")), length(codes)) / stray_control_spacing)
}

check_encoding <- function(encoding) {
  is_known <- \(x) is.character(tryCatch(iconv("", check_string(x), "UTF-8"), error = identity))
  if (!is.null(encoding) && !is_known(encoding)) {
    abort_argument("encoding", 'an encoding such as "UTF-8" or "windows-1250"', encoding)
  }
  encoding
}

# Text is read in blocks of this size, so that a large table is never in memory as text.
block_bytes <- 2^20

# A list of `each(text, line_numbers, is_last)` for up to `max_blocks` blocks of whole lines.
map_text_blocks <- function(path, each, encoding, max_blocks = Inf) {
  check_file_size(path, max_text_bytes)
  top <- first_bytes(path)
  wide <- wide_encoding(top)
  if (!is.null(wide) || starts_with_bytes(top, c(0xef, 0xbb, 0xbf))) encoding <- NULL
  total <- unpadded_size(path)
  if (!is.null(wide)) total <- total + total %% 2
  left <- total
  bytes <- raw()
  line <- 0L
  results <- list()
  while (left > 0 && length(results) < max_blocks) {
    # A small remainder joins the block before it, so that a footer lies in one block.
    size <- if (left < 1.5 * block_bytes) left else block_bytes
    more <- read_bytes(path, size, total - left)
    left <- left - size
    if (!is.null(wide)) more <- iconv(list(more), wide, "UTF-8", "?", toRaw = TRUE)[[1]]
    bytes <- if (length(bytes) > 0) c(bytes, more) else more
    ends <- line_ends(bytes, left == 0)
    zero <- grepRaw(as.raw(0), bytes, fixed = TRUE)
    if (length(zero) > 0) {
      abort_avnode("format", c(
        "{.file {path}} holds binary data, not text, on line {line + sum(ends < zero) + 1L}.",
        i = "If the recorder lost data there, delete that line, or split the file."
      ))
    }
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

# Loggers that reserve their space in advance leave zero bytes after the text.
unpadded_size <- function(path, step = 2^14) {
  for (from in rev(seq(0, content_size(path), by = step))) {
    filled <- which(read_bytes(path, step, from) != as.raw(0))
    if (length(filled) > 0) {
      return(from + max(filled))
    }
  }
  0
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
  lines <- decode_text(lines, if (is.character(encoding)) encoding)
  odd <- grep("[^\t -~]", lines, perl = TRUE)
  lines[odd] <- gsub("[\u00a0\u202f\u2009]", " ", gsub("[\u001a\f\ufeff\u200b]", "", lines[odd]))
  paste0(lines, "\n", collapse = "")
}

text_lines <- function(text) {
  strsplit(text, "\n", fixed = TRUE)[[1]]
}

read_text_lines <- function(path, encoding
 = NULL, max_blocks = Inf) {
  unlist(map_text_blocks(path, \(text, ...) text_lines(text), encoding, max_blocks))
}

# gsub() of an ASCII pattern. It would otherwise check a block's UTF-8 again at every match.
replace_all <- function(pattern, replacement, text) {
  marked <- any(Encoding(text) == "UTF-8")
  text <- gsub(pattern, replacement, text, perl = TRUE, useBytes = TRUE)
  if (marked) Encoding(text) <- "UTF-8"
  text
}
