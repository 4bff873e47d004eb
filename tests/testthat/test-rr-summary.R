test_that("the summary says how much was left out and why", {
  s <- summary(rr_series(c(rep(1000, 40), 8000, NA, rep(500, 58))))
  expect_identical(s$excluded$reason, c("missing", "gap"))
  expect_equal(s$excluded$seconds, c(0, 8))
  expect_equal(s$data_hours * 3600, 69)
  expect_output(print(s), "gap +1 \\(1.0%\\), 8 s")
})

test_that("recordings under 12 h of data or 20 h of span are flagged", {
  flags <- function(hours, valid = NULL) {
    summary(rr_series(rep(1000, 3600 * hours), valid = valid))$flags
  }
  expect_length(flags(21), 0)
  expect_match(flags(19), "20 h")
  expect_match(flags(21, rep(c(TRUE, FALSE), 1800 * 21)), "12 h")
})
