test_that("every view of a fit draws, and leaves the random stream alone", {
  fit <- example_fit()
  set.seed(1)
  for (type in c("fit", "poincare", "histogram", "autocorrelation", "curves", "summaries")) {
    expect_draws(plot(fit, type))
  }
  expect_identical(stats::runif(1), withr::with_seed(1, stats::runif(1)))
})

test_that("the curves run from the minimum to the rested value", {
  curves <- model_curves(patient_3(), rest = c(0, 1e5))
  expect_equal(curves$value, c(379, 973, 174.4, 14.4, 280, 513, 263.2, 217))
})

test_that("what is only assumed is played down", {
  fit <- posterior_fit()
  fit$evidence$grade <- ifelse(fit$evidence$quantity == "delay_fp", "assumed", "measured")
  curves <- ggplot2::layer_data(plot(fit, "curves"), 2)
  expect_equal(mean(curves$linetype != "solid"), 0.25)
  points <- ggplot2::layer_data(plot(fit, "summaries")[[1]], 2)
  expect_identical(which(points$alpha < 1), 5L)
})
