test_that("the density is the closed form, and has the moments asked for", {
  kernel <- function(x) {
    (1 + ((x + 1.5) / 2.179449)^2)^-5 * exp(5.505978 * atan((x + 1.5) / 2.179449))
  }
  x <- c(-4, 0, 2, 30)
  expect_equal(
    dpearson4(x) / kernel(x), rep(1 / stats::integrate(kernel, -Inf, Inf)$value, 4),
    tolerance = 1e-5
  )
  for (shape in list(c(1, 6), c(-0.5, 4), c(0, 3.01))) {
    moment <- function(k) {
      stats::integrate(function(x) x^k * dpearson4(x, 0, 1, shape[1], shape[2]), -Inf, Inf)$value
    }
    expect_equal(vapply(0:4, moment, 0), c(1, 0, 1, shape), tolerance = 1e-4)
  }
})

test_that("probabilities integrate the density, and quantiles invert them in both tails", {
  expect_equal(ppearson4(0.7), stats::integrate(dpearson4, -Inf, 0.7)$value, tolerance = 1e-6)
  p <- 10^-(1:12)
  for (lower in c(TRUE, FALSE)) {
    back <- ppearson4(qpearson4(p, lower_tail = lower), lower_tail = lower)
    expect_equal(back / p, rep(1, 12), tolerance = 1e-6)
  }
  set.seed(1)
  expect_gt(stats::ks.test(rpearson4(5000, 150, 20), ppearson4, 150, 20)$p.value, 0.01)
})

test_that("moments of another type are refused", {
  expect_error(rpearson4(1, 0, 1, 1, 3), "not the excess", class = "avnode_error_argument")
})
