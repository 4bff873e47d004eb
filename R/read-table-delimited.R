# Splits delimited text into a matrix of cells, whose row names are line numbers.

# Separators are judged on this many lines from the end, away from title rows.
n_probe_lines <- 200

# "0,812" may be one number or two. It is two under a header with a comma, if the first counts the
# rows, or if the second is the step in the first.
is_comma_in_numbers <- function(lines, probe) {
  numeric <- grepl("^\\s*-?([0-9:./T -]*[0-9])(,[0-9]+)?\\s*$", probe)
  if (mean(numeric) < 0.8 && sum(!numeric) > 2) {
    return(FALSE)
  }
  first_value <- match(TRUE, grepl("^\\s*-?[0-9]", lines))
  if (is.na(first_value) || !any(numeric)) {
    return(FALSE)
  }
  if (first_value > 1) {
    return(!grepl(",\\s*[^ ]+( \\S+)?\\s*$", lines[first_value - 1]))
  }
  probe <- probe[numeric]
  step <- diff(suppressWarnings(as.numeric(sub(",.*", "", probe))))
  second <- as.numeric(sub(".*,", "", sub("^[^,]*$", ",0", probe)))
  follows <- function(x) isTRUE(mean(step == x) > 0.8)
  timed <- any(grepl(":", probe, fixed = TRUE)) && any(grepl("[.].*,|,[0-9]{4}", probe))
  !(timed || all(grepl("[.].*,", probe)) || follows(1) || follows(second[-1]) ||
    follows(second[-length(second)]))
}

# "" for runs of white space, and "\n" for one column.
guess_separator <- function(lines) {
  probe <- gsub("\"[^\"]*\"", "x", utils::tail(lines, n_probe_lines))
  probe <- utils::tail(probe, max(2, ceiling(length(probe) * 0.7)))
  mostly <- function(pattern) mean(grepl(pattern, probe)) >= 0.5
  for (mark in c("\t", ";", "|")) {
    if (mostly(paste0("[", mark, "]"))) {
      return(mark)
    }
  }
  spaced <- mostly("^\\s*-?[0-9]+([.,][0-9]+)?( +[^ ,]+(,[0-9]+)?)+\\s*$") &&
    !any(grepl("[a-zA-Z)],\\S", utils::head(lines, max_title_rows)))
  if (!spaced && mostly(",") && !is_comma_in_numbers(lines, probe)) {
    return(",")
  }
  # One value may hold spaces: a date and its time, or a number and its unit.
  one_value <- "^\\s*\\S+(( \\w+ [0-9]{4})? [0-9]+:\\S+)?( m?s| [AaPp][Mm]| [+-][0-9:]{4,5})?\\s*$"
  if (mostly(one_value)) "\n" else ""
}

# A quoted cell may hold line breaks. Any other lone quote is dropped.
join_quoted_lines <- function(lines, separator) {
  is_open <- function(text) nchar(gsub("[^\"]", "", text)) %% 2 == 1
  quoted <- grep("\"", lines, fixed = TRUE)
  open <- quoted[is_open(lines[quoted])]
  while (length(open) > 0) {
    starts_cell <- grepl(sprintf("(^|[%s ])\"[^\"]*$", separator), lines[open[1]])
    if (starts_cell && length(open) > 1 && open[2] - open[1] < 20) {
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

max_columns <- 500

split_cells <- function(lines, separator, path, call) {
  if (separator == "\n") {
    return(cbind(trimws(gsub("\"", "", lines, fixed = TRUE))))
  }
  # A date and its time are one cell, and so are a name and its unit.
  if (separator == "") {
    lines <- gsub("([0-9][-/.][0-9]+) ([0-9]+:)", "\\1T\\2", lines)
    lines <- gsub("([a-zA-Z]) +([[(])", "\\1\\2", lines)
  }
  with_lines <- function(f, ...) {
    connection <- textConnection(lines, encoding = "UTF-8")
    on.exit(close(connection))
    f(connection, sep = separator, quote = "\"", comment.char = "", blank.lines.skip = FALSE, ...)
  }
  width <- max(with_lines(utils::count.fields), 1, na.rm = TRUE)
  if (width > max_columns) {
    abort_avnode("format", c(
      "{.file {path}} has a line of {width} values; the limit is {max_columns} columns.",
      i = "Put one beat or sample on each line."
    ), call = call)
  }
  columns <- with_lines(
    scan,
    what = rep(list(""), width), fill = TRUE, strip.white = TRUE, na.strings = character(),
    quiet = TRUE, encoding = "UTF-8"
  )
  matrix(unlist(columns), ncol = width)
}

delimited_cells <- function(lines, path, call) {
  declared <- grepl("^\"?sep=.\"?$", lines[1], ignore.case = TRUE)
  comment <- grepl("^\\s*\"?(#|//|%)", lines, perl = TRUE)
  # Spreadsheet errors and a column named "#" are no comments.
  comment[comment] <- !grepl("^#N/A|^#[A-Z/0]+[!?]|^#\\s*[,;\t]", lines[comment])
  empty <- !grepl("[^\\s,;|\"]", lines, perl = TRUE)
  used <- which(!comment & !empty & !(declared & seq_along(lines) == 1))
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  separator <- if (declared) sub("^\"?sep=(.).*", "\\1", tolower(lines[1]))
  separator <- separator %||% guess_separator(lines[used])

  cells <- split_cells(join_quoted_lines(lines[used], separator), separator, path, call)
  rownames(cells) <- used[seq_len(nrow(cells))]
  # Some programs write the header as a comment.
  above <- utils::tail(which(comment[seq_len(used[1])]), 1)
  if (length(above) == 1) {
    text <- gsub("\"", "", sub("^[\\s\"#/%]+", "", lines[above], perl = TRUE), fixed = TRUE)
    attr(cells, "comment_above") <- drop(split_cells(paste0(text, " "), separator, path, call))
  }
  cells
}
