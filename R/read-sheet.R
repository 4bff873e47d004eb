# The one reader of the tables that users write: the sheets of cohorts and tilt studies, edits and
# diaries. What has one sensible reading is read that way, what has two is refused with its row, and
# what is not used is named once.

# `sheet` is a file or a data frame. `columns` is a named list: each column that the caller knows,
# with its other spellings. Headings match whole, whatever their case and punctuation.
#
# Returns a data frame that starts with all of `columns`, as text with "" for an empty or absent
# cell. The sheet's other columns follow under their own headings. It has the attributes of
# sheet_cells(), and for those of `columns` that it has, their `headings` and the `units` and
# `formats` that these state ("" for none).
read_sheet <- function(sheet, columns, required = character(), encoding = NULL,
                       arg = caller_arg(sheet), call = caller_env()) {
  force(arg)
  cells <- sheet_cells(sheet, columns, encoding, arg, call)
  headings <- names(cells)
  found <- sheet_columns(headings, columns, arg, call)
  absent <- setdiff(required, names(found))
  if (length(absent) > 0) {
    abort_avnode("argument", c(
      "{.arg {arg}} has no column {.field {absent}}.",
      i = "Its columns are {.val {headings}}."
    ), call = call)
  }
  own <- lapply(rlang::set_names(names(columns)), function(name) {
    if (name %in% names(found)) cell_text(cells[[found[[name]]]]) else character(nrow(cells))
  })
  rest <- setdiff(which(nzchar(headings)), found)
  others <- lapply(as.list(cells)[rest], function(x) {
    if (is.factor(x)) levels(x) <- normal_text(levels(x))
    if (is.character(x)) with_plain_dates(trimws(normal_text(x))) else x
  })
  parts <- heading_parts(headings[found])
  by_column <- function(x) rlang::set_names(x, names(found))
  about <- attributes(cells)
  structure(
    list2DF(c(own, others), nrow(cells)),
    where = about$where, folder = about$folder, unused = about$unused,
    headings = by_column(headings[found]), units = by_column(parts$unit),
    formats = by_column(parts$format)
  )
}

cell_text <- function(x) {
  trimws(normal_text(time_text(x)))
}

