test_that("inert inputs stay at the dummy, and the others rank by their weight", {
  set.seed(1)
  x <- as.data.frame(matrix(stats::runif(24000), ncol = 4))
  result <- pawn(x, 3 * x$V1 + x$V2, n_boot = 100)
  found <- as.data.frame(result)
  expect_true(found$lower[1] > found$upper[2] && found$lower[2] > found$dummy[2])
  expect_equal(found$index[3:4], found$dummy[3:4], tolerance = 0.25)
  for (type in c("indices", "method")) expect_draws(plot(result, type))
})

test_that("distances are those of ks.test()", {
  set.seed(1)
  y <- stats::rnorm(500)
  cdf <- output_distribution(y)$of
  expected <- unname(stats::ks.test(y[1:200], y[201:500])$statistic)
  expect_equal(.Call(C_ks_distances, cdf(list(1:200)), cdf(list(201:500)))[1], expected)
})
