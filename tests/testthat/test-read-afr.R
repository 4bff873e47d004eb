test_that("a trend is read from seconds, minutes or clock times", {
  expected <- data.frame(time = c(600, 1800, 3000), afr = c(6.1, NA, 5.9))
  read <- function(lines, start = "23:30") {
    suppressMessages(read_afr(text_file(lines), parse_start(start)))
  }
  clock <- c("Time;AFR (Hz)", "23:40;6,1", "00:00;", "00:20;5,9")
  expect_equal(read(c("time,afr", "600,6.1", "1800,NA", "3000,5.9")), expected)
  expect_equal(read(c("Time (min)\tAFR", "10\t6.1", "30\t", "50\t5.9")), expected)
  expect_equal(read(clock), expected)
  expect_error(read(clock, NULL), "start", class = "avnode_error_time")
})
