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

# The lines of a text file's first block, or NULL for a workbook or a MATLAB file.
top_lines <- function(path, options) {
  if (is.null(excel_format(path)) && !is_matlab(path)) {
    suppressMessages(read_text_lines(path, encoding = options$encoding, max_blocks = 1))
  }
}

# A list of the `sample` as a table of text, its `source`, `separator` and `encoding`, the column
# `names`, the columns that are `fractions` split off by a decimal comma, those that are `valued`
# (with numbers or times), and their column_kinds(). A workbook or a single line is there `whole`.
table_layout <- function(path, options, lines = top_lines(path, options)) {
  source <- list(path = path, tz = options$tz, start = options$start)
  if (is_matlab(path)) {
    return(matlab_layout(source, options))
  }
  top <- if (is.null(excel_format(path))) text_cells(lines, path) else excel_cells(path, options)
  bare <- without_bare_preamble(top$cells[rowSums(top$cells != "") > 0, , drop = FALSE])
  data <- if (nrow(bare$cells) > 0) find_data(bare$cells)
  if (is.null(data)) abort_avnode("format", "{.file {path}} holds no rows of numbers.")
  body <- bare$cells[data$first:nrow(bare$cells), , drop = FALSE]
  rows <- as.integer(rownames(body))
  source$preamble <- bare$preamble %||% utils::head(top$lines, min(max_preamble_lines, rows[1] - 1))
  layout <- list(
    source = source, separator = top$separator, encoding = options$encoding,
    names = unname(column_names(data$names, body, source$preamble, top))
  )
  if (identical(top$separator, ",")) layout$fractions <- split_decimals(body, layout)
  layout$valued <- data$valued[!seq_along(data$valued) %in% layout$fractions]
  table <- laid_out_table(matrix_columns(body), rows, layout)
  check_one_recording(paste(top$lines, collapse = "\n"), 1, table)
  if (is.null(top$separator)) layout$whole <- table
  layout$sample <- top_rows(suppressMessages(without_footer(table, layout$valued)), n_sample_rows)
  c(layout, column_kinds(layout))
}

