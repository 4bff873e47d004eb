# A node that passes every impulse at once shows the atrial intervals themselves.
transparent_set <- function() {
  replace(av_params(), !grepl("tau", param_names), c(1, 0, 1, 0, 0, 0, 0, 0))
}

test_that("Poisson intervals are a dead time plus an independent exponential wait", {
  set.seed(1)
  wait <- av_simulate(transparent_set(), atrial_poisson(8), 50000, cn_refractory = 1)$rr - 50
  expect_gt(suppressWarnings(stats::ks.test(wait, "pexp", 8 / 1000))$p.value, 0.01)
  expect_lt(max(abs(stats::acf(wait, 20, plot = FALSE)$acf[-1])), 0.02)
})

test_that("an AFR becomes input that arrives at that rate", {
  set.seed(1)
  rr <- av_simulate(transparent_set(), atrial_from_afr(6), 50000, cn_refractory = 1)$rr
  expect_equal(1000 / mean(rr), 6, tolerance = 0.01)
})

test_that("impossible rates are refused", {
  expect_error(atrial_poisson(0), class = "avnode_error_argument")
  expect_error(av_sweep(random_sets(3), atrial_poisson(7:8), 10), "2 rates for 3")
})

pearson_intervals <- function(n, ...) {
  fast <- transparent_set() * ifelse(grepl("r_min", param_names), 1e-3, 1)
  withr::with_seed(1, av_simulate(fast, atrial_pearson(...), n, cn_refractory = 1e-3))
}

test_that("Pearson intervals have their moments and distribution, tails included", {
  rr <- pearson_intervals(1e6, 150, 20)$rr
  z <- (rr - 150) / 20
  expect_lt(max(abs(c(mean(z), mean(z^2) - 1, (mean(z^3) - 1) / 10, (mean(z^4) - 6) / 100))), 0.007)
  test <- suppressWarnings(stats::ks.test(rr[1:50000], ppearson4, 150, 20))
  expect_gt(test$p.value, 0.01)
  beyond <- c(sum(z < qpearson4(1e-4)), sum(z > qpearson4(1e-4, lower_tail = FALSE)))
  expect_lt(max(abs(beyond - 100)), 35)
})

test_that("negative intervals are dropped, not clipped", {
  negative <- ppearson4(0, 50, 60)
  truncated <- function(q) (ppearson4(q, 50, 60) - negative) / (1 - negative)
  rr <- pearson_intervals(20000, 50, 60)$rr
  expect_gt(suppressWarnings(stats::ks.test(rr, truncated))$p.value, 0.01)
})

test_that("intervals follow trends in their mean and sd", {
  trend <- function(...) data.frame(time = c(0, 4000), value = c(...))
  x <- pearson_intervals(20000, trend(150, 250), trend(10, 30))
  z <- (x$rr - (150 + x$time / 40)) / (10 + x$time / 200)
  expect_lt(max(abs(c(mean(z), stats::sd(z) - 1))), 0.03)
})
