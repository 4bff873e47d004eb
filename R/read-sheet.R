# The one reader of the tables that users write: the sheets of cohorts and tilt studies, edits and
# diaries. What has one sensible reading is read that way, what has two is refused with its row, and
# what is not used is named once.

# `sheet` is a file or a data frame. `columns` is a named list: each column that the caller knows,
# with its other spellings. Headings match whole, whatever their case and punctuation.
#
# Returns a data frame that starts with all of `columns`, as text with "" for an empty or absent
# cell. The sheet's other columns follow under their own headings. It has the attributes of
# sheet_cells(), and the `headings` of those of `columns` that it has.
read_sheet <- function(sheet, columns, required = character(), encoding = NULL,
                       arg = caller_arg(sheet)) {
  force(arg)
  cells <- sheet_cells(sheet, columns, encoding, arg)
  found <- sheet_columns(names(cells), columns, arg)
  absent <- setdiff(required, names(found))
  if (length(absent) > 0) {
    abort_avnode("argument", c(
      "{.arg {arg}} has no column {.field {absent}}.",
      i = "Its columns are {.val {names(cells)}}."
    ))
  }
  own <- rlang::rep_named(names(columns), list(character(nrow(cells))))
  own[names(found)] <- lapply(as.list(cells)[found], cell_text)
  others <- lapply(as.list(cells)[setdiff(which(nzchar(names(cells))), found)], function(x) {
    if (is.factor(x)) levels(x) <- normal_text(levels(x))
    if (is.character(x)) with_plain_dates(trimws(normal_text(x))) else x
  })
  structure(
    list2DF(c(own, others), nrow(cells)),
    where = attr(cells, "where"), folder = attr(cells, "folder"), unused = attr(cells, "unused"),
    headings = rlang::set_names(names(cells)[found], names(found))
  )
}

cell_text <- function(x) {
  trimws(normal_text(time_text(x)))
}

# A sheet's columns under their headings, as a data frame that passes through again unchanged. Its
# attributes are `where` each row stands ("Line 3" or "Row 2"), the `folder` that its file names
# start from, and sentences on what the file holds besides, which is `unused`.
sheet_cells <- function(sheet, columns, encoding, arg) {
  check_encoding(encoding)
  if (!is.data.frame(sheet)) {
    if (!rlang::is_string(sheet)) abort_argument(arg, "a file name or a data frame", sheet)
    sheet <- sheet_file_cells(check_file(sheet, arg), columns, encoding)
  }
  # A part of a larger sheet keeps the user's own line numbers.
  where <- attr(sheet, "where")
  structure(
    rlang::set_names(c(sheet), trimws(normal_text(names(sheet)))),
    class = "data.frame", row.names = seq_len(nrow(sheet)),
    where = if (length(where) == nrow(sheet)) where else sprintf("Row %d", seq_len(nrow(sheet))),
    folder = attr(sheet, "folder") %||% getwd(), unused = attr(sheet, "unused")
  )
}

# Headings ----------------------------------------------------------------------------------------

# The usual spellings of the columns that several sheets have.
sheet_spellings <- list(
  patient = c("patient id", "subject", "subject id"), file = c("file name", "filename", "path"),
  start = c(
    "start time", "starttime", "start date time", "start datetime", "start date and time",
    "start clock", "start clock time"
  ),
  end = c("end time", "endtime", "stop", "stop time", "finish", "finish time"),
  date = "start date", afr = c("afr file", "afr trend", "afr path", "afr rate")
)

# Spellings that count only where a sheet has none of a column's others. The first is preferred.
fallback_spellings <- list(
  patient = c(
    outer(
      c("patient", "subject", "participant", "pat", "pt", "subj", "person", "case"),
      c(" id", "id", " no", " nr", " number", " code", " identifier", " name"), paste0
    ),
    "participant", "usubjid", "pid", "id", "record id", "study id", "mrn"
  ),
  from = c("start time", "from time", "begin time", "time from", "onset"),
  to = c("end time", "to time", "stop time", "time to", "finish"),
  period = c("activity", "state", "event"),
  date = c("recording date", "date of recording", "holter date")
)

# Only these columns hold a quantity, so that their heading may end in a unit or a format.
measured_columns <- c(
  "start", "end", "from", "to", "duration", "clock", "afr", "bedtime", "waking", "date", "end_date",
  "night"
)

heading_words <- function(headings) {
  trimws(name_words(headings))
}

