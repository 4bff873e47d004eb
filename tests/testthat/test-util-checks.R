test_that("an error names the argument, the range and the value", {
  rate <- 99
  expect_error(check_number(rate, 2, 15, "Hz"), "`rate` must be a number from 2 to 15 Hz, not 99")
  expect_error(rr_poincare(c(700, 800), bins = 3), "bins", class = "avnode_error_argument")
})