# A sheet's columns under their headings, as a data frame that passes through again unchanged. Its
# attributes are `where` each row stands ("Line 3" or "Row 2"), the `folder` that its file names
# start from, and sentences on what the file holds besides, which is `unused`.
sheet_cells <- function(sheet, columns, encoding, arg, call) {
  check_encoding(encoding, call)
  if (!is.data.frame(sheet)) {
    if (!rlang::is_string(sheet)) abort_argument(arg, "a file name or a data frame", sheet, call)
    sheet <- sheet_file_cells(check_file(sheet, arg, call), columns, encoding, call)
  }
  about <- attributes(sheet)
  # A part of a larger sheet keeps the user's own line numbers.
  has_lines <- length(about[["where"]]) == nrow(sheet)
  structure(
    rlang::set_names(c(sheet), trimws(normal_text(names(sheet)))),
    class = "data.frame", row.names = seq_len(nrow(sheet)),
    where = if (has_lines) about[["where"]] else sprintf("Row %d", seq_len(nrow(sheet))),
    folder = about[["folder"]] %||% getwd(), unused = about[["unused"]]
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

# The `words` of each heading, its `stem` without a last unit or format, and that `unit`, or the
# `format` without punctuation, such as "ddmmyyyy".
heading_parts <- function(headings) {
  words <- trimws(name_words(headings))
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

# How each heading matches the column `name`: 3 as that name, 2 as another spelling, up to 1 as a
# fallback, or 0.
heading_match <- function(parts, name, spellings) {
  own <- chartr("_", " ", name)
  stem <- if (name %in% measured_columns) parts$stem else parts$words
  spellings <- c(own, spellings, sheet_spellings[[name]])
  fallback <- 1 / match(stem, fallback_spellings[[name]])
  is_spelling <- parts$words %in% spellings | stem %in% spellings
  (parts$words == own) + ifelse(is_spelling, 2, replace(fallback, is.na(fallback), 0))
}

# The positions of those of `columns` that are among the `headings`.
sheet_columns <- function(headings, columns, arg, call) {
  parts <- heading_parts(headings)
  exact <- parts$words %in% chartr("_", " ", names(columns))
  found <- integer()
  for (name in names(columns)) {
    match <- heading_match(parts, name, columns[[name]])
    match[(exact & match < 3) | seq_along(match) %in% found] <- 0
    best <- which(match > 0 & match == max(0, match))
    if (length(best) > 1) {
      abort_avnode("manifest", c(
        "{.arg {arg}} has more than one column '{name}': {.val {headings[best]}}.",
        i = "Rename or remove all but one."
      ), call = call)
    }
    if (length(best) == 1) found[name] <- best
  }
  found
}

# Files -------------------------------------------------------------------------------------------

# The columns of a sheet's file, named by its header: the row that names most of `columns`.
sheet_file_cells <- function(path, columns, encoding, call) {
  named <- function(cells) {
    top <- utils::head(cells, max_title_rows)
    parts <- heading_parts(top)
    hits <- lapply(names(columns), function(name) {
      rowSums(matrix(heading_match(parts, name, columns[[name]]), nrow(top))) > 0
    })
    Reduce(`+`, hits)
  }
  refuse_foreign_format(path, first_bytes(path), call)
  found <- if (is.null(excel_format(path))) {
    text_sheet(path, named, encoding, call)
  } else {
    workbook_sheet(path, named, call)
  }
  cells <- found$cells
  header <- which.max(named(cells))
  filled <- which(rowSums(cells != "") > 0)
  rows <- filled[filled > header]
  check_row_widths(cells, header, rows, found$separator, path, call)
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
      not_used("tab", sprintf("'%s'", found$other_tabs), name),
      not_used("line", passed, name, "taken for a title or a comment")
    )
  )
}

# The `cells` of a sheet's file, with line numbers as row names, and what was set aside: the lines
# that are `comments`, and a workbook's `other_tabs`.
new_sheet_file <- function(cells, comments, separator = "\n", other_tabs = character()) {
  list(cells = cells, comments = comments, separator = separator, other_tabs = other_tabs)
}

text_sheet <- function(path, named, encoding, call) {
  lines <- read_text_lines(path, call, encoding)
  used <- which(holds_cells(lines))
  if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  separator <- sheet_separator(
    utils::head(lines[used], max_title_rows), declared_separator(lines), named
  )
  cells <- split_lines(lines[used], separator)
  rownames(cells) <- used
  new_sheet_file(cells, grep(paste0("^", comment_pattern), lines, perl = TRUE), separator)
}

# The tab whose header names most columns, so that one workbook can hold a sheet and its diary.
workbook_sheet <- function(path, named, call) {
  tabs <- excel_sheets(path, NULL, call)
  hits <- vapply(tabs, \(tab) max(named(excel_text(utils::head(tab, max_title_rows)))), 0)
  best <- which(hits == max(hits))
  if (length(best) > 1 && max(hits) > 0) {
    abort_avnode("manifest", c(
      "The tabs {.val {names(best)}} of {.file {path}} could each be the table that is meant.",
      i = "Put all lines in one tab, or save the right tab as a file of its own."
    ), call = call)
  }
  cells <- excel_text(tabs[[best[1]]])
  is_comment <- grepl(excel_comment_pattern, cells[, 1])
  if (all(is_comment)) abort_avnode("format", "{.file {path}} holds no data.", call = call)
  cells <- cells[!is_comment, , drop = FALSE]
  new_sheet_file(cells, which(is_comment), other_tabs = names(tabs)[-best[1]])
}

# The separator under which a line at the `top` names most columns, as `named(cells)` counts them.
sheet_separator <- function(top, declared, named) {
  separators <- declared %||% c("\t", ";", ",", "|", "")
  hits <- vapply(separators, function(separator) max(named(split_lines(top, separator))), 0)
  if (max(hits) == 1 && !grepl("[\t;,|]", top[1])) {
    return("\n")
  }
  # Where no heading is known, one that the first line has is the best guess.
  if (max(hits) == 0) hits <- vapply(separators, grepl, NA, top[1], fixed = TRUE) & separators != ""
  # Spaces separate cells only where nothing else does.
  separators[which.max(hits - (separators == "") / 2)]
}

# A decimal comma between commas moves every later cell, even if the last of them is empty.
check_row_widths <- function(cells, header, rows, separator, path, call) {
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
    ), call = call)
  }
}

