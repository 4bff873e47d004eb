# Intervals in whole ms, some of them over a second.
table_rr <- function() {
  withr::with_seed(1, round(stats::runif(60, 450, 1300)))
}

quiet_read <- function(lines, ...) {
  suppressMessages(read_rr(text_file(as.character(lines)), ...))
}

clock_text <- function(seconds, from = "2024-03-01 23:59:40", format = "%H:%M:%S") {
  ms <- round(1000 * seconds)
  paste0(format(as.POSIXct(from, tz = "UTC") + ms %/% 1000, format), sprintf(".%03d", ms %% 1000))
}
