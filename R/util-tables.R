# Builds tables, and joins them by their rows.

# Stacks data frames, with NA for the columns that some lack.
stack_tables <- function(tables) {
  tables <- Filter(function(table) NROW(table) > 0, tables)
  data.table::setDF(data.table::rbindlist(tables, use.names = TRUE, fill = TRUE))
}

# `table[keep, ]` without row names, and without a copy where all rows are kept. A study's windows
# take hundreds of MB.
kept_rows <- function(table, keep) {
  if (all(keep)) table else list2DF(lapply(table, `[`, keep))
}

is_repeated <- function(x) {
  x %in% x[duplicated(x)]
}

# The `table` with those of the columns `first` that it has at its left, and of `last` at its right.
ordered_columns <- function(table, first, last = character()) {
  first <- intersect(first, names(table))
  last <- intersect(last, names(table))
  table[c(first, setdiff(names(table), c(first, last)), last)]
}

# As stack_tables() for a named list, whose names become the first `column`.
stack_named <- function(tables, column) {
  stacked <- stack_tables(tables)
  labels <- rep(as.character(names(tables)), vapply(tables, NROW, 0L))
  list2DF(c(stats::setNames(list(labels), column), stacked))
}

# The settings of an analysis, as a table of text.
settings_table <- function(settings) {
  describe <- function(x) {
    if (is.data.frame(x)) {
      return("a table")
    }
    if (rlang::is_string(x)) {
      return(x)
    }
    if (is.atomic(x) && length(x) == 1) format(x, scientific = FALSE) else deparse1(x)
  }
  values <- withr::with_options(list(OutDec = "."), vapply(settings, describe, ""))
  data.frame(setting = names(settings), value = values, row.names = NULL)
}
