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
