test_that("the example day is slowest at night and says that it is simulated", {
  set.seed(1)
  x <- av_example_day()
  hour <- clock_hour(attr(x, "start"), x$time)
  expect_equal(max(x$time) / 3600, 24, tolerance = 0.001)
  expect_gt(mean(x$rr[abs(hour - 4) < 1]) / mean(x$rr[abs(hour - 16) < 1]), 1.2)
  expect_output(print(summary(x)), "simulated")
})
