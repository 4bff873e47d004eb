test_that("a miss in heart rate raises the cost, unless the papers' error is asked for", {
  score <- function(match_rate) {
    settings <- list(weight = "observed", match_rate = match_rate, cn_refractory = 250)
    segment <- new_segment(rep(c(600, 800), 200), 6, NA, settings, engine_settings())
    withr::with_seed(1, score_segment(segment, t(av_params()), 1000))
  }
  mean_rr <- withr::with_seed(1, av_sweep(av_params(), atrial_from_afr(6), 1000))$mean_rr
  expect_equal(score(TRUE)$cost, score(TRUE)$error * (1 + ((mean_rr / 700 - 1) / 0.05)^2))
  expect_identical(score(FALSE)$cost, score(FALSE)$error)
})
