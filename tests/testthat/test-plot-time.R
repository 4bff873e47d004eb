test_that("the clock on an axis follows a change to or from summer time", {
  labels <- function(start) {
    axis <- time_axis(parse_start(start, tz = "Europe/Oslo"), c(0, 5 * 3600))
    at <- axis$breaks(axis$limits)
    expect_equal(at, 3600 * 0:5)
    axis$labels(at)
  }
  expect_identical(labels("2024-03-31 00:00"), sprintf("%02d:00", c(0, 1, 3:6)))
  expect_identical(labels("2024-10-27 00:00"), sprintf("%02d:00", c(0:2, 2:4)))
})

test_that("narrow panels get fewer clock times, evenly spaced and with midnight", {
  axis <- time_axis(new_start(20), c(0, 86400), ncol = 2)
  expect_identical(axis$labels(axis$breaks(axis$limits)), c("00:00", "06:00", "12:00", "18:00"))
})
