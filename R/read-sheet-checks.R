# The checks that cohort and tilt sheets share. All of a sheet's problems are told in one error.

abort_sheet <- function(problems, call, hint = NULL, what = "The manifest") {
  if (length(problems) > 0) {
    abort_avnode("manifest", c(
      "{what} has {length(problems)} problem{?s}.",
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

# Names that differ only in case, or in what `ignore` matches: by default spaces and leading zeros.
same_names_problems <- function(names, what, ignore = "(?<![0-9.,])0+(?=[0-9])|[\\h_]") {
  names <- setdiff(names, "")
  key <- gsub(ignore, "", fold_case(names), perl = TRUE)
  alike <- Filter(function(group) length(group) > 1, split(names, in_order(key)))
  sprintf(
    "Are the %s %s the same? Spell them alike, or give them clearly different names.", what,
    vapply(alike, quoted_list, "")
  )
}

# A cell of the column `afr` is a rate in Hz, or the name of a file with its trend.
sheet_afr <- function(text, folder) {
  hz <- vapply(text, parse_numbers, 0, USE.NAMES = FALSE)
  is_path <- nzchar(text) & is.na(hz)
  list(afr_hz = hz, afr_path = ifelse(is_path, sheet_paths(text, folder), NA_character_))
}

# `rows` has the text `afr`, and the columns of sheet_afr().
afr_problems <- function(rows) {
  is_rate <- findInterval(rows$afr_hz, afr_limits_hz, rightmost.closed = TRUE) %in% 1
  ifelse(rows$afr == "" | is_rate | utils::file_test("-f", rows$afr_path), NA, sprintf(
    "afr '%s' is neither a rate from %g to %g Hz nor a file", rows$afr, afr_limits_hz[1],
    afr_limits_hz[2]
  ))
}

file_problems <- function(given, path, what = "file") {
  found <- given == "" | utils::file_test("-f", path)
  ifelse(found, NA, sprintf("there is no %s '%s'", what, given))
}

clock_problems <- function(text, column) {
  readable <- vapply(text, function(cell) {
    cell == "" || !is.null(tryCatch(suppressMessages(parse_start(cell)), avnode_error = \(e) NULL))
  }, NA)
  ifelse(readable, NA, sprintf("%s '%s' is not like 08:30 or 2024-03-01 08:30", column, text))
}
