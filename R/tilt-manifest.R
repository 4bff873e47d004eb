# The sheet that lists a tilt study's recordings, with a row for each patient and position.

tilt_columns <- c("patient", "position", "file", "start", "end", "afr", "clock")

# A data frame of strings with `tilt_columns`, `where` each row stands, its `path`, and `afr_hz` or
# `afr_path`. The attribute `units` has what the headers of `start` and `end` state.
read_tilt_manifest <- function(manifest, call = caller_env()) {
  folder <- getwd()
  if (!is.data.frame(manifest)) {
    folder <- dirname(normalizePath(check_file(manifest, call = call)))
    manifest <- read_table(manifest, call, header = tilt_columns)
  }
  lines <- attr(manifest, "lines")
  names <- tilt_column_names(manifest)
  twice <- intersect(names[duplicated(names)], tilt_columns)
  abort_tilt_problems(c(
    sprintf("There is more than one column '%s'.", twice),
    if ("duration" %in% names && !"end" %in% names) "A duration is not read. Give a column 'end'."
  ), call)
  check_columns(rlang::set_names(manifest, names), tilt_columns[1:3], "manifest", call)
  rows <- as.data.frame(lapply(rlang::set_names(tilt_columns), function(name) {
    text <- if (name %in% names) cell_text(manifest[[match(name, names)]]) else ""
    text <- rep_len(text, nrow(manifest))
    replace(text, !name %in% tilt_columns[1:3] & is_missing_text(text), "")
  }))
  rows$where <- if (is.null(lines)) paste("Row", seq_len(nrow(rows))) else paste("Line", lines)
  rows$file <- fill_blanks(rows$file, rows$patient)
  rows$clock <- fill_blanks(rows$clock, paste(rows$patient, rows$file))
  rows$afr <- fill_blanks(rows$afr, paste(rows$patient, rows$file))
  rows$path <- locate_in(folder, rows$file)
  rows$afr_hz <- vapply(rows$afr, parse_numbers, 0, USE.NAMES = FALSE)
  rows$afr_path <- ifelse(nzchar(rows$afr) & is.na(rows$afr_hz), locate_in(folder, rows$afr), NA)

  problems <- c(tilt_row_problems(rows), tilt_name_problems(rows), shared_file_problems(rows))
  abort_tilt_problems(problems, call)
  abort_tilt_problems(tilt_design_problems(rows), call)
  units <- lapply(c(start = "start", end = "end"), function(name) {
    header <- rlang::set_names(list(""), c(names(manifest)[names == name], "")[1])
    intersect(stated_unit(header, 1), names(seconds_per_unit))
  })
  structure(rows, units = units)
}

tilt_column_names <- function(manifest) {
  words <- trimws(column_words(manifest))
  words <- sub("^(recording start|start of recording|clock)\\b.*", "clock", words)
  words <- sub("^(stop|finish)\\b", "end", words)
  sub("^(afr|start|end|duration) .*", "\\1", words)
}

cell_text <- function(x) {
  text <- if (inherits(x, "POSIXt")) {
    sub("^1899-12-3[01] ", "", format(x, "%Y-%m-%d %H:%M:%S"))
  } else if (inherits(x, "difftime") && !inherits(x, "hms")) {
    paste(as.numeric(x, units = "secs"), "s")
  } else {
    trimws(as.character(x))
  }
  ifelse(is.na(x), "", text)
}

# A value that a group states on one row alone serves its other rows.
fill_blanks <- function(text, group) {
  stats::ave(text, group, FUN = function(x) if (sum(nzchar(x)) == 1) x[nzchar(x)] else x)
}

locate_in <- function(folder, file) {
  file <- path.expand(gsub("\\", "/", file, fixed = TRUE))
  ifelse(grepl("^(/|[A-Za-z]:)", file), file, file.path(folder, file))
}

abort_tilt_problems <- function(problems, call, hint = NULL) {
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "The manifest has {length(problems)} problem{?s}.",
      rlang::set_names(sprintf("{problems[%d]}", seq_along(problems)), "x"),
      i = hint
    ), problems = problems, call = call)
  }
}

# `found` has a column for each row of the sheet, and NA where nothing is wrong.
located_problems <- function(found, rows) {
  sprintf("%s: %s.", rows$where[col(found)], found)[!is.na(found)]
}

tilt_row_problems <- function(rows) {
  is_file <- function(path) utils::file_test("-f", as.character(path))
  bad_clock <- vapply(rows$clock, function(clock) {
    nzchar(clock) && is.null(tryCatch(parse_start(clock), avnode_error = function(error) NULL))
  }, NA)
  is_rate <- findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1
  located_problems(rbind(
    ifelse(rows$patient == "", "the patient is missing", NA),
    ifelse(rows$position == "", "the position is missing", NA),
    ifelse(
      duplicated(rows[c("patient", "position")]),
      "this patient and position are listed twice; a return needs its own name, such as 'supine 2'",
      NA
    ),
    ifelse(is_file(rows$path), NA, sprintf("there is no file '%s'", rows$file)),
    ifelse(
      rows$afr == "" | is_file(rows$afr_path) | is_rate,
      NA, sprintf("afr '%s' is neither a rate from 2 to 15 Hz nor a file", rows$afr)
    ),
    ifelse(bad_clock, sprintf("clock '%s' is not like 08:30 or 2024-03-01 08:30", rows$clock), NA)
  ), rows)
}

# Names that differ only in case, spaces or dashes. Marks before a digit count, as in "-30".
tilt_name_problems <- function(rows) {
  unlist(lapply(c("patient", "position"), function(column) {
    names <- unique(rows[[column]])
    plain <- gsub("[ _]|-(?![0-9])", "", tolower(names), perl = TRUE)
    alike <- Filter(function(names) length(names) > 1, split(names, plain))
    sprintf("Are %s one %s? Spell it one way.", vapply(alike, quoted_list, ""), column)
  }))
}

quoted_list <- function(text) {
  paste0("'", text, "'", collapse = " and ")
}

# A WFDB header says little, and the signals beside it may still differ.
shared_file_problems <- function(rows) {
  rows <- unique(rows[utils::file_test("-f", rows$path), c("patient", "file", "path")])
  content <- unname(tools::md5sum(rows$path))
  content <- ifelse(grepl("[.]hea$", rows$path), normalizePath(rows$path), content)
  shared <- Filter(function(own) length(unique(own$patient)) > 1, split(rows, content))
  vapply(unname(shared), function(own) {
    sprintf(
      "Patients %s have the same recording, in %s.",
      quoted_list(unique(own$patient)), quoted_list(unique(own$file))
    )
  }, "")
}

tilt_design_problems <- function(rows) {
  positions <- unique(rows$position)
  if (length(positions) < 2) {
    return("A tilt test needs two or more positions.")
  }
  unlist(lapply(unique(rows$patient), function(patient) {
    own <- rows[rows$patient == patient, ]
    lacking <- setdiff(positions, own$position)
    by_file <- function(column) any(lengths(lapply(split(own[[column]], own$path), unique)) > 1)
    kinds <- unique(is.na(own$afr_hz) + is.na(own$afr_path) * 2)
    sprintf("Patient '%s' %s.", patient, c(
      if (length(lacking) > 0) {
        sprintf("has no row for %s; add it, or take the patient out", quoted_list(lacking))
      },
      if (by_file("clock")) "has more than one clock start for one file",
      if (length(kinds) > 1 || by_file("afr_path")) {
        "needs an afr in every position, one trend for each file, or none"
      }
    ))
  }))
}