# The `words` of each heading, its `stem` without a last unit or format, and that `unit`, or the
# `format` without punctuation, such as "ddmmyyyy".
heading_parts <- function(headings) {
  words <- heading_words(headings)
  units <- c(
    s = "s|secs?|seconds?", min = "mins?|minutes?", h = "h|hours?", ms = "ms", hz = "hz",
    "(?:(?:yy|dd|hh?|mm|ss|24 ?h|utc|gmt|am pm|d m|m d) ?)+"
  )
  any_unit <- paste0("(", units, ")", collapse = "|")
  part <- captured(sprintf("^(.+?)(?: in)? (?:%s)$", any_unit), words)
  stated <- !is.na(part[, 1])
  unit <- names(units)[max.col(part[, -1, drop = FALSE] != "", "first")]
  list(
    words = words, stem = ifelse(stated, part[, 1], words), unit = ifelse(stated, unit, ""),
    format = ifelse(stated, gsub(" ", "", part[, ncol(part)], fixed = TRUE), "")
  )
}

# How each heading, in the rows, matches each of `columns`: 3 as its name, 2 as another spelling, up
# to 1 as a fallback, or 0.
heading_matches <- function(headings, columns) {
  parts <- heading_parts(headings)
  do.call(cbind, Map(function(name, spellings) {
    own <- chartr("_", " ", name)
    stem <- if (name %in% measured_columns) parts$stem else parts$words
    spellings <- c(own, spellings, sheet_spellings[[name]])
    fallback <- pmax(1 / match(stem, fallback_spellings[[name]]), 0, na.rm = TRUE)
    (parts$words == own) + ifelse(parts$words %in% spellings | stem %in% spellings, 2, fallback)
  }, names(columns), columns))
}

# The positions of those of `columns` that are among the `headings`.
sheet_columns <- function(headings, columns, arg) {
  matches <- heading_matches(headings, columns)
  # One column's own name is no spelling of another.
  matches[rowSums(matches == 3) > 0 & matches < 3] <- 0
  found <- integer()
  for (name in names(columns)) {
    match <- replace(matches[, name], found, 0)
    best <- which(match > 0 & match == max(0, match))
    if (length(best) > 1) {
      abort_avnode("manifest", c(
        "{.arg {arg}} has more than one column '{name}': {.val {headings[best]}}.",
        i = "Rename or remove all but one."
      ))
    }
    if (length(best) == 1) found[name] <- best
  }
  found
}

# Files -------------------------------------------------------------------------------------------

# The columns of a sheet's file, named by its header: the row that names most of `columns`.
sheet_file_cells <- function(path, columns, encoding) {
  refuse_foreign_format(path, first_bytes(path))
  is_text <- is.null(excel_format(path))
  found <- if (is_text) text_sheet(path, columns, encoding) else workbook_sheet(path, columns)
  cells <- found$cells
  header <- which.max(count_named(cells, columns))
  filled <- which(rowSums(cells != "") > 0)
  rows <- filled[filled > header]
  if (is_text) check_row_widths(cells, header, rows, found$separator, path)
  table <- lapply(seq_len(ncol(cells)), function(j) unname(cells[rows, j]))
  headings <- unname(cells[header, ])
  # write.csv() numbers the rows in a column without a heading.
  is_blank <- vapply(table, \(x) all(x == "") || all(x == seq_along(x)), NA)
  headings <- ifelse(headings == "" & !is_blank, paste("column", seq_along(table)), headings)
  passed <- sort(c(found$comments, as.integer(rownames(cells)[filled[filled < header]])))
  name <- quoted_list(basename(path))
  structure(
    list2DF(rlang::set_names(table, headings), length(rows)),
    where = sprintf("Line %s", rownames(cells)[rows]), folder = dirname(normalizePath(path)),
    unused = c(
      not_used("tab", found[["other_tabs"]], name),
      not_used("line", passed, name, "taken for a title or a comment")
    )
  )
}

# How many of `columns` each row at the top of the matrix `cells` names.
count_named <- function(cells, columns) {
  top <- utils::head(cells, max_title_rows)
  rowSums(rowsum(heading_matches(c(top), columns), c(row(top))) > 0)
}

