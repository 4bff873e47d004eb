# Loggers that write a row a second put all of that second's intervals in one cell, or in the cells
# after it.

# What fills the places that have no interval: -1, or the largest 16-bit number in ms or in s.
padding <- c(-1, 65535, 65.535)

# The `row` and `value` of every number, if the cells of `text` are lists of intervals; else NULL.
# "812,790" could be one number, but a quarter of all fractions would be too small for an interval.
listed_values <- function(text) {
  if (is.numeric(text)) {
    return(NULL)
  }
  several <- grepl("[0-9][,;| ]+[-0-9Nn]", text, perl = TRUE)
  bracketed <- any(startsWith(text, "[") | startsWith(text, "("))
  if (!any(several) && !bracketed) {
    return(NULL)
  }
  varied <- !all(grepl("^[0-9]*,[0-9]*$", text[several]))
  text <- trimws(gsub("[][()]", "", text))
  for (between in c("\\s*[;|]\\s*|,?\\s+", "[,;|\\s]+")) {
    parts <- strsplit(replace(text, is_missing_text(text), ""), between, perl = TRUE)
    counts <- lengths(parts)
    parts <- unlist(parts)
    values <- parse_numbers(parts)
    listed <- rep(counts > 1, counts)
    kept <- !is_missing_text(parts) & !values %in% padding & !(listed & varied & values %in% 0)
    is_list <- if (any(listed)) {
      (varied || any(counts == 1)) && are_intervals(values[listed & kept])
    } else {
      bracketed && !any(several)
    }
    if (is_list && !anyNA(values[kept])) {
      return(list(row = rep(seq_along(text), counts)[kept], value = values[kept]))
    }
  }
  NULL
}

# The columns after `column` that take its overflow: each is filled only where the one before is.
spill_columns <- function(column, table) {
  stem <- trimws(gsub("[0-9]+", "", name_words(names(table))))
  filled <- function(j) !is_missing_text(table[[j]]) & !parse_numbers(table[[j]]) %in% c(0, padding)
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
interval_rows <- function(table, column) {
  columns <- c(column, spill_columns(column, table))
  found <- listed_values(table[[column]])
  several <- !is.null(found) || length(columns) > 1
  if (is.null(found)) {
    values <- do.call(rbind, lapply(columns, table_numbers, table = table))
    found <- list(row = c(col(values)), value = c(values))
    if (several) found <- lapply(found, `[`, !values %in% c(NA, 0, padding))
  }
  negative <- found$row[which(found$value < 0)[1]]
  if (!is.na(negative)) abort_cell(table, column, negative, "which is negative")
  text <- if (length(columns) > 1) do.call(paste, unname(table[columns])) else table[[column]]
  structure(list2DF(c(found, list(key = match(text, text)[found$row]))), several = several)
}
