test_that("groups of thousands are told from decimals", {
  expect_equal(parse_numbers(c("812", "1,023", "790")), c(812, 1023, 790))
  expect_equal(parse_numbers(c("812", "1.023", "1 100")), c(812, 1023, 1100))
  expect_equal(parse_numbers(c("0,812", "1,023", "1")), c(0.812, 1.023, 1))
  expect_equal(parse_numbers(c("1.023,5", "1,023.5")), c(1023.5, 1023.5))
})

test_that("clock times cross midnight, with or without dates", {
  rr <- table_rr()
  seconds <- c(0, cumsum(rr)) / 1000
  dates <- c("", "%Y-%m-%dT", "%d.%m.%Y ", "%d Mar %Y ", "%m/%d/%Y ")
  files <- lapply(dates, function(date) clock_text(seconds, format = paste0(date, "%H:%M:%S")))
  spreadsheet <- sprintf("%.10f", 45353 + (seconds - 20) / 86400)
  for (lines in c(files, list(spreadsheet))) {
    x <- quiet_read(c("time", lines))
    expect_equal(x$rr, rr)
    expect_equal(attr(x, "start")$hour, 24 - 20 / 3600)
  }
  expect_identical(attr(x, "start")$date, as.Date("2024-03-01"))
})

test_that("epoch times get a clock only from a time zone", {
  ms <- 1709335800000 + c(0, cumsum(table_rr()))
  for (lines in list(sprintf("%.0f", ms), sprintf("%.3f", ms / 1000))) {
    expect_equal(quiet_read(lines)$rr, table_rr(), tolerance = 1e-6)
    expect_identical(attr(quiet_read(lines), "start")$hour, NA_real_)
    expect_equal(attr(quiet_read(lines, tz = "Europe/Oslo"), "start")$hour, 0.5)
  }
})
