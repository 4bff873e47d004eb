test_that("the search stops once three generations' mean error settles", {
  expect_false(has_converged(c(1, 1, 1, 1)))
  expect_false(has_converged(c(1.4, 1.3, 1.2, 1.1, 1)))
  expect_true(has_converged(c(1.4, 1.02, 1.01, 1, 1, 1)))
})
