test_that("without a ridge the regression is lm's", {
  set.seed(1)
  x <- matrix(stats::rnorm(300, 5), 3)
  y <- rbind(stats::rnorm(100) + x[1, ], stats::rnorm(100) - x[2, ])
  expect_equal(t(ridge_regression(x, y, 0)(x)), unname(stats::fitted(stats::lm(t(y) ~ t(x)))))
})

test_that("a parameter seen through noise and a curve gets its known posterior", {
  set.seed(1)
  prior <- utils::modifyList(default_prior(), list(ordered = FALSE, space = list(ordered = FALSE)))
  summaries <- matrix(0.5, 8000, 5, dimnames = list(NULL, summary_columns()[-1]))
  values <- cbind(sample_prior(prior, 8000), summaries)
  values[, "r_min_sp"] <- stats::runif(8000, 300, 500) # as near as the sampler brings a bank
  features <- rbind(exp((values[, "r_min_sp"] + stats::rnorm(8000, 0, 10)) / 300), 0)
  posterior_of <- learn_posterior(list(values = values, features = features), prior, 1000)
  draws <- posterior_of(c(exp(400 / 300), 0), 1000)$draws
  expect_equal(mean(draws[, "r_min_sp"]), 400, tolerance = 0.005)
  expect_equal(stats::sd(draws[, "r_min_sp"]), 10, tolerance = 0.15)
  wider <- posterior_of(c(exp(400 / 300), 0), 1000, widening = 2)$draws
  expect_equal(stats::sd(wider[, "r_min_sp"]), 20, tolerance = 0.15)
  expect_equal(stats::sd(draws[, "r_min_fp"]), 500 / sqrt(12), tolerance = 0.1)
})
