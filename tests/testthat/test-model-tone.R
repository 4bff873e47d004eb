test_that("tone scales the batch engine as it scales the parameters", {
  scaled <- av_params() * rep(c(1.2, 1.2, 1, 1.2, 1.2, 1, 0.5, 0.5, 1, 0.5, 0.5, 1))
  run <- function(...) withr::with_seed(1, av_sweep(atrial = atrial_poisson(8), n_beats = 500, ...))
  expect_equal(run(av_params(), tone = av_tone(1.2, 0.5)), run(scaled, cn_refractory = 300))
})

test_that("a factor must be positive", {
  expect_error(av_tone(refractory = 0), class = "avnode_error_argument")
})

test_that("steps hold their value, and trends are joined by lines", {
  knots <- data.frame(time = c(10, 20), value = c(1, 2))
  flat <- replace(av_params(), grepl("delta", param_names), 0)
  delay <- function(at, ...) {
    av_conduct(1000 * at, flat, av_tone(delay = knots, ...), cn_delay = 0)$time_ms[1] - 1000 * at
  }
  expect_equal(vapply(c(5, 15, 25), delay, 0), 53 * c(1, 1.5, 2), tolerance = 0.01)
  expect_equal(vapply(c(5, 15, 25), delay, 0, steps = TRUE), 53 * c(1, 1, 2))
})

test_that("the lanes follow changing tone as the exact engine does, identically on every path", {
  knots <- data.frame(time = 0:200 * 30, value = rep_len(c(0.8, 1.3), 201))
  tones <- list(
    av_tone(knots, 0.9), av_tone(1, knots, steps = TRUE), av_tone_respiration(0.6, 0.3),
    av_tone_respiration(0.6, 0.1, scale_coupling = FALSE)
  )
  sets <- withr::with_seed(1, plappert_sets(20))
  for (tone in tones) {
    run <- function(path) sweep_on(path, 2, sets, atrial_pearson(150, 60), 8000, tone, 450)
    lanes <- run("portable")
    for (path in available_paths()[-1]) expect_identical(run(path), lanes)
    miss <- (lanes / run("exact") - 1)[c("mean_rr", "rmssd", pathway_columns)]
    expect_lt(max(abs(colMeans(miss))), 0.01)
    expect_lt(max(abs(miss$mean_rr)), 0.02)
  }
})
