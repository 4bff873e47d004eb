# Splits lines of text into cells, for tables and sheets.

# The separator that a first line such as "sep=;" declares, or NULL.
declared_separator <- function(lines) {
  if (grepl("^\"?[Ss][Ee][Pp]=.\"?$", lines[1])) sub("^\"?...=(.).*", "\\1", lines[1])
}

# Spreadsheet errors and a column named "#" are no comments.
comment_pattern <- "(?!#N/A|#[A-Z/0]+[!?]|#\\h*[,;\t]\\h*[^,;\t ])\\h*\"?(?:#|//|%)"
no_cells_pattern <- paste0(
  "(?m)^(?![0-9])(?:", comment_pattern, "|[\\h,;|\"]*$|\"?[Ss][Ee][Pp]=.\"?$)"
)

holds_cells <- function(lines) {
  by_distinct(lines, function(distinct) !grepl(no_cells_pattern, distinct, perl = TRUE))
}

# A wider line is a whole series laid on its side.
max_columns <- 500
# Two lone quotes that are further apart than this have nothing to do with each other.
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
