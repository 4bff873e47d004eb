test_that("the sampler says that it runs, keeps given values, and follows the seed", {
  run <- function(threads) {
    withr::local_options(avnode.threads = threads)
    set.seed(1)
    expect_message(class = "avnode_message_sampler", fit <- av_fit(
      posterior_fit()$data[1:300, ], 6,
      effort = 0.2, cn_refractory = 250, bounds = list(r_min_sp = c(240, 240))
    ))
    fit
  }
  fit <- run(1)
  expect_identical(fit, run(2))
  expect_identical(c(coef(fit)[["r_min_sp"]], fit$cn_refractory, fit$afr), c(240, 250, 6))
  truth <- simulated_summaries(t(av_params()), 6, 250)
  expect_equal(fit$pathways[["refractory_node"]], truth$refractory_node, tolerance = 0.1)
  expect_output(print(summary(fit)), "from the sampler")
})

test_that("bounds that exclude the trained posterior's draws go to the sampler", {
  set.seed(1)
  x <- posterior_fit()$data
  expect_message(
    track <- av_track(
      x, 6, window = 400, step = 900, effort = 0.1, bounds = list(r_tau_fp = c(100, 100.1))
    ),
    "leave out nearly all"
  )
  expect_identical(track$estimator, "sampler")
  expect_equal(track$trends$r_tau_fp, c(100, 100), tolerance = 0.001)
  expect_equal(track$trends$heart_rate_fitted, track$trends$heart_rate, tolerance = 0.05)
  expect_true(all(track$trends$refractory_node_lower < track$trends$refractory_node))
  expect_legible(plot(track))
})

pick_sets <- function(rr, n) {
  sets <- t(vapply(c(150, 250, 350, 450), \(ms) av_params(r_min_sp = ms), av_params()))
  sets <- cbind(sets, cn_refractory = 250, afr = 6)
  fitting_sets(
    list(sets), observe_windows(rr_series(rr)), 1, list(weight = "observed", match_rate = TRUE),
    engine_settings(),
    list(n_tried = c(4, 4), tried_beats = c(500, 5000), n_fitting = n)
  )[[1]]
}

series_of <- function(ms) av_simulate(av_params(r_min_sp = ms), atrial_from_afr(6), 3000)$rr

test_that("the set that made a series is picked first", {
  set.seed(1)
  expect_equal(pick_sets(series_of(350), 1)[[1, "r_min_sp"]], 350)
})

test_that("further sets make up for what the first lacks", {
  set.seed(1)
  picked <- pick_sets(c(series_of(250), series_of(350)), 6)
  expect_identical(sort(picked[, "r_min_sp"]), rep(c(250, 350), each = 3))
})
