# Loggers that write a row a second put all of that second's intervals in one cell, or in the cells
# after it.

# The `row` and `value` of every number, if the cells of `text` are lists of intervals; else NULL.
# "812,790" could be one number, but a quarter of all fractions would be too small for an interval.
listed_values <- function(text) {
  several <- grepl("[0-9][,;| ]+[0-9]", text, perl = TRUE)
  bracketed <- any(startsWith(text, "["))
  if (!any(several) && !bracketed) {
    return(NULL)
  }
  text[is_missing_text(text)] <- ""
  text <- trimws(gsub("[][]", "", text))
  for (between in c("\\s*[;|]\\s*|,?\\s+", "[,;|\\s]+")) {
    parts <- strsplit(text, between, perl = TRUE)
    counts <- lengths(parts)
    values <- parse_numbers(unlist(parts))
    listed <- values[rep(counts > 1, counts)]
    varied <- any(counts == 1) || any(counts > 2) || !all(grepl("^[0-9]*,[0-9]*$", text[several]))
    is_list <- if (any(counts > 1)) varied && are_intervals(listed) else bracketed && !any(several)
    if (is_list && !anyNA(values)) {
      return(list(row = rep(seq_along(text), counts), value = values))
    }
  }
  NULL
}

# The columns after `column` that take its overflow: each is filled only where the one before is.
spill_columns <- function(column, table) {
  stem <- trimws(gsub("[0-9]+", "", column_words(table)))
  filled <- function(j) !is_missing_text(table[[j]]) & table[[j]] != "0"
  last <- column
  while (last < ncol(table) && stem[last + 1] %in% c("", stem[column])) {
    more <- filled(last + 1)
    if (any(more & !filled(last)) || !are_intervals(parse_numbers(table[[last + 1]][more]))) break
    last <- last + 1
  }
  # Two full columns are two series.
  if (last > column && !all(filled(last) == filled(column))) (column + 1):last
}

# A data frame with the `row` and `value` of each interval, and a `key` that is the same for rows
# that hold the same. Its attribute `several` says whether a row may hold more than one.
interval_rows <- function(table, column, path, call) {
  columns <- c(column, spill_columns(column, table))
  found <- listed_values(table[[column]])
  several <- !is.null(found) || length(columns) > 1
  if (is.null(found)) {
    values <- do.call(rbind, lapply(columns, function(j) table_numbers(table, j, path, call)))
    kept <- !several | (!is.na(values) & values != 0)
    found <- list(row = col(values)[kept], value = values[kept])
  }
  negative <- found$row[which(found$value < 0)[1]]
  if (!is.na(negative)) abort_cell(table, column, negative, "which is negative", path, call)
  text <- if (length(columns) > 1) do.call(paste, unname(table[columns])) else table[[column]]
  structure(data.frame(found, key = match(text, text)[found$row]), several = several)
}
