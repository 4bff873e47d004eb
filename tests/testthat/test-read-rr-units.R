test_that("whole beat times are ms only where something says so", {
  times <- cumsum(table_rr())
  expect_warning(quiet_read(times), "sample numbers", class = "avnode_warning_unit")
  expect_equal(quiet_read(c("time", times))$rr, diff(times))
  expect_equal(quiet_read(4 * round(times / 4))$rr, diff(4 * round(times / 4)))
  expect_equal(quiet_read(times, clock_hz = 500)$rr, 2 * diff(times))
  expect_equal(quiet_read(2 * times, clock_hz = 500)$rr, 2 * diff(times))
  expect_equal(quiet_read(c("# Sampling rate: 500 Hz", "R peak", times))$rr, 2 * diff(times))
  for (name in c("peaks", "rpeak_index", "qrs_loc")) {
    expect_error(quiet_read(c(name, times)), "clock_hz", class = "avnode_error_unit")
  }
})

test_that("a stated unit is used, and one that gives no intervals is refused", {
  rr <- table_rr()
  expect_equal(quiet_read(c("RR (\u00b5s)", sprintf("%.0f", 1000 * rr)))$rr, rr)
  expect_equal(quiet_read(c("RR [1/1024 s]", rr))$rr, rr / 1.024)
  expect_equal(quiet_read(c("RR 24 h", rr))$rr, rr)
  expect_equal(quiet_read(c("Pulse interval", rr))$rr, rr)
  expect_error(quiet_read(c("RR (s)", rr)), "unit", class = "avnode_error_unit")
})
