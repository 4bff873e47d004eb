# Chooses the separator of delimited text, by which one fits all its lines.

# In order of preference. "" stands for runs of white space, and "\n" for one column.
separators <- c("\t", ";", "|", ",", "")

split_roughly <- function(lines, separator) {
  if (separator == "") {
    return(strsplit(trimws(lines), "\\s+", perl = TRUE))
  }
  ended <- sprintf("%s%s", gsub("^ +| +$", "", lines), separator)
  strsplit(ended, sprintf(" *[%s] *", separator), perl = TRUE)
}

# A wrong separator leaves the right one inside its cells.
is_tidy_cell <- function(text) {
  text <- sub("^[0-9]+[-/.][0-9./-]+ (?=[0-9]+:)", "", text, perl = TRUE)
  text <- sub(" ?(m?s|[AaPp][.]?[Mm][.]?|UTC|[+-][0-9:]{4,5})$", "", text, perl = TRUE)
  whole <- "[-+\u2212]?[0-9]+([.][0-9]{3})*|([0-9./-]+T)?[0-9:]+"
  one_comma <- grepl(paste0("^(", whole, "),[0-9]+([eE][-+]?[0-9]+)?$"), text, perl = TRUE)
  !grepl("\\S\\s*\t\\s*\\S|[;|]|^\\s*([-+0-9.,:]+|x) +\\S", text, perl = TRUE) &
    (one_comma | !grepl(",", text, fixed = TRUE))
}

# What a separator scores beyond its share of tidy cells. A `layout` credit, for rows of one width
# or for standing in the heading, decides only between near equals. That for a `list` of RR
# intervals in the last cell makes up for that cell, which cannot be tidy.
separator_credits <- c(layout = 0.25, list = 0.5)

# High if `separator` cuts the `probe` into tidy cells, as many on each line as in the `heading`.
separator_score <- function(separator, probe, heading) {
  cells <- split_roughly(probe, separator)
  widths <- lengths(cells)
  if (mean(widths > 1) < 0.5) {
    return(-Inf)
  }
  usual <- which.max(tabulate(widths))
  tidy <- sum(is_tidy_cell(unlist(cells)) / rep(widths, widths)) / length(probe)
  headed <- separator != "" && any(grepl(separator, heading, fixed = TRUE))
  # Under a heading such as "time,rr", a cell may be a list with a separator of its own.
  names <- if (headed && all(widths == usual)) split_roughly(heading, separator)[[1]]
  listed <- length(names) == usual && has_word(names[usual], beat_interval_words) &&
    !any(grepl("[\t;|]", names))
  tidy + separator_credits[["layout"]] * (mean(widths == usual) + headed) +
    separator_credits[["list"]] * listed
}

# The separator is judged on at most this share of the lines: the last, away from title rows.
untitled_share <- 0.7

guess_separator <- function(lines) {
  unquoted <- function(text) gsub("\"[^\"]*\"", "x", text)
  untitled <- utils::tail(lines, max(2, ceiling(untitled_share * length(lines))))
  last <- function(n) unquoted(utils::tail(untitled, n))
  probe <- last(n_probe_lines)
  heading <- heading_line(unquoted(utils::head(lines, max_title_rows)))
  scores <- vapply(separators, separator_score, 0, probe, heading)
  separator <- separators[which.max(scores)]
  is_one_column <- max(scores) == -Inf ||
    (separator == "" && has_spaced_values(probe)) ||
    (separator == "," && is_decimal_comma(last(n_pattern_rows), heading))
  if (is_one_column) "\n" else if (separator == "," && has_spaced_commas(probe)) ", " else separator
}

# "1, 0,812": a space follows the commas between cells, and not those inside numbers.
has_spaced_commas <- function(lines) {
  all(grepl(", ", lines, fixed = TRUE)) && mean(grepl("[0-9],[0-9]", lines)) > 0.5 &&
    all(is_tidy_cell(unlist(strsplit(lines, ", ", fixed = TRUE))))
}

# One value may hold spaces: a date and its time, a number and its unit, or "1 023" among values
# such as "812".
has_spaced_values <- function(lines) {
  one_value <- grepl("^\\s*\\S+( m?s)?\\s*$", lines) | is_time_text(lines)
  in_thousands <- grepl("^([1-9] )?[0-9]{3}([.,][0-9]+)?$", lines)
  mean(one_value) >= 0.5 || (mean(in_thousands) > nearly_all && !all(grepl(" ", lines)))
}

# The line above the first run of lines that start with a number, less what it has in brackets.
heading_line <- function(lines) {
  numeric <- grepl("^\\s*[-+\u2212]?[0-9]", lines)
  first <- which(numeric & c(numeric[-1], TRUE))[1]
  if (isTRUE(first > 1)) without_brackets(lines[first - 1]) else character()
}

# The single quotes of WFDB's tools become double ones, and the separator ", " a tab.
plain_delimiters <- function(text, separator) {
  text <- replace_all("'(?<![^\\s,;|]')([^'\"\n]*)'(?![^\\s,;|])", "\"\\1\"", text)
  if (separator == ", ") replace_all(", ", "\t", text) else text
}

plain_separator <- function(separator) {
  if (separator == ", ") "\t" else separator
}
