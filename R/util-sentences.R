# Builds and prints sentences.

# For text that is wrapped over several lines of code.
unwrapped <- function(text) {
  gsub("\n +", " ", text)
}

# sprintf() for such a `format`.
one_line <- function(format, ...) {
  sprintf(unwrapped(format), ...)
}

# As paste(), but an empty sentence leaves no space behind.
join_sentences <- function(...) {
  trimws(gsub(" +", " ", paste(...)))
}

# Such as "3 pauses".
counted <- function(n, one, many = paste0(one, "s")) {
  paste(format_count(n), ifelse(n == 1, one, many))
}

p_text <- function(p) {
  ifelse(p < 0.001, "p < 0.001", sprintf("p = %.2g", p))
}

# Each sentence starts a line with `prefix`, and is wrapped to the console's width.
print_sentences <- function(sentences, prefix = "") {
  wrapped <- lapply(sentences, strwrap, initial = prefix, prefix = strrep(" ", nchar(prefix)))
  writeLines(as.character(unlist(wrapped)))
}