# The paths of the `files` that a sheet in `folder` names. A name is found in either Unicode form.
sheet_paths <- function(files, folder) {
  # Outside Windows a file name is bytes, which the C locale would refuse to translate.
  native <- function(path) {
    if (.Platform$OS.type == "unix" && length(path) > 0) Encoding(path) <- "unknown"
    path
  }
  on_disk <- function(path) {
    if (file.exists(path) || is_ascii(path)) {
      return(path)
    }
    parent <- on_disk(dirname(path))
    names <- list.files(parent, all.files = TRUE)
    found <- names[normal_text(names) == normal_text(basename(path))]
    file.path(parent, c(found, basename(path))[1])
  }
  files <- path.expand(native(gsub("\\", "/", files, fixed = TRUE)))
  paths <- ifelse(grepl("^(/|[A-Za-z]:)", files), files, file.path(native(folder), files))
  vapply(paths, on_disk, "", USE.NAMES = FALSE)
}

# Problems, and what is not used -----------------------------------------------------------------

# All of a sheet's problems are told in one error.
abort_sheet <- function(problems, call, hint = NULL) {
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "The manifest has {length(problems)} problem{?s}.",
      rlang::set_names(sprintf("{problems[%d]}", seq_along(problems)), "x"),
      i = hint
    ), problems = problems, call = call)
  }
}

# Each of `...` has a problem or NA for every row. Returns sentences that say `where` each stands.
row_problems <- function(where, ...) {
  found <- rbind(...)
  sprintf("%s: %s.", where[col(found)], unwrapped(found))[!is.na(found)]
}

quoted_list <- function(text) {
  paste0("'", text, "'", collapse = " and ")
}

# Names have the same key if they differ only in case, or in what `ignore` matches: by default
# spaces and leading zeros.
name_keys <- function(names, ignore = "(?<![0-9.,])0+(?=[0-9])|[\\h_]") {
  gsub(ignore, "", fold_case(names), perl = TRUE)
}

same_names_problems <- function(names, what, ...) {
  names <- setdiff(as.character(names), "")
  key <- name_keys(names, ...)
  alike <- Filter(function(group) length(group) > 1, split(names, in_order(key)))
  sprintf(
    "Are the %s %s the same? Spell them alike, or give them clearly different names.", what,
    vapply(alike, quoted_list, "")
  )
}

# A longer list in a sentence is cut short.
max_listed <- 20

listed <- function(items) {
  more <- length(items) - max_listed
  paste0(toString(utils::head(items, max_listed)), if (more > 0) sprintf(" and %d more", more))
}

# Such as "Not used: lines 3, 4 of the diary (no time).", or nothing without `items`.
not_used <- function(noun, items, owner, reason = NULL) {
  if (length(items) > 0) {
    sprintf(
      "Not used: %s%s %s of %s%s.", noun, if (length(items) > 1) "s" else "", listed(items), owner,
      if (is.null(reason)) "" else sprintf(" (%s)", reason)
    )
  }
}

# The one reason that gets a warning, since the results then lack a part of a period.
missing_time <- "a time is missing"

inform_unused <- function(sentences) {
  for (sentence in sentences) {
    signal <- if (grepl(missing_time, sentence, fixed = TRUE)) warn_avnode else inform_avnode
    signal("unused", "{sentence}")
  }
}
