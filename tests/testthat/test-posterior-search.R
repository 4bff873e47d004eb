test_that("sets are ranked by their Poincare error times the penalty, and by a known rate", {
  set.seed(1)
  search <- list(
    seen = observe_windows(posterior_fit()$data, c(1, 501), c(500, 1000)),
    settings = list(weight = "observed", match_rate = TRUE), engine = engine_settings()
  )
  trial <- run_trial(search, as.matrix(posterior_fit()$draws[1:40, ]), 1000, 600)
  ranked <- rank_sets(search, trial, 2, 5)
  costs <- apply(trial$counts[1:961, ], 2, function(counts) {
    observed <- search$seen$counts[1:961, 2]
    mean((observed - counts * 499 / 999)^2 / sqrt(pmax(observed, 1)))
  })
  costs <- costs * (
    1 + ((trial$moments[1, ] / search$seen$mean_rr[2] - 1) / 0.025)^2 +
      ((moments_lag1(trial$moments) - search$seen$lag1[2]) / 0.15)^2
  )
  expect_identical(drop(ranked$rows), order(costs)[1:5])
  expect_equal(drop(ranked$costs), sort(costs)[1:5])

  trial$sets[3, "afr"] <- 7
  search$afr <- c(6, 7)
  expect_identical(rank_sets(search, trial, 1:2, 2)$rows[, 2], c(3L, 0L))
})

test_that("a real recording with two peaks is reproduced, by a simulation that chose nothing", {
  x <- read_rr(shared_path("data", "ltafdb", "202.atr"))[60001:64000, ]
  track <- av_track(x)
  expect_lt(mean(is_poor_fit(track$trends$misfit)), 0.2)
  again <- vapply(seq_len(nrow(track$trends)), function(i) {
    observed <- valid_runs(track$data[track$windows$first[i]:track$windows$last[i], ])
    simulated <- simulate(track, seed = i, n_beats = 20000, window = i)$rr
    misfit_ratio(poincare_counts(observed), poincare_counts(simulated))
  }, 0)
  expect_equal(mean(track$trends$misfit), mean(again), tolerance = 0.05)
})

test_that("the search keeps to the bounds, the rule and what was given", {
  bounds <- list(r_min_fp = c(400, 500))
  fit <- av_fit(posterior_fit()$data, 6, cn_refractory = 260, bounds = bounds, effort = 0.5)
  expect_true(all(fit$fitting$r_min_fp >= 400 & fit$fitting$r_min_fp <= 500))
  expect_true(all(fit$fitting$cn_refractory == 260 & fit$fitting$afr == 6))
  expect_true(all(is_ordered(as.matrix(fit$fitting[param_names]))))
})

test_that("every window gets a set at its own atrial rate, however fast that changes", {
  x <- withr::with_seed(1, av_example_day(hours = 1))
  seen <- observe_windows(x, 1 + 200 * 0:19, 1000 + 200 * 0:19)
  settings <- c(fit_settings(NULL, NULL, TRUE, "observed", TRUE, effort = 0.1), step = 108)
  afr <- seq(5, 7, length.out = 20)
  draws <- as.matrix(posterior_fit()$draws[1:100, ])
  search <- new_search(seen, settings, engine_settings(), afr, draws = draws)
  set.seed(1)
  expect_setequal(survey_windows(search, 1:20)$sets[, "afr"], afr)
})

test_that("the full search ends poor where the model cannot make the beats, and only there", {
  set.seed(1)
  af <- av_simulate(av_params(), atrial_from_afr(6), 2000)$rr
  trigeminy <- rep(c(800, 480, 1100), 1000) + stats::rnorm(3000, 0, 40)
  fit <- av_fit(trigeminy[1:1000], 6, check_rhythm = FALSE)
  expect_gt(fit$misfit, max_misfit)
  expect_true(fit$checked)
  expect_setequal(fit$evidence$grade, "poor fit")

  track <- av_track(c(af, trigeminy), 6, check_rhythm = FALSE, step = 300)
  expect_true(all(track$trends$misfit[track$windows$first > 2000] > max_misfit))
  expect_true(all(track$trends$misfit[track$windows$last <= 2000] < max_misfit))
  expect_setequal(track$evidence$grade, "poor fit")
})