# The top of a table: a matrix of `cells` whose row names are line numbers, and its `lines`. Text
# also has its `separator`, and as `comment_above` the cells of a comment just above them.
text_cells <- function(lines, path) {
  used <- utils::head(which(holds_cells(lines)), n_sample_rows + max_title_rows)
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.")
  separator <- declared_separator(lines) %||% guess_separator(lines[used])
  values <- if (length(used) == 1) split_roughly(lines[used], substr(separator, 1, 1))[[1]]
  if (length(values) > min_judged_rows) { # a series on a single line
    cells <- matrix(gsub("[][\"]", "", values), dimnames = list(rep(used, length(values))))
    return(list(cells = cells, lines = lines))
  }
  split <- \(lines) split_lines(plain_delimiters(lines, separator), plain_separator(separator))
  above <- grep(paste0("^", comment_pattern), lines[seq_len(used[1])], perl = TRUE, value = TRUE)
  above <- gsub("^[\\s\"#/%]+|\"", "", utils::tail(above, 1), perl = TRUE)
  list(
    cells = structure(split(lines[used]), dimnames = list(used, NULL)), lines = lines,
    separator = separator, comment_above = if (length(above) == 1) c(split(paste0(above, " ")))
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

# Header and footer --------------------------------------------------------------------------------

# A number, a list of numbers, a time or a date.
is_value_text <- function(text) {
  grepl(paste0(
    "^[[(]?[-+\u2212]?[.,]?[0-9](?:[-+0-9.,;|:/' eETZ]|(?<=[,;| ])(?:None|NaN|nan|null|NA))*",
    "(?: ?(?:[AaPp][Mm]|m?s|Hz|UTC))?[])]?$"
  ), text, perl = TRUE)
}

# A date or a time that holds words, such as "15 Mar 2024" or "9:30 p.m.".
is_worded_time <- function(text) {
  found <- grepl("[0-9].*[0-9]{2}", text, perl = TRUE) & !is_value_text(text)
  if (any(found)) found[found] <- is_date_text(text[found]) | is_time_text(text[found])
  found
}

is_mistyped_number <- function(text) {
  pattern <- "^(\\p{Nd}\\S*|#\\S+[!?]|-?inf(inity)?)$"
  !is_value_text(text) & grepl(pattern, fold_case(text), perl = TRUE)
}

without_brackets <- function(text) {
  gsub("[[(][^])]*[])]", "", text)
}

is_wordy <- function(text) {
  grepl("^[^0-9]*\\p{L}", text, perl = TRUE) & !is_missing_text(text) & !is_mistyped_number(text)
}

count_cells <- function(cells, test) {
  rowSums(matrix(test(c(cells)), nrow(cells)))
}

# The `valued` columns, the `first` row with values in them, and the `names` above it; or NULL.
find_data <- function(cells) {
  n <- nrow(cells)
  # The second half is clear of title rows. The probe is turned, to count the cells of each column.
  probe <- unique(round(seq(min(n, n %/% 2 + 1), n, length.out = n_probe_lines)))
  probe <- t(cells[probe, , drop = FALSE])
  top <- utils::head(cells, max_title_rows)
  for (j in which(is_worded_time(probe[, 1]))) {
    probe[j, is_worded_time(probe[j, ])] <- "0:00"
    top[is_worded_time(top[, j]), j] <- "0:00"
  }
  n_values <- count_cells(probe, is_value_text)
  valued <- n_values > 0 & n_values >= count_cells(probe, Negate(is_missing_text)) / 2
  if (!any(valued)) {
    return(NULL)
  }
  # Python heads its row numbers with nothing, and columns without names with their numbers.
  numbered <- n > 1 && ncol(cells) > 1 && cells[2, 1] == "0"
  if (numbered && identical(unname(cells[1, ]), c("", seq_len(ncol(cells) - 1) - 1))) {
    return(list(valued = valued, first = 2, names = character(ncol(cells))))
  }
  first <- first_data_row(top, valued)
  usual <- valued & count_cells(probe, nzchar) >= ncol(probe) / 2
  names <- header_above(top, first, if (any(usual)) usual else valued)
  list(valued = valued, first = first, names = names)
}

# Rows such as "Age,67" look like data. Up to this many may stand above a recording's heading.
max_setting_rows <- 15

first_data_row <- function(top, valued) {
  count <- function(test) count_cells(top[, valued, drop = FALSE], test)
  row <- seq_len(nrow(top))
  n_values <- count(is_value_text)
  is_data <- n_values + count(is_missing_text) == sum(valued)
  is_heading <- count(is_recording_name) > 0 & count(\(x) is_wordy(x) | x == "") == sum(valued) &
    c(is_data[-1], FALSE) & cumsum(is_data) <= max_setting_rows &
    !is_setting_row(top[, valued, drop = FALSE])
  below <- row > c(which(is_heading), 0)[1]
  first <- which.max(n_values * is_data * below)
  # Rows with missing or mistyped values are data too, so that they are reported and not dropped.
  n_filled <- rowSums(top != "")
  is_lone_cell <- is_data & ncol(top) == 1
  has_values <- n_values > 0 & (is_data | n_filled >= n_filled[first])
  lacks_values <- is_data & count_cells(top, Negate(is_missing_text)) > 0 & count(nzchar) > 0
  belongs <- count(is_mistyped_number) > 0 | is_lone_cell | has_values | lacks_values
  is_text <- (valued[1] & is_wordy(top[, 1])) | is_setting_row(top)
  headed <- first > 2 && names_recording(top[first - 2, ])
  belongs <- belongs & below & (!is_text | (headed & row == first - 1))
  max(0, which(!belongs & row < first)) + 1
}

without_footer <- function(table, valued) {
  rows <- max(1, nrow(table) - max_footer_rows):nrow(table)
  cells <- do.call(cbind, lapply(unname(table)[which(valued)], \(x) time_text(x[rows])))
  is_data <- count_cells(cells, \(x) is_value_text(x) | is_missing_text(x) | is_worded_time(x))
  belongs <- is_data == ncol(cells) | count_cells(cells, is_mistyped_number) > 0
  if (!any(belongs) || belongs[length(rows)]) {
    return(table)
  }
  last <- max(rows[belongs])
  inform_table(table, "Passing over the text from line {table_lines(table)[last + 1]} of
    {.file {path}}, below its data.")
  table_rows(table, seq_len(last))
}

is_recording_name <- function(text) {
  has_word(text, interval_words, time_words, "e[ck]g")
}

names_recording <- function(cells) {
  sum(is_wordy(cells)) > 1 && any(is_recording_name(cells)) && !any(is_value_text(cells))
}

# Rows such as "Sample rate: 250", "Range=" or "Sample rate,250", which name no columns.
is_setting_row <- function(cells) {
  key <- without_brackets(cells[, 1])
  value <- if (ncol(cells) > 1) cells[, 2] else ""
  alone <- rowSums(cells != "") <= 2
  is_assignment <- grepl("=|:( |$)|[:,;\t] ?[0-9]", key)
  names_time <- grepl(paste0("^ (", time_words, ") $"), name_words(key))
  is_wordy(key) & (is_assignment | (alone & grepl("^[0-9]", value) & !names_time))
}

is_unit_text <- function(text) {
  units <- "m?s|m?sec|(milli)?seconds|hh:mm\\S*|hz|bpm|(m|u|mc|\u00b5|\u03bc)?v|-|"
  grepl(paste0("^([[(].*[])]|", units, ")$"), fold_case(text))
}

# The names in the row above `first`, joined to those above them if they are only units.
header_above <- function(cells, first, valued) {
  is_header <- function(row) {
    row >= 1 && !is_setting_row(cells[row, , drop = FALSE]) &&
      (sum(cells[row, valued] != "") >= max(1, sum(valued) - 1) || names_recording(cells[row, ]))
  }
  row <- first - 1
  is_title <- sum(cells[first, ] != "") > 1 && sum(cells[row, ] != "") == 1 &&
    (ncol(cells) > 2 || cells[row, 1] != "")
  if (!is_header(row) || is_title) {
    character(ncol(cells))
  } else if (all(is_unit_text(cells[row, ])) && is_header(row - 1)) {
    trimws(paste(cells[row - 1, ], sub("^-$", "", cells[row, ])))
  } else {
    cells[row, ]
  }
}

# The names of the columns of `body`: from the preamble, the `header`, or a comment.
column_names <- function(header, body, preamble, top) {
  probe <- utils::head(body, n_probe_lines)
  width <- max(which(colSums(probe != "") > 0))
  n_named <- max(0, which(nzchar(header)))
  first <- as.integer(rownames(body)[1])
  names <- preamble_names(preamble, max(count_cells(probe, is_value_text))) %||% if (n_named == 0) {
    if (length(top$comment_above) == ncol(body) && ncol(body) > 1) top$comment_above
  } else if (ncol(body) == 1 && sum(grepl("^[^,]+,\\S", preamble)) > 1 && grepl(",", header)) {
    "" # the last of several "key,value" lines names no column
  } else if (n_named == width - 1 && grepl("^\"[0-9]+\"", top$lines[first])) {
    c("", header) # write.table() gives its row names no heading
  } else if (identical(top$separator, "") && n_named > width) {
    # Between spaces, a name of several words has fallen apart.
    above <- trimws(utils::tail(grep("\\S", top$lines[seq_len(first - 1)], value = TRUE), 1))
    readings <- lapply(c("\\s{2,}", "(?<=[])])\\s+"), \(gap) strsplit(above, gap, perl = TRUE)[[1]])
    Find(function(parts) length(parts) == width, readings)
  } else {
    header
  }
  c(names, character(ncol(body)))[seq_len(ncol(body))]
}
