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
