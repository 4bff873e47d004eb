# Tables of intervals, beats, ECG samples and atrial rates are read in three steps:
# 1. table_layout() decides the layout from a sample, the top of the file (read-table-layout.R).
# 2. read_table() or map_table_blocks() parses the rows with fread (below).
# 3. The reader checks them against the file's own clock (read-rr-clock.R, read-ecg-clock.R).
#
# The limits that these files name are rules of thumb, with no published source.

# A table is a data frame whose columns are text, or numbers where fread found nothing else. Without
# a header its names are empty. `lines` gives each row's line in the file, and `source` is a list of
# the `path`, the user's `tz` and `start`, and the `preamble` above the first row. A column of
# stamps may show whole minutes and have its `seconds` as an attribute, since a million different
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
  abort_avnode(kind, message, .envir = rlang::env(env, path = table_source(table)$path))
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

# The places among `names` of the columns or leads that the user `wanted` from the file at `path`.
find_names <- function(wanted, names, noun, path = NULL) {
  found <- match(fold_case(wanted), fold_case(names))
  if (anyNA(found)) {
    owner <- if (is.null(path)) "The recording" else "{.file {path}}"
    abort_avnode("column", c(
      paste(owner, "has no {noun} {.val {wanted[is.na(found)]}}."),
      i = "It has {.val {names}}."
    ))
  }
  unique(found)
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

# Parsing ------------------------------------------------------------------------------------------

read_table <- function(layout) {
  table <- bind_tables(map_table_blocks(layout, identity))
  table_columns(table, setdiff(seq_along(table), blank_columns(table)))
}

# A list of `each(table)` for the file's blocks.
map_table_blocks <- function(layout, each) {
  if (!is.null(layout$whole)) {
    return(list(each(without_footer(layout$whole, layout$valued))))
  }
  results <- map_text_blocks(layout$source$path, function(text, lines, is_last) {
    table <- parse_block(text, lines, layout)
    if (!is.null(table)) list(each(if (is_last) without_footer(table, layout$valued) else table))
  }, layout$encoding)
  unlist(results, recursive = FALSE)
}

# The table in `text`, whose lines have the numbers `used`; NULL if it has no rows.
parse_block <- function(text, used, layout) {
  if (!endsWith(text, "\n")) text <- paste0(text, "\n")
  check_one_recording(text, used[1], layout$sample)
  first_row <- table_lines(layout$sample)[1]
  if (used[1] < first_row || grepl(no_cells_pattern, text, perl = TRUE)) {
    lines <- text_lines(text)
    kept <- which(holds_cells(lines) & used[seq_along(lines)] >= first_row)
    text <- paste0(paste(lines[kept], collapse = "\n"), "\n")
    used <- used[kept]
  }
  if (length(used) == 0) {
    return(NULL)
  }
  text <- plain_delimiters(text, layout$separator)
  separator <- plain_separator(layout$separator)
  columns <- fread_columns(text, length(used), separator, layout$kinds, layout$dec)
  if (is.null(columns)) {
    cells <- split_lines(text_lines(text), separator)
    filled <- rowSums(cells != "") > 0
    used <- used[filled]
    columns <- matrix_columns(cells[filled, , drop = FALSE])
  }
  laid_out_table(columns, used, layout)
}

# The columns of the `n` lines in `text`, or NULL if their quotes or widths are too irregular for
# fread. Where a cell is not of its column's kind all are read as text, so that table_numbers() can
# interpret it or name it in an error.
fread_columns <- function(text, n, separator, kinds, dec) {
  if (separator == "") text <- join_spaced_cells(text)
  if (separator == "\n") text <- replace_all("\"", "", text)
  if (separator != "\t") text <- replace_all("\t", " ", text)
  separator <- if (separator == "") " " else chartr("\n", "\t", separator)
  typed <- if (any(kinds != "text")) typed_columns(text, n, separator, kinds, dec)
  typed %||% fread_text(text, n, separator, dec, "character")
}

typed_columns <- function(text, n, separator, kinds, dec) {
  if ("stamps" %in% kinds) {
    # The seconds of a stamp move to a column of their own, just after it.
    text <- replace_all(sprintf(
      ":[0-9]{2}:\\K([0-5][0-9])(?![0-9:])(?:[.%s]([0-9]+))?([^%s\n]*)",
      if (separator == ",") "" else ",", separator
    ), paste0("00\\3", separator, "\\1", dec, "\\20"), text)
    kinds <- unlist(lapply(kinds, function(kind) c(kind, if (kind == "stamps") "decimal")))
  }
  is_text <- kinds %in% c("text", "stamps")
  columns <- fread_text(text, n, separator, dec, list(character = which(is_text)))
  is_of_kind <- function(x, kind) {
    switch(kind,
      text = TRUE,
      stamps = all(grepl("[0-9]:[0-9]{2}:00(?![0-9]|[.,][0-9])", unique(x), perl = TRUE)),
      is.double(x) && !is.object(x) && isTRUE(max(abs(range(x))) <= max_number) &&
        (kind == "decimal" || all(x == floor(x)))
    )
  }
  if (length(columns) != length(kinds) || !all(mapply(is_of_kind, columns, kinds))) {
    return(NULL)
  }
  stamps <- which(kinds == "stamps")
  for (j in stamps) attr(columns[[j]], "seconds") <- columns[[j + 1]]
  columns[!seq_along(columns) %in% (stamps + 1)]
}

# A list of columns, or NULL unless fread makes `n` rows without complaint. A block is too small to
# gain from threads, and one thread is safe after a fork.
fread_text <- function(text, n, separator, dec, classes) {
  complained <- FALSE
  complain <- function(condition) {
    complained <<- TRUE
    if (inherits(condition, "warning")) rlang::cnd_muffle(condition)
  }
  columns <- tryCatch(error = complain, withCallingHandlers(warning = complain, data.table::fread(
    text = text, sep = separator, dec = dec, header = FALSE, skip = 0, colClasses = classes,
    na.strings = NULL, fill = TRUE, integer64 = "double", encoding = "UTF-8", data.table = FALSE,
    nThread = 1, showProgress = FALSE, verbose = FALSE
  )))
  if (!complained && nrow(columns) == n) {
    lapply(unname(as.list(columns)), function(x) if (is.integer(x) && !is.object(x)) x + 0 else x)
  }
}

matrix_columns <- function(cells) {
  lapply(seq_len(ncol(cells)), function(j) unname(cells[, j]))
}

# Gives `columns` their names, after joining the numbers that decimal commas have split.
laid_out_table <- function(columns, lines, layout) {
  width <- max(length(columns), length(layout$names))
  check_limit(
    width, max_columns, "values", "{.file {path}} has a line of at least",
    "Put one beat or sample on each line.", layout$source$path, "format"
  )
  while (length(columns) < width)
 columns <- c(columns, list(character(length(lines))))
  for (j in rev(layout$fractions)) {
    columns[[j - 1]] <- paste0(columns[[j - 1]], ".", columns[[j]])
    columns[[j]] <- NULL
  }
  names <- c(layout$names, character(width))[seq_along(columns)]
  new_table(columns, names, lines, layout$source)
}
