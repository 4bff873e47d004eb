# How delimited text falls into cells.

# Separator ----------------------------------------------------------------------------------------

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

# Decimal commas -----------------------------------------------------------------------------------

# Whether commas mark decimals, separate cells, or both.

# A sign counts once more than this share of the rows show it, which stray rows do not reach. A
# tenth of all fractions begin with 0, and a tenth end in it.
min_sign_shares <- c(leading_zero = 0.005, shortened = 0.02)
# This many lines, or this share of them, may be titles and not numbers.
max_titles <- c(lines = 2, share = 0.2)

# No whole number is written as "05".
has_leading_zeros <- function(digits) {
  mean(grepl("^0[0-9]", digits)) > min_sign_shares[["leading_zero"]]
}

# "0,812" may be one number or two. The digits decide where they can, and else the heading.
is_decimal_comma <- function(lines, heading) {
  pattern <- "^\\s*([-\u2212]?[0-9:./T -]*[0-9])(?:,([0-9]+))?(?:[eE][-+]?[0-9]+)?(?: ?m?s)?\\s*$"
  numeric <- grepl(pattern, lines, perl = TRUE)
  enough <- any(numeric) && sum(!numeric) <= max(max_titles * c(1, length(lines)))
  if (!enough || any(grepl(",-[0-9]", lines))) {
    return(FALSE)
  }
  whole <- sub(pattern, "\\1", lines[numeric], perl = TRUE)
  digits <- sub(pattern, "\\2", lines[numeric], perl = TRUE)
  # Before a decimal comma, a point can only group thousands or be part of a date.
  pointed <- grepl("[.][0-9]+$", whole)
  if (any(pointed & !grepl("^-?[1-9][0-9]{0,2}([.][0-9]{3})+$", whole))) {
    return(FALSE)
  }
  lacks_commas <- mean(digits == "") > min_sign_shares[["shortened"]]
  one <- has_leading_zeros(digits) || lacks_commas || any(whole == "-0")
  two <- are_two_columns(whole[digits != ""], digits[digits != ""])
  if (one != two) {
    return(one)
  }
  # Values such as "0,461" are seconds, under any title that only happens to hold a comma.
  if (all(whole %in% 0:2)) heading <- heading[is_recording_name(sub(".*,", "", heading))]
  if (length(heading) == 0) {
    return(one || !all(pointed))
  }
  # "Beat,RR" names two columns, and "RR, ms" one.
  names <- split_roughly(heading, ",")[[1]]
  length(names) <= 1 || is_unit_text(sub("^in ", "", names[length(names)]))
}

# Among this many different fractions, of this many different whole parts, one would begin with 0.
min_unpadded <- c(fractions = 40, wholes = 4)
# A counter or a running time has the expected step in over this share of its rows, despite gaps.
min_counted_share <- 0.8
# Devices average the heart rate, so its log may be this far from that of one RR interval's rate.
max_log_rate_error <- 0.3

# Whether the `digits` after the commas are unlike fractions, or the `whole` parts count them.
are_two_columns <- function(whole, digits) {
  step <- diff(suppressWarnings(as.numeric(whole)))
  values <- as.numeric(digits)
  rises_by <- function(x) length(step) > 2 && isTRUE(mean(step == x) > min_counted_share)
  is_counted <- rises_by(1) || rises_by(values[-1]) || rises_by(values[-length(values)])
  # Fractions are all of one length, or else end in no 0.
  shortened <- mean(nchar(digits) != max(0, nchar(digits))) > min_sign_shares[["shortened"]]
  ragged <- shortened && any(grepl(".0$", digits))
  unpadded <- all(lengths(list(unique(digits), unique(whole))) >= min_unpadded) &&
    !any(startsWith(digits, "0"))
  with_rate <- mostly(abs(log(abs(values * plain_numbers(whole)) / 60000)) < max_log_rate_error)
  any(is_counted, ragged, unpadded, with_rate)
}

# Where commas both separate cells and mark decimals, the rows of `body` have more cells than the
# header has names. Returns the columns that are fractions, or refuses the table.
split_decimals <- function(body, layout) {
  n_named <- max(0, which(nzchar(layout$names)))
  probe <- utils::head(body, n_pattern_rows)
  width <- max.col(cbind(TRUE, probe != ""), "last") - 1
  if (mean(width > n_named) <= 0.5) {
    return(NULL)
  }
  is_digits <- apply(probe, 2, function(text) all(grepl("^[0-9]*$", text)) && any(nzchar(text)))
  fractions <- Filter(function(j) {
    signs <- c(has_leading_zeros(probe[, j]), mostly(probe[, j - 1] %in% c("0", "-0", "1")))
    # Without a header to count by, only both signs together mark a fraction.
    all(grepl("^-?[0-9]+$|:[0-9]+$", probe[, j - 1])) && sum(signs) > (n_named == 0)
  }, setdiff(which(is_digits), 1))
  explained <- n_named == 0 || all(width == n_named + length(fractions))
  if (explained && !any(diff(fractions) == 1)) {
    return(fractions)
  }
  extra <- probe[, -seq_len(n_named)]
  several <- any(width != width[1]) && are_intervals(parse_numbers(extra[extra != ""]))
  if (several || any(parse_numbers(c(extra)) %in% padding) || !any(is_digits[-1])) {
    return(NULL)
  }
  abort_avnode("format", c(
    "Line {rownames(body)[which(width > n_named)[1]]} of {.file {layout$source$path}} has more
     values than its header has names, so its commas may mark both decimals and columns.",
    i = "Save it with semicolons between the columns, or give every column a name."
  ))
}

# Cells --------------------------------------------------------------------------------------------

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
