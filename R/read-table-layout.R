# Finds the header and the data among a table's cells. A layout is list(names, first, last).

# Title rows are looked for among this many.
max_title_rows <- 100

layout_by_words <- function(cells, words) {
  top <- utils::head(cells, max_title_rows)
  hits <- rowSums(matrix(tolower(top) %in% tolower(words), nrow(top)))
  row <- which.max(if (any(hits > 0)) hits else rowSums(top != ""))
  list(names = cells[row, ], first = row + 1, last = nrow(cells))
}

# A number, a time or a date.
is_value_text <- function(text) {
  pattern <- "^\\[?[-+\u2212]?[.,]?[0-9][-+0-9.,;|:/' eETZ]*( ?([AaPp][Mm]|m?s|Hz|UTC))?\\]?$"
  grepl(pattern, text, perl = TRUE)
}

is_missing_text <- function(text) {
  tolower(text) %in% c("", "na", "nan", "n/a", "#n/a", "null", "none", "-", "--", ".", "[]")
}

is_mistyped_number <- function(text) {
  pattern <- "^(\\p{Nd}\\S*|#\\S+[!?]|-?inf(inity)?)$"
  !is_value_text(text) & grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
}

is_wordy <- function(text) {
  grepl("^[^0-9]*\\p{L}", text, perl = TRUE) & !is_missing_text(text) & !is_mistyped_number(text)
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
  below <- top > last_heading(cells[top, numeric, drop = FALSE], is_data(top))
  first <- which.max(count(is_value_text, top) * is_data(top) * below)
  # Rows with missing or mistyped values are data too, so that they are reported and not dropped.
  n_filled <- rowSums(cells[top, , drop = FALSE] != "")
  belongs <- count(is_mistyped_number, top) > 0 | (is_data(top) & ncol(cells) == 1) |
    (count(is_value_text, top) > 0 & (is_data(top) | n_filled >= n_filled[first])) |
    (is_data(top) & rowSums(!test(is_missing_text, top)) > 0 & count(nzchar, top) > 0)
  is_text <- (numeric[1] & is_wordy(cells[top, 1])) | is_setting_row(cells[top, , drop = FALSE])
  headed <- first > 2 && names_recording(cells[first - 2, ])
  belongs <- belongs & below & (!is_text | (headed & top == first - 1))
  # Python heads its row numbers with nothing, and columns without names with their numbers.
  numbered <- n > 1 && ncol(cells) > 1 && cells[2, 1] == "0" &&
    identical(unname(cells[1, ]), c("", seq_len(ncol(cells) - 1) - 1))
  if (numbered) {
    return(list(names = character(ncol(cells)), first = 2, last = n))
  }
  while (first > 1 && belongs[first - 1]) first <- first - 1

  bottom <- seq(max(first, n - 5), n)
  belongs <- is_data(bottom) | count(is_mistyped_number, bottom) > 0
  last <- if (any(belongs)) max(bottom[belongs]) else n
  usual <- colSums(test(nzchar, probe)) >= length(probe) / 2
  needed <- if (any(numeric & usual)) numeric & usual else numeric
  list(names = header_above(cells, first, needed), first = first, last = last)
}

is_recording_name <- function(text) {
  grepl(paste0(" (", interval_words, "|", time_words, "|e[ck]g) "), name_words(text))
}

names_recording <- function(cells) {
  sum(is_wordy(cells)) > 1 && any(is_recording_name(cells)) && !any(is_value_text(cells))
}

# The row of a heading that names a recording's columns, or 0. A few rows above it may look like
# data, as "Age,67" does.
last_heading <- function(cells, is_data) {
  named <- matrix(is_recording_name(cells), nrow(cells))
  is_text <- matrix(is_wordy(cells) | cells == "", nrow(cells))
  found <- rowSums(named) > 0 & rowSums(!is_text) == 0 & c(is_data[-1], FALSE) &
    cumsum(is_data) <= 15 & !is_setting_row(cells)
  c(which(found), 0)[1]
}

# Rows such as "Sample rate: 250", "Range=" or "Sample rate,250", which name no columns.
is_setting_row <- function(cells) {
  key <- gsub("[[(][^])]*[])]", "", cells[, 1])
  value <- if (ncol(cells) > 1) cells[, 2] else ""
  alone <- rowSums(cells != "") <= 2
  is_wordy(key) & (grepl("=|:( |$)|[:,;\t] ?[0-9]", key) |
    (alone & grepl("^[0-9]", value) & !grepl(paste0("^ (", time_words, ") $"), name_words(key))))
}

header_above <- function(cells, first, numeric) {
  is_header <- function(row) {
    row >= 1 && !is_setting_row(cells[row, , drop = FALSE]) &&
      (sum(cells[row, numeric] != "") >= max(1, sum(numeric) - 1) || names_recording(cells[row, ]))
  }
  row <- first - 1
  is_title <- sum(cells[first, ] != "") > 1 && sum(cells[row, ] != "") == 1 &&
    (ncol(cells) > 2 || cells[row, 1] != "")
  if (!is_header(row) || is_title) {
    return(rep("", ncol(cells)))
  }
  if (!all(is_unit_text(cells[row, ])) || !is_header(row - 1)) {
    return(cells[row, ])
  }
  trimws(paste(cells[row - 1, ], sub("^-$", "", cells[row, ])))
}

# The `names` of a header, once they stand above the columns of `body` that they belong to.
aligned_names <- function(names, body, lines, separator) {
  width <- max(0, which(colSums(utils::head(body, n_probe_lines) != "") > 0))
  n_named <- max(0, which(nzchar(names)))
  first <- as.integer(rownames(body)[1])
  if (n_named == width - 1 && n_named > 0 && grepl("^\"[0-9]+\"", lines[first])) {
    return(c("", names)[seq_along(names)]) # write.table() gives its row names no heading
  }
  if (separator != "" || n_named <= width) {
    return(names)
  }
  # Between spaces, a name of several words has fallen apart.
  above <- utils::tail(grep("\\S", lines[seq_len(first - 1)], value = TRUE), 1)
  readings <- list(
    strsplit(trimws(above), "\\s{2,}")[[1]],
    strsplit(trimws(above), "(?<=[])])\\s+", perl = TRUE)[[1]]
  )
  fitting <- Find(function(parts) length(parts) == width, readings)
  c(fitting, character(length(names)))[seq_along(names)]
}
