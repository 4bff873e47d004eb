test_that("intervals and beat times, in ms or s, give one series", {
  rr <- c(620, 810, 430, 990, 705, 655)
  files <- list(
    rr, rr / 1000, c(0, cumsum(rr)), c(0, cumsum(rr)) / 1000,
    c("Time,RR", paste(cumsum(rr) / 1000, rr, sep = ","))
  )
  for (lines in files) {
    expect_message(x <- read_rr(text_file(as.character(lines))), class = "avnode_message_inferred")
    expect_equal(x, rr_series(rr))
  }
})

test_that("an unclear column is asked for", {
  path <- text_file(c("a,b", "700,650", "800,710"))
  expect_error(read_rr(path), "column", class = "avnode_error_column")
  expect_equal(suppressMessages(read_rr(path, column = "b"))$rr, c(650, 710))
})

test_that("of several blocks one is read, and a repeated heading or a remark makes no block", {
  rr <- table_rr()
  lines <- c("RR raw (ms)", rr, "", "RR corrected (s)", rev(rr) / 1000)
  expect_warning(x <- quiet_read(lines), "RR raw.*RR corrected.*line 63")
  expect_identical(x$rr, rr)
  expect_identical(quiet_read(lines, column = "rr raw (ms)")$rr, rr)
  expect_equal(quiet_read(lines, column = "RR corrected (s)")$rr, rev(rr))
  for (line in c("RR raw (ms)", "pause")) {
    expect_error(quiet_read(replace(lines, 63, line)), "Line 63", class = "avnode_error_format")
  }
})
