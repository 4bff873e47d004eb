test_that("any positions and durations make a protocol", {
  protocol <- tilt_protocol(c("rest", "head-up"), c(100, 200))
  expect_equal(protocol$end, c(100, 300))
  expect_equal(protocol$refractory, c(1, 0.95))
  expect_error(tilt_protocol(duration = c(100, 200)), class = "avnode_error_argument")
})
