test_that("proposals keep to the prior and leave it unchanged", {
  set.seed(1)
  prior <- default_prior()
  start <- sets <- sample_prior(prior, 3000)
  for (i in 1:30) sets <- propose(sets, prior)
  expect_true(all(is_ordered(sets[, param_names])))
  expect_true(all(t(sets) >= prior$lower & t(sets) <= prior$upper))
  expect_lt(max(diag(stats::cor(start, sets))), 0.5)
  expect_lt(max(abs(colMeans(sets - start)) / (prior$upper - prior$lower)), 0.03)
  expect_lt(max(abs(apply(sets, 2, stats::sd) / apply(start, 2, stats::sd) - 1)), 0.06)
})

test_that("tempering keeps the effective size, and resamples by weight", {
  set.seed(1)
  distance <- 100 * stats::rexp(500)
  tempered <- .Call(C_temper, distance, 1, 0.7, draw_seed())
  weight <- prop.table(exp(-tempered$step * distance))
  expect_equal(1 / sum(weight^2), 350, tolerance = 1e-3)
  expect_lt(max(abs(tabulate(tempered$chosen + 1, 500) - 500 * weight)), 1)
})

test_that("features are the shares of bins and the dependence between ranks", {
  set.seed(1)
  rr <- 800 + 100 * as.vector(stats::arima.sim(list(ar = 0.5), 5000))
  features <- observed_features(rr)
  shares <- tabulate(findInterval(rr, poincare_edges_ms), 31) / 5000
  expect_equal(features[1:31], 2 * sqrt(shares + 0.002), tolerance = 0.005)
  wave <- cos(pi * rank(rr) / 5000)
  expect_equal(features[33], stats::cor(wave[-1], wave[-5000]), tolerance = 0.05)
})

test_that("the batch engine's features are those of its histograms", {
  set.seed(1)
  sets <- sample_space(search_space(), 20)
  run <- run_batch(
    sets, atrial_poisson(8), 500, 250, clock_hz = 128, histograms = TRUE, features = TRUE
  )
  expect_identical(run$features, .Call(C_histogram_features, run$histograms))
})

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
