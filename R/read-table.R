# The one way in for tables: RR files, ECG samples, atrial rate trends and cohort sheets.

# Title rows are looked for among this many.
max_title_rows <- 100

# A data frame of strings. Without a header its names are empty. The attribute `lines` gives each
# row's line in the file. `header` lists words that mark the header row,
# for tables that may hold no numbers.
read_table <- function(path, call = caller_env(), header = NULL, sheet = NULL, lines = NULL) {
  cells <- if (is.null(excel_format(path))) {
    delimited_cells(lines %||% read_text_lines(path, call), path, call)
  } else {
    excel_cells(path, sheet, call)
  }
  comment_above <- attr(cells, "comment_above")
  filled <- cells != ""
  cells <- cells[rowSums(filled) > 0, , drop = FALSE]
  if (nrow(cells) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  cells <- with_numeric_months(cells)

  layout <- if (is.null(header)) layout_by_values(cells) else layout_by_words(cells, header)
  if (layout$last < nrow(cells)) {
    inform_avnode("inferred", "Passing over the text from line {rownames(cells)[layout$last + 1]}
      of {.file {path}}, below its data.")
  }
  if (layout$first > layout$last && is.null(header)) {
    abort_avnode("format", "{.file {path}} holds no rows of numbers.", call = call)
  }
  if (!any(nzchar(layout$names)) && length(comment_above) == ncol(cells) && ncol(cells) > 1) {
    layout$names <- comment_above
  }
  body <- cells[seq_len(layout$last - layout$first + 1) + layout$first - 1, , drop = FALSE]
  kept <- which(nzchar(layout$names) | colSums(body != "") > 0)
  structure(
    lapply(kept, function(j) unname(body[, j])),
    names = unname(layout$names[kept]), row.names = c(NA, -nrow(body)), class = "data.frame",
    lines = as.integer(rownames(body))
  )
}

layout_by_words <- function(cells, words) {
  top <- utils::head(cells, max_title_rows)
  hits <- rowSums(matrix(tolower(top) %in% tolower(words), nrow(top)))
  row <- which.max(if (any(hits > 0)) hits else rowSums(top != ""))
  list(names = cells[row, ], first = row + 1, last = nrow(cells))
}

# A number, a time or a date.
is_value_text <- function(text) {
  grepl("^[-+\u2212]?[.,]?[0-9][-+0-9.,:/' eETZ]*( ?([AaPp][Mm]|m?s|Hz|UTC))?$", text, perl = TRUE)
}

is_missing_text <- function(text) {
  tolower(text) %in% c("", "na", "nan", "n/a", "#n/a", "null", "none", "-", "--", ".")
}

# The data are the rows that have values in the columns that mostly hold values.
layout_by_values <- function(cells) {
  n <- nrow(cells)
  test <- function(f, rows, columns = TRUE) matrix(f(cells[rows, columns]), length(rows))
  probe <- unique(round(seq(min(n, n %/% 2 + 1), n, length.out = n_probe_lines)))
  n_values <- colSums(test(is_value_text, probe))
  numeric <- n_values > 0 & n_values >= colSums(!test(is_missing_text, probe)) / 2
  if (!any(numeric)) {
    return(list(first = n + 1, last = n))
  }
  is_data <- function(rows) {
    rowSums(!test(is_value_text, rows, numeric) & !test(is_missing_text, rows, numeric)) == 0
  }
  count <- function(f, rows) rowSums(test(f, rows, numeric))
  top <- seq_len(min(n, max_title_rows))
  first <- which.max(count(is_value_text, top) * is_data(top))
  # Rows with missing or mistyped values are data too, so that they are reported and not dropped.
  n_filled <- rowSums(cells[top, , drop = FALSE] != "")
  belongs <- count(is_mistyped_number, top) > 0 | (is_data(top) & ncol(cells) == 1) |
    (count(is_value_text, top) > 0 & (is_data(top) | n_filled >= n_filled[first])) |
    (is_data(top) & rowSums(!test(is_missing_text, top)) > 0 & count(nzchar, top) > 0)
  while (first > 1 && belongs[first - 1]) first <- first - 1

  bottom <- seq(max(first, n - 5), n)
  belongs <- is_data(bottom) | count(is_mistyped_number, bottom) > 0
  last <- if (any(belongs)) max(bottom[belongs]) else n
  list(names = header_above(cells, first, numeric), first = first, last = last)
}

is_mistyped_number <- function(text) {
  pattern <- "^(\\p{Nd}\\S*|#\\S+[!?]|-?inf(inity)?)$"
  !is_value_text(text) & grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
}

header_above <- function(cells, first, numeric) {
  is_header <- function(row) row >= 1 && sum(cells[row, numeric] != "") >= max(1, sum(numeric) - 1)
  row <- first - 1
  if (!is_header(row) || (sum(cells[first, ] != "") > 1 && sum(cells[row, ] != "") == 1)) {
    return(rep("", ncol(cells)))
  }
  units <- grepl("^([[(].*[])]|m?s|m?sec|seconds|hz|bpm|[mu]?v|-|)$", tolower(cells[row, ]))
  if (!all(units) || !is_header(row - 1)) {
    return(cells[row, ])
  }
  trimws(paste(cells[row - 1, ], sub("^-$", "", cells[row, ])))
}

# Rewrites dates such as "15 Mar 2024" as "2024-03-15", in the columns that end with one.
with_numeric_months <- function(cells) {
  pattern <- "^([0-9]{1,2})[ -](%s)[a-z]*[ -]([0-9]{4})"
  any_month <- sprintf(pattern, paste(month.abb, collapse = "|"))
  for (j in grep(any_month, cells[nrow(cells), ], ignore.case = TRUE)) {
    for (month in 1:12) {
      numeric <- sprintf("\\3-%02d-\\1", month)
      cells[, j] <- sub(sprintf(pattern, month.abb[month]), numeric, cells[, j], ignore.case = TRUE)
    }
  }
  cells
}

# The words of each column's name, in lower case and between spaces.
column_words <- function(table) {
  spaced <- gsub("([a-z])([A-Z][a-z])", "\\1 \\2", names(table))
  paste0(" ", trimws(gsub("[^a-z0-9]+", " ", tolower(spaced))), " ")
}

# The columns with one of the words in `pattern`.
columns_named <- function(table, pattern) {
  grep(paste0(" (", pattern, ") "), column_words(table))
}

# The column that the user's `column`, a name or a number, points to.
chosen_column <- function(table, column, path, arg = caller_arg(column), call = caller_env()) {
  if (!is.character(column)) {
    return(check_number(column, 1, ncol(table), whole = TRUE, arg = arg, call = call))
  }
  found <- match(tolower(check_string(column, arg, call)), tolower(names(table)))
  if (is.na(found)) {
    abort_avnode("column", c(
      "{.file {path}} has no column {.val {column}}.",
      i = "Its columns are {.val {names(table)}}."
    ), call = call)
  }
  found
}

describe_column <- function(table, column) {
  name <- names(table)[column]
  if (nzchar(name)) sprintf("column \"%s\"", name) else paste("column", column)
}
