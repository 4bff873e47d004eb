# The first step of reading a table: its layout, from a sample of the file.

# The sample has this many rows, which is 20 s of an ECG at 1 kHz.
n_sample_rows <- 20000
# Separators and the kinds of columns are judged on this many of them.
n_probe_lines <- 200
# Patterns that only a few rows show, such as leading zeros, are sought in this many.
n_pattern_rows <- 2000
# The most rows of cells above the data, the most lines there with comments, and the most below.
max_title_rows <- 100
max_preamble_lines <- 1000
max_footer_rows <- 5
# A column with this many distinct numbers or fewer may hold flags or codes, and stays text.
max_codes <- 12

is_workbook <- function(path) {
  !is.null(excel_format(content_file(path)))
}

# The lines of a text file's first block, or NULL for a workbook or a MATLAB file.
top_lines <- function(path, options, call) {
  if (!is_workbook(path) && !is_matlab(path)) {
    suppressMessages(read_text_lines(path, call, options$encoding, max_blocks = 1))
  }
}

# A list of the `sample` as a table of text, the `separator`, the column `names`, the columns that
# are `fractions` split off by a decimal comma, those that are `valued` (with numbers or times), and
# their column_kinds(). A text's `top` lines are there too, and a workbook or a single line `whole`.
table_layout <- function(path, options, call, lines = top_lines(path, options, call)) {
  layout <- attr(path, "layout", exact = TRUE)
  if (!is.null(layout)) {
    return(layout_for(layout, options, call))
  }
  if (is_matlab(path)) {
    return(matlab_layout(path, options, call))
  }
  if (is_workbook(path)) {
    cells <- excel_cells(content_file(path), options$sheet, call)
    lines <- attr(cells, "lines")
  } else {
    cells <- sample_cells(lines, path, call)
  }
  found <- attributes(cells)
  bare <- without_bare_preamble(cells[rowSums(cells != "") > 0, , drop = FALSE])
  cells <- bare$cells
  data <- if (nrow(cells) > 0) find_data(cells)
  if (is.null(data)) abort_avnode("format", "{.file {path}} holds no rows of numbers.", call = call)
  body <- cells[data$first:nrow(cells), , drop = FALSE]
  rows <- as.integer(rownames(body))
  preamble <- bare$preamble %||% utils::head(lines, min(max_preamble_lines, rows[1] - 1))
  layout <- list(
    separator = found$separator, encoding = options$encoding, valued = data$valued,
    top = if (!is.null(found$separator)) utils::head(lines, n_probe_lines),
    names = unname(column_names(data$names, body, lines, preamble, found)),
    source = list(
      path = path, call = call, tz = options$tz, start = options$start, preamble = preamble
    )
  )
  if (identical(found$separator, ",")) layout$fractions <- split_decimals(body, layout)
  layout$valued <- layout$valued[!seq_along(layout$valued) %in% layout$fractions]
  table <- laid_out_table(matrix_columns(body), rows, layout)
  check_one_recording(paste(lines, collapse = "\n"), 1, table)
  if (is.null(found$separator)) layout$whole <- table
  layout$sample <- top_rows(suppressMessages(without_footer(table, layout$valued)), n_sample_rows)
  c(layout, column_kinds(layout))
}

# read_recording() has to lay a table out to see what it holds, and hands that on with the path.
# This gives it the clock and the `call` of the reader that takes over.
layout_for <- function(layout, options, call) {
  layout$source[c("call", "tz", "start")] <- list(call, options$tz, options$start)
  for (part in intersect(c("sample", "whole"), names(layout))) {
    attr(layout[[part]], "source") <- layout$source
  }
  layout
}

# A matrix of cells whose row names are line numbers, with the attributes `separator` and
# `comment_above`, the cells of a comment just above them.
sample_cells <- function(lines, path, call) {
  used <- utils::head(which(holds_cells(lines)), n_sample_rows + max_title_rows)
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  separator <- declared_separator(lines) %||% guess_separator(lines[used])
  values <- if (length(used) == 1) split_roughly(lines[used], substr(separator, 1, 1))[[1]]
  if (length(values) > min_judged_rows) { # a series on a single line
    return(matrix(gsub("[][\"]", "", values), dimnames = list(rep(used, length(values)))))
  }
  split <- \(lines) split_lines(plain_delimiters(lines, separator), plain_separator(separator))
  above <- grep(paste0("^", comment_pattern), lines[seq_len(used[1])], perl = TRUE, value = TRUE)
  above <- gsub("^[\\s\"#/%]+|\"", "", utils::tail(above, 1), perl = TRUE)
  structure(
    split(lines[used]),
    dimnames = list(used, NULL), separator = separator,
    comment_above = if (length(above) == 1) c(split(paste0(above, " ")))
  )
}

# The decimal mark, and the `kinds` of the columns: "text", "stamps", or numbers that are "whole" or
# "decimal", if fread would make of them what parse_numbers() does.
column_kinds <- function(layout) {
  table <- top_rows(layout$sample, n_pattern_rows)
  commas <- !identical(layout$separator, ",") &&
    length(columns_where(table, \(text) any(grepl("^-?[0-9]+,[0-9]+$", text, perl = TRUE)))) > 0
  kinds <- vapply(table, function(text) {
    values <- plain_numbers(if (commas) chartr(",.", ".,", text) else text)
    plain <- !anyNA(values) && length(unique(values)) > max_codes &&
      identical(values, parse_numbers(text)) && is.null(listed_values(text))
    if (!plain) "text" else if (all(values == round(values))) "whole" else "decimal"
  }, "", USE.NAMES = FALSE)
  kinds[columns_named(table, label_words, bad_words, good_words, rhythm_words, af_words)] <- "text"
  stamps <- columns_where(table, \(text) all(grepl("[0-9]:[0-9]{2}:[0-9]{2}", text, perl = TRUE)))
  kinds[stamps] <- "stamps"
  list(kinds = if (length(layout$fractions) == 0) kinds else "text", dec = if (commas) "," else ".")
}
