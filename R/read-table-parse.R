# The second step of reading a table: its rows are parsed with fread, a block at a time.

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
  }, layout$encoding, layout$source$call)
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
  while (length(columns) < width) columns <- c(columns, list(character(length(lines))))
  for (j in rev(layout$fractions)) {
    columns[[j - 1]] <- paste0(columns[[j - 1]], ".", columns[[j]])
    columns[[j]] <- NULL
  }
  names <- c(layout$names, character(width))[seq_along(columns)]
  table <- new_table(columns, names, lines, layout$source)
  if (width > max_columns) {
    abort_table(table, "format", c(
      "{.file {path}} has a line of over {max_columns} values, the limit.",
      i = "Put one beat or sample on each line."
    ))
  }
  table
}
