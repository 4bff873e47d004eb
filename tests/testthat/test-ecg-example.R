test_that("the example holds the rate that it states, and follows the seed", {
  ecg <- simulated_ecg(3)
  expect_identical(ecg, simulated_ecg(3))
  rate <- ecg_afr(ecg)
  expect_lt(max(abs(rate$afr - stats::approx(ecg$truth$afr, xout = rate$time)$y)), 0.15)
  expect_error(av_example_ecg(0), class = "avnode_error_argument")
})
