test_that("every view of a fit draws, and leaves the random stream alone", {
  fit <- example_fit()
  set.seed(1)
  for (type in c("fit", "poincare", "histogram", "autocorrelation", "curves")) {
    expect_draws(plot(fit, type))
  }
  expect_identical(stats::runif(1), withr::with_seed(1, stats::runif(1)))
})

test_that("the curves run from the minimum to the rested value", {
  curves <- model_curves(patient_3(), rest = c(0, 1e5))
  expect_equal(curves$value, c(379, 973, 174.4, 14.4, 280, 513, 263.2, 217))
})
