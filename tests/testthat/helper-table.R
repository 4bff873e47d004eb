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

# Irregular intervals in whole ms, enough of them to judge a clock by.
long_rr <- function(n = 300) {
  withr::with_seed(2, round(350 + stats::rgamma(n, 3, scale = 115)))
}

csv_lines <- function(heading, ..., sep = ",") {
  c(heading, paste(..., sep = sep))
}

user_file <- function(name) {
  shared_path("data", "user-files", name)
}

# Reads as av_analyse() does.
quiet_recording <- function(path, ...) {
  suppressMessages(read_recording(path, ...))
}

# One lead at 200 Hz, in whole uV.
table_lead <- once(function() {
  round(1000 * as.matrix(av_example_ecg(0.25))[, 1])
})

quiet_ecg <- function(lines, ...) {
  suppressMessages(read_ecg(text_file(lines), ...))
}

labelled_series <- function(heading, ...) {
  quiet_read(csv_lines(paste0("rr,", heading), table_rr()[1:8], ...))
}
