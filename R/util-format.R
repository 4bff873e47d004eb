# Numbers as users see them.

format_count <- function(n) {
  format(n, big.mark = ",", scientific = FALSE, trim = TRUE)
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
  paste(unique(signif(range(if (is.list(x)) x$value else x), 4)), collapse = " to ")
}
