# Numbers and sentences as users see them.

format_count <- function(n) {
  format(n, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

# With a decimal point, where paste() and as.character() would follow options(OutDec).
format_number <- function(x, digits = 15) {
  sprintf("%.15g", signif(as.double(x), digits))
}

format_duration <- function(seconds) {
  ifelse(
    seconds >= 5400, sprintf("%.1f h", seconds / 3600),
    ifelse(seconds >= 90, sprintf("%.1f min", seconds / 60), sprintf("%.0f s", seconds))
  )
}

nan_to_na <- function(x) {
  replace(x, is.nan(x), NA)
}

print_research_note <- function() {
  cat("\nFor research only: these estimates are not clinically validated.\n")
}

format_trend <- function(x) {
  paste(unique(format_number(range(if (is.list(x)) x$value else x), 4)), collapse = " to ")
}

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
