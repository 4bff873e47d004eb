# The numbers in a table's columns, and their units.

# A rule holds for a table if it holds for nine rows in ten. The rest are gaps and glitches.
mostly <- function(x) {
  isTRUE(mean(x, na.rm = TRUE) > 0.9)
}

# The stricter share, for a rule that other kinds of values could often meet too.
nearly_all <- 0.95

# Fewer rows than this can show any pattern by chance.
min_judged_rows <- 20

# `f` of each string, worked out once for each distinct one.
by_distinct <- function(text, f) {
  distinct <- unique(text)
  f(distinct)[match(text, distinct)]
}

is_missing_text <- function(text) {
  if (is.numeric(text)) {
    return(is.na(text))
  }
  pattern <- "^(?:|[Nn](?:[Aa][Nn]?|/[Aa]|ull|ULL|one|ONE)|#N/A|#n/a|--?|[.]|\\[\\]|[(][)])$"
  grepl(pattern, text, perl = TRUE)
}

# The first `n` cells that are not missing.
first_values <- function(text, n) {
  top <- text[seq_len(min(n, length(text)))]
  if (!any(is_missing_text(top))) {
    return(top)
  }
  top <- utils::head(text, n_sample_rows)
  utils::head(top[!is_missing_text(top)], n)
}

is_numeric_column <- function(text) {
  isTRUE(mean(is.na(parse_numbers(first_values(text, n_probe_lines)))) < 0.5)
}

# The steps between a column's first numbers; none if there are too few to tell.
first_steps <- function(text) {
  values <- parse_numbers(first_values(text, n_pattern_rows))
  if (sum(!is.na(values)) > 2) diff(values[!is.na(values)]) else numeric()
}

# A point or comma groups thousands if the other mark follows it, if it is repeated, or if
# are_thousands() says so. Else it marks decimals.
parse_numbers <- function(text) {
  if (is.numeric(text)) {
    return(text)
  }
  values <- plain_numbers(text)
  pointed <- grepl(".", text, fixed = TRUE)
  if (!anyNA(values) && (all(pointed) || !any(pointed) || any(values < 1 & pointed))) {
    return(values)
  }
  text <- sub("\u2212", "-", sub(" ?(m?s|Hz)$", "", text))
  text <- gsub("(?<=[0-9])[ '](?=[0-9]{3})", "", text, perl = TRUE)
  grouped <- grepl("^[1-9][0-9]{0,2}([.,][0-9]{3})+$", text)
  if (any(grouped) && are_thousands(text, grouped)) text[grouped] <- gsub("[.,]", "", text[grouped])
  text <- gsub(",(?=.*[.])|[.](?=.*,)", "", text, perl = TRUE)
  repeated <- grepl("^[0-9]{1,3}([.,][0-9]{3}){2,}$", text)
  text[repeated] <- gsub("[.,]", "", text[repeated])
  plain_numbers(sub(",", ".", text, fixed = TRUE))
}

# Whether the `grouped` values, such as "1,023", are RR intervals of 1 to 9 s among others in ms.
are_thousands <- function(text, grouped) {
  others <- suppressWarnings(as.numeric(text[grepl("^[0-9]{1,3}([.,][0-9]{1,2})?$", text)]))
  isTRUE(stats::median(others, na.rm = TRUE) >= min_interval_ms) &&
    stats::median(as.numeric(sub("[.,].*", "", text[grouped]))) < 10 && !any(grepl("^0[.,]", text))
}

# The largest numbers in a recording are ns since 1970.
max_number <- 1e20

plain_numbers <- function(text) {
  values <- suppressWarnings(as.numeric(text))
  replace(values, which(abs(values) > max_number), NA)
}

# A column's numbers, NA where a cell is missing. Any other text is an error that names its line.
table_numbers <- function(table, column, allow_empty = FALSE) {
  text <- table[[column]]
  if (is.numeric(text)) {
    return(text)
  }
  values <- parse_numbers(text)
  unknown <- which(!is.finite(values))
  bad <- unknown[!is_missing_text(text[unknown])]
  if (length(bad) > 0) abort_cell(table, column, bad[1], "where a number should be")
  if (length(unknown) == length(values) && !allow_empty) {
    abort_table(table, "format", "There are no numbers in {column_in_file(table, column)}.")
  }
  replace(values, unknown, NA)
}

# The unit that a column's name, the text after its values or the preamble states; NULL if none.
stated_unit <- function(table, column) {
  name <- name_words(names(table)[column])
  # "24 h" and "5 min" tell how long the recording is.
  words <- paste0(
    gsub(" [0-9]+ (h|min|hours?|minutes?) ", " ", name),
    sub("^[^a-zA-Z]*", "", table[[column]][1]), " "
  )
  units <- c(
    "1/1024 s" = "1 1024(th)?|1024ths?", ms = "ms|msecs?|millis|milli ?se[ck](ond|unde)?[sn]?|rrms",
    us = "us|usecs?|micros|micro ?seconds?", ns = "ns|nsecs?|nanos|nano ?seconds?",
    s = "s|se[ck]s?|seconds?|sekunden", min = "min|minutes?", h = "h|hours?",
    samples = "samples?|ticks?|frames?", bpm = "bpm|hr|heart ?rate|pulse"
  )
  # A pulse interval is no pulse.
  if (has_word(name, interval_words)) units[["bpm"]] <- "bpm"
  named_in <- function(words) names(units)[vapply(paste0(" (", units, ") "), grepl, NA, words)]
  found <- named_in(words)
  if (length(found) == 0) found <- named_in(preamble_unit(table, column))
  if (length(found) > 0) found[1]
}
