# Tables of intervals, beats, ECG samples and atrial rates are read in three steps:
# 1. table_layout() decides the layout from a sample, the top of the file (read-table-layout.R).
# 2. read_table() or map_table_blocks() parses the rows with fread (read-table-parse.R).
# 3. The reader checks them against the file's own clock (read-rr-pace.R, read-ecg-clock.R).
#
# The limits that these files name are rules of thumb, with no published source.

# A table is a data frame whose columns are text, or numbers where fread found nothing else. Without
# a header its names are empty. `lines` gives each row's line in the file, and `source` is a list of
# the `path`, the user's `call`, `tz` and `start`, and the `preamble` above the first row. A column
# of stamps may show whole minutes and have its `seconds` as an attribute, since a million different
# strings would take longer than all the rest.
new_table <- function(columns, names, lines, source) {
  structure(
    columns,
    names = names, row.names = c(NA, -length(lines)), class = "data.frame", lines = lines,
    source = source
  )
}

table_source <- function(table) {
  attr(table, "source", exact = TRUE)
}

table_lines <- function(table) {
  attr(table, "lines", exact = TRUE)
}

stamp_seconds <- function(column) {
  attr(column, "seconds", exact = TRUE)
}

# A column as it was written, or nearly so.
column_text <- function(column) {
  seconds <- stamp_seconds(column)
  if (is.null(seconds)) {
    return(time_text(column))
  }
  parts <- captured("^(.*?[0-9]:[0-9]{2}:)00(.*)$", column)
  paste0(parts[, 1], sub("[.]?0*$", "", sprintf("%012.9f", seconds)), parts[, 2])
}

table_rows <- function(table, rows) {
  columns <- lapply(table, function(x) `attr<-`(x[rows], "seconds", stamp_seconds(x)[rows]))
  new_table(columns, names(table), table_lines(table)[rows], table_source(table))
}

top_rows <- function(table, n) {
  table_rows(table, seq_len(min(nrow(table), n)))
}

table_columns <- function(table, columns) {
  new_table(unclass(table)[columns], names(table)[columns], table_lines(table), table_source(table))
}

# Later tables may be wider, and hold text where earlier ones hold numbers.
bind_tables <- function(tables) {
  if (length(tables) == 1) {
    return(tables[[1]])
  }
  widest <- tables[[which.max(lengths(tables))]]
  columns <- lapply(seq_along(widest), function(j) {
    parts <- lapply(tables, \(table) if (j <= ncol(table)) table[[j]] else character(nrow(table)))
    kinds <- vapply(parts, function(x) if (is.null(stamp_seconds(x))) mode(x) else "stamps", "")
    if (any(kinds != kinds[1])) parts <- lapply(parts, column_text)
    `attr<-`(unlist(parts), "seconds", unlist(lapply(parts, stamp_seconds)))
  })
  new_table(columns, names(widest), unlist(lapply(tables, table_lines)), table_source(widest))
}

# Columns with neither a name nor a value.
blank_columns <- function(table) {
  which(!nzchar(names(table)) & vapply(table, \(x) is.character(x) && !any(nzchar(x)), NA))
}

# Conditions about a table. In `message`, {path} is its file.
abort_table <- function(table, kind, message, env = parent.frame()) {
  source <- table_source(table)
  abort_avnode(kind, message, call = source$call, .envir = rlang::env(env, path = source$path))
}

warn_table <- function(table, kind, message, env = parent.frame()) {
  warn_avnode(kind, message, rlang::env(env, path = table_source(table)$path))
}

inform_table <- function(table, message, env = parent.frame()) {
  inform_avnode("inferred", message, rlang::env(env, path = table_source(table)$path))
}

abort_cell <- function(table, column, row, problem, hint = NULL, kind = "format") {
  abort_table(table, kind, c(
    "Line {table_lines(table)[row]} of {.file {path}} has
     {.val {column_text(table_rows(table, row)[[column]])}}, {problem}.",
    i = hint
  ))
}

warn_repeated <- function(table, lines) {
  if (length(lines) > 0) {
    warn_table(table, "time", "Passing over {length(lines)} repeated row{?s} of {.file {path}},
      first on line {lines[1]}.")
  }
}

# The words of each name, in lower case and between spaces.
name_words <- function(names) {
  if (!all(is_ascii(names))) names <- gsub("\u00b5|\u03bc", "u", normal_text(names))
  spaced <- gsub("(?<=[a-z])(?=[A-Z][a-z])", " ", names, perl = TRUE)
  gsub("[^a-z0-9]+", " ", sprintf(" %s ", fold_case(spaced)), perl = TRUE)
}

has_word <- function(names, ...) {
  grepl(paste0(" (", paste(..., sep = "|"), ") "), name_words(names), perl = TRUE)
}

# The columns with one of the words in the patterns `...`.
columns_named <- function(table, ...) {
  which(has_word(names(table), ...))
}

columns_where <- function(table, test, ...) {
  which(vapply(table, test, NA, ..., USE.NAMES = FALSE))
}

describe_column <- function(table, column) {
  name <- names(table)[column]
  ifelse(nzchar(name), sprintf("column \"%s\"", name), paste("column", column))
}

# For messages, as in 'column "RR" of 'day1.csv''.
column_in_file <- function(table, column) {
  sprintf("%s of '%s'", describe_column(table, column), basename(table_source(table)$path))
}
