test_that("intervals around an ectopic beat are invalid, and none is deleted", {
  x <- rr_series(c(700, 400, 1000, 710, NA, 690), normal = c(TRUE, FALSE, TRUE, TRUE, TRUE, TRUE))
  expect_identical(as.character(x$reason), c(NA, "ectopic", "ectopic", NA, "missing", NA))
  expect_identical(x$valid, is.na(x$reason))
  expect_identical(x$rr, c(700, 400, 1000, 710, NA, 690))
})

test_that("times that show lost beats make a gap", {
  x <- rr_series(c(700, 800, 750, 600), time = c(0.7, 1.5, 4, 4.6))
  expect_identical(as.character(x$reason), c(NA, NA, "gap", NA))
})

test_that("other units are refused with the way out", {
  expect_error(rr_series(c(0.7, 0.8)), "seconds", class = "avnode_error_unit")
  expect_error(rr_series(c(70, 80)), "heart rates", class = "avnode_error_unit")
  expect_error(rr_series(cumsum(rep(700, 100))), "beat times", class = "avnode_error_unit")
  for (bad in list(numeric(), "700", c(700, -1), c(700, Inf), NA)) {
    expect_error(rr_series(bad), class = "avnode_error_argument")
  }
})

test_that("selected rows keep the clock, and survive saving", {
  x <- rr_series(c(700, 800, 750), start = "2024-03-01 08:30", clock_hz = 200)
  part <- unserialize(serialize(subset(x, time > 1), NULL))
  expect_identical(attr(part, "start"), list(hour = 8.5, date = as.Date("2024-03-01")))
  expect_identical(attr(part, "clock_hz"), 200)
  expect_identical(class(x[c("time", "rr")]), "data.frame")
})

test_that("autocorrelation agrees with acf() on an unbroken series", {
  set.seed(1)
  rr <- 700 + 50 * as.vector(stats::arima.sim(list(ar = 0.5), 5000))
  expected <- stats::acf(rr, 3, plot = FALSE)$acf[-1]
  expect_equal(rr_autocorrelation(rr, 1:3), expected, tolerance = 0.001)
})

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
