two_hours <- function() list(time = c(0, 7200))

test_that("the assumed rate is stated", {
  expect_message(afr <- resolve_afr(NULL, two_hours()), "6 Hz", class = "avnode_message_assumed")
  expect_identical(mean_afr(afr, 0, 100), 6)
})

test_that("a trend loses its outliers and is smoothed by a triangle of 70 minutes", {
  set.seed(1)
  trend <- data.frame(time = 60 * 0:120, afr = 6 + stats::runif(121, -0.2, 0.2))
  expected <- stats::filter(trend$afr, (35 - abs(-34:34)) / 35^2)
  expect_equal(resolve_afr(trend, two_hours())$trend$afr[35:87], expected[35:87])

  trend$afr[c(1, 40, 41, 90)] <- c(12, 3, 3, 40)
  cleaned <- resolve_afr(trend, two_hours())
  expect_identical(cleaned$n_outliers, 4L)
  expect_lt(max(abs(cleaned$trend$afr - 6)), 0.1)
})

test_that("a window gets the mean of the trend over its own time", {
  afr <- list(trend = data.frame(time = c(0, 1000), afr = c(5, 7)))
  expect_equal(mean_afr(afr, c(0, 500, 2000), c(500, 1000, 2100)), c(5.5, 6.5, 7))
})

test_that("rates in other units and trends for other times are refused", {
  expect_error(resolve_afr(360, two_hours()), class = "avnode_error_argument")
  expect_error(resolve_afr(data.frame(time = 1:3, afr = 360), two_hours()), "Hz")
  expect_error(resolve_afr(data.frame(time = 1e9, afr = 6), two_hours()), "from the start")
})
