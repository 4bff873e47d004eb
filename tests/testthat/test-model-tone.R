test_that("tone scales the batch engine as it scales the parameters", {
  scaled <- av_params() * rep(c(1.2, 1.2, 1, 1.2, 1.2, 1, 0.5, 0.5, 1, 0.5, 0.5, 1))
  run <- function(...) withr::with_seed(1, av_sweep(atrial = atrial_poisson(8), n_beats = 500, ...))
  expect_equal(run(av_params(), tone = av_tone(1.2, 0.5)), run(scaled, cn_refractory = 300))
})

test_that("a factor must be positive", {
  expect_error(av_tone(refractory = 0), class = "avnode_error_argument")
})
