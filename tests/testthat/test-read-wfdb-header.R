test_that("the record line gives the rate and the start", {
  header <- read_wfdb_header(text_file(c("# note", "r 2 250/24000 825000  8:39:00 03/05/2005")))
  expect_identical(header$rate_hz, 250)
  expect_equal(header$start, list(hour = 8.65, date = as.Date("2005-05-03")))
})

test_that("midnight is a start only with a date", {
  start <- function(line) read_wfdb_header(text_file(line))$start$hour
  expect_identical(start("r 2 128 100 00:00:00.000"), NA_real_)
  expect_identical(start("r 2 128 100 00:00:00.000 01/02/2020"), 0)
})

test_that("other text is not taken for a header", {
  expect_error(read_wfdb_header(text_file("not a header")), class = "avnode_error_format")
})
