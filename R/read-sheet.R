# Sheets that users write: cohorts, tilt studies, edits and periods. A sheet has a header, so
# nothing is guessed from its values.

# `sheet` is a file or a data frame. `columns` is a named list: each column that the caller knows,
# with its other spellings. Headings match whole, whatever their case and punctuation.
#
# Returns a data frame that starts with all of `columns`, as text with "" for an empty or absent
# cell. The sheet's other columns follow under their own headings. Its attributes are `where` each
# row stands ("Line 3" or "Row 2"), the `folder` that its file names start from, and for those of
# `columns` that it has, their `headings` and the `units` that these state ("" for none).
read_sheet <- function(sheet, columns, required = character(), encoding = NULL,
                       arg = caller_arg(sheet), call = caller_env()) {
  force(arg)
  check_encoding(encoding, call)
  if (is.data.frame(sheet)) {
    cells <- as.list(sheet)
    where <- sprintf("Row %d", seq_len(nrow(sheet)))
    folder <- getwd()
  } else {
    if (!rlang::is_string(sheet)) abort_argument(arg, "a file name or a data frame", sheet, call)
    cells <- sheet_file_cells(check_file(sheet, arg, call), columns, encoding, call)
    where <- attr(cells, "where")
    folder <- dirname(normalizePath(sheet))
  }
  headings <- trimws(normal_text(names(cells)))
  found <- sheet_columns(headings, columns, arg, call)
  absent <- setdiff(required, names(found))
  if (length(absent) > 0) {
    abort_avnode("argument", c(
      "{.arg {arg}} has no column {.field {absent}}.",
      i = "Its columns are {.val {headings}}."
    ), call = call)
  }
  own <- lapply(rlang::set_names(names(columns)), function(name) {
    text <- if (name %in% names(found)) time_text(cells[[found[[name]]]]) else ""
    rep_len(with_plain_dates(trimws(normal_text(text))), length(where))
  })
  rest <- setdiff(which(nzchar(headings)), found)
  others <- lapply(rlang::set_names(cells[rest], headings[rest]), function(x) {
    if (is.factor(x)) levels(x) <- normal_text(levels(x))
    if (is.character(x)) with_plain_dates(trimws(normal_text(x))) else x
  })
  structure(
    c(own, others),
    class = "data.frame", row.names = seq_along(where), where = where, folder = folder,
    headings = rlang::set_names(headings[found], names(found)),
    units = rlang::set_names(heading_parts(headings[found])$unit, names(found))
  )
}

# The usual spellings of the columns that several sheets have.
sheet_spellings <- list(
  start = c(
    "start time", "starttime", "start date time", "start datetime", "start date and time",
    "start clock", "start clock time"
  ),
  end = c("end time", "endtime", "stop", "stop time", "finish", "finish time"),
  afr = c("afr file", "afr trend", "afr path", "afr rate")
)

# Only these columns hold a quantity, so that their heading may end in a unit or a format.
measured_columns <- c("start", "end", "from", "to", "duration", "clock", "afr")

# The `words` of each heading, its `stem` without a last unit or format, and that `unit`.
heading_parts <- function(headings) {
  words <- trimws(name_words(headings))
  units <- c(
    s = "s|secs?|seconds?", min = "mins?|minutes?", h = "h|hours?", ms = "ms", hz = "hz",
    "(?:(?:yyyy|dd|hh?|mm|ss|24 ?h) ?)+"
  )
  any_unit <- paste0("(", units, ")", collapse = "|")
  part <- captured(sprintf("^(.+?)(?: in)? (?:%s)$", any_unit), words)
  stated <- !is.na(part[, 1])
  unit <- names(units)[max.col(part[, -1, drop = FALSE] != "", "first")]
  list(words = words, stem = ifelse(stated, part[, 1], words), unit = ifelse(stated, unit, ""))
}

# How each heading matches the column `name`: 2 as that name, 1 as another spelling, or 0.
heading_match <- function(parts, name, spellings) {
  own <- trimws(name_words(name))
  spellings <- c(own, trimws(name_words(c(spellings, sheet_spellings[[name]]))))
  (parts$words == own) +
    (parts$words %in% spellings | (name %in% measured_columns & parts$stem %in% spellings))
}

# The positions of those of `columns` that are among the `headings`.
sheet_columns <- function(headings, columns, arg, call) {
  parts <- heading_parts(headings)
  exact <- parts$words %in% trimws(name_words(names(columns)))
  found <- integer()
  for (name in names(columns)) {
    match <- heading_match(parts, name, columns[[name]])
    match[(exact & match < 2) | seq_along(match) %in% found] <- 0
    best <- which(match == max(1, match))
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
  if (is.null(excel_format(path))) {
    refuse_foreign_format(path, first_bytes(path), call)
    lines <- read_text_lines(path, call, encoding)
    used <- which(holds_cells(lines))
    if (length(used) == 0) abort_avnode("format", "{.file {path}} holds no data.", call = call)
    separator <- sheet_separator(
      utils::head(lines[used], max_title_rows), declared_separator(lines), named
    )
    cells <- split_lines(lines[used], separator)
    rownames(cells) <- used
  } else {
    cells <- excel_cells(path, NULL, call)
    separator <- "\n"
  }
  header <- which.max(named(cells))
  rows <- which(seq_len(nrow(cells)) > header & rowSums(cells != "") > 0)
  check_row_widths(cells, header, rows, separator, path, call)
  structure(
    lapply(seq_len(ncol(cells)), function(j) unname(cells[rows, j])),
    names = unname(cells[header, ]), where = sprintf("Line %s", rownames(cells)[rows])
  )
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

# Spreadsheets save "2024-03-15 08:30" as "15.03.2024 08:30" or the like. It is turned back where
# the column shows which is the day and which the month.
with_plain_dates <- function(text) {
  part <- captured("^([0-9]{1,4}[./][0-9]{1,2}[./][0-9]{1,4}),? +([0-9]{1,2}:.+)$", text)
  dated <- which(!is.na(part[, 1]))
  readings <- if (length(dated) > 0) date_readings(part[dated, 1])
  if (length(readings) == 1) text[dated] <- paste(.Date(readings[[1]]), part[dated, 2])
  text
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