# The `cells` of a text file, with line numbers as row names, and the lines that are `comments`. Its
# `separator` is the one under which a line names most columns.
text_sheet <- function(path, columns, encoding) {
  lines <- read_text_lines(path, encoding)
  used <- which(holds_cells(lines))
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.")
  top <- utils::head(lines[used], max_title_rows)
  separators <- declared_separator(lines) %||% c("\t", ";", ",", "|", "")
  hits <- vapply(separators, \(separator) max(count_named(split_lines(top, separator), columns)), 0)
  is_one_column <- max(hits) == 1 && !grepl("[\t;,|]", top[1])
  # Where no heading is known, one that the first line has is the best guess.
  if (max(hits) == 0) hits <- vapply(separators, grepl, NA, top[1], fixed = TRUE) & separators != ""
  # Spaces separate cells only where nothing else does.
  separator <- if (is_one_column) "\n" else separators[which.max(hits - (separators == "") / 2)]
  cells <- split_lines(lines[used], separator)
  rownames(cells) <- used
  comments <- grep(paste0("^", comment_pattern), lines, perl = TRUE)
  list(cells = cells, comments = comments, separator = separator)
}

# The same for a workbook, with the names of its `other_tabs`. The tab whose header names most
# columns is read, so that one workbook can hold a sheet and its diary.
workbook_sheet <- function(path, columns) {
  tabs <- excel_sheets(path, NULL)
  tops <- lapply(tabs, \(tab) excel_text(utils::head(tab, max_title_rows)))
  hits <- vapply(tops, \(top) max(count_named(top, columns)), 0)
  best <- which(hits == max(hits))
  if (length(best) > 1 && max(hits) > 0) {
    abort_avnode("manifest", c(
      "The tabs {.val {names(best)}} of {.file {path}} could each be the table that is meant.",
      i = "Put all lines in one tab, or save the right tab as a file of its own."
    ))
  }
  cells <- excel_text(tabs[[best[1]]])
  is_comment <- grepl(excel_comment_pattern, cells[, 1])
  if (all(is_comment)) abort_avnode("format", "{.file {path}} holds no data.")
  cells <- cells[!is_comment, , drop = FALSE]
  list(cells = cells, comments = which(is_comment), other_tabs = names(tabs)[-best[1]])
}

# A decimal comma between commas moves every later cell, even if the last of them is empty.
check_row_widths <- function(cells, header, rows, separator, path) {
  widths <- attr(cells, "widths") %||% rep(ncol(cells), nrow(cells))
  wide <- Filter(function(row) {
    digits <- grepl("^[0-9]+$", cells[row, ])
    any(cells[row, -seq_len(widths[header])] != "") ||
      (separator == "," && any(digits[-1] & digits[-length(digits)]))
  }, rows[widths[rows] > widths[header]])
  if (length(wide) > 0) {
    abort_avnode("manifest", c(
      "Line {rownames(cells)[wide[1]]} of {.file {path}} has {widths[wide[1]]} cells, but its header
       has {widths[header]}.",
      x = if (length(wide) > 1) "The same goes for line {rownames(cells)[wide[-1]]}.",
      i = "Write decimals with a point (6.5), and put text that holds a separator in quotes."
    ))
  }
}

# Names, and what is not used ---------------------------------------------------------------------

quoted_list <- function(text) {
  paste0("'", text, "'", collapse = " and ")
}

# Names have the same key if they differ only in case, or in what `ignore` matches: by default
# spaces and leading zeros.
name_keys <- function(names, ignore = "(?<![0-9.,])0+(?=[0-9])|[\\h_]") {
  gsub(ignore, "", fold_case(names), perl = TRUE)
}

# A longer list in a sentence is cut short.
max_listed <- 20

listed <- function(items) {
  more <- length(items) - max_listed
  paste0(toString(utils::head(items, max_listed)), if (more > 0) sprintf(" and %d more", more))
}

# Such as "Not used: lines 3, 4 of the diary (no time).", or nothing without `items`.
not_used <- function(noun, items, owner, reason = NULL) {
  if (is.character(items)) items <- sprintf("'%s'", items)
  sprintf(
    "Not used: %s%s %s of %s%s.", noun, if (length(items) > 1) "s" else "", listed(items), owner,
    if (is.null(reason)) "" else sprintf(" (%s)", reason)
  )[length(items) > 0]
}

# The one reason that gets a warning, since the results then lack a part of a period.
missing_time <- "a time is missing"

inform_unused <- function(sentences) {
  for (sentence in sentences) {
    signal <- if (grepl(missing_time, sentence, fixed = TRUE)) warn_avnode else inform_avnode
    signal("unused", "{sentence}")
  }
}
