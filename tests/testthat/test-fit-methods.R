test_that("a fit leads with the pathways, and says that it is not validated", {
  text <- utils::capture.output(summary(example_fit()))
  expect_lt(grep("Rate-limiting refractory period", text), grep("r_min", text))
  expect_output(print(example_fit()), "not clinically validated")
})

test_that("a stored fit gives its table and simulates its own rhythm", {
  fit <- unserialize(serialize(example_fit(), NULL))
  expect_identical(unlist(as.data.frame(fit)[param_names]), coef(fit))
  x <- simulate(fit, n_beats = 5000, seed = 1)
  expect_identical(nrow(x), 5000L)
  expect_equal(mean(x$rr), mean(fit$data$rr), tolerance = 0.03)
  expect_length(simulate(fit, nsim = 2, n_beats = 5), 2)
})
