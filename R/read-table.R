# Delimited text as a data frame of strings.

is_text_file <- function(path) {
  bytes <- as.integer(readBin(path, "raw", 4096))
  !any(bytes < 32 & !bytes %in% c(9, 10, 12, 13, 26))
}

parse_numbers <- function(text) {
  suppressWarnings(as.numeric(text))
}

# The attribute `lines` gives each row's line in the file. Without a header, names are empty.
read_table <- function(path, call = caller_env()) {
  lines <- readLines(path, warn = FALSE, encoding = "UTF-8")
  if (!all(validUTF8(lines))) lines <- iconv(lines, "latin1", "UTF-8")
  lines <- trimws(sub("^\ufeff", "", lines))
  used <- which(nzchar(lines) & !startsWith(lines, "#"))
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  separator <- Find(function(mark) grepl(mark, lines[used[1]], fixed = TRUE), c("\t", ";", ","))
  table <- rlang::try_fetch(
    utils::read.table(
      text = lines[used], sep = separator %||% "", quote = "\"", colClasses = "character",
      strip.white = TRUE, comment.char = "", na.strings = character()
    ),
    error = function(error) {
      abort_avnode("format", "{.file {path}} is not a table.", parent = error, call = call)
    }
  )
  first <- unlist(table[1, ])
  has_header <- all(is.na(parse_numbers(first))) && !all(first == "NA")
  names(table) <- if (has_header) first else rep("", ncol(table))
  rows <- seq_along(used) > has_header
  structure(table[rows, , drop = FALSE], names = names(table), lines = used[rows])
}

table_numbers <- function(table, column, path, call = caller_env()) {
  values <- parse_numbers(table[[column]])
  bad <- which(is.na(values) & !table[[column]] %in% c("", "NA", "NaN"))
  if (length(bad) > 0) {
    abort_avnode("format", "Line {attr(table, 'lines')[bad[1]]} of {.file {path}} has
      {.val {table[[column]][bad[1]]}} where a number should be.", call = call)
  }
  if (all(is.na(values))) abort_avnode("format", "{.file {path}} holds no numbers.", call = call)
  values
}
