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

# Two windows of a known patient with two peaks, and a start that is well off in rate and shape.
known_patient <- t(c(
  av_params(), cn_refractory = 250, afr = 6, concealment = 0.3, concealment_cost = 0.6,
  concealment_spread = 0.1, timing_noise = 5
))
known_patient <- t(as_patients(known_patient, 600))[, names(descent_scales), drop = FALSE]
wrong_start <- known_patient
wrong_start[, c("r_min_sp", "concealment", "concealment_cost")] <- c(320, 0.15, 0.9)

known_search <- function(afr = NULL, ...) {
  rr <- withr::with_seed(1, abs(run_patients(known_patient, 2000, 600, "series")$series[, 1]))
  seen <- observe_windows(rr_series(rr), c(1, 1001), c(1000, 2000))
  defaults <- list(cn_refractory = NULL, bounds = NULL, ordered = TRUE, weight = "observed")
  settings <- do.call(fit_settings, c(replace(defaults, names(list(...)), list(...)), TRUE))
  new_search(seen, settings, engine_settings(), afr)
}

test_that("a descent mends a poor fit, and leaves the patient who made a window near 1", {
  search <- known_search()
  windows <- rep(1:2, 3)
  misfit <- function(set, n_steps) {
    found <- descend(search, set[rep(1, 6), ], windows, n_steps)
    simulated <- run_trial(search, found, 10000, 600)$counts
    mean(misfit_ratio(search$seen$counts, simulated, windows, 1:6))
  }
  set.seed(1)
  expect_gt(misfit(wrong_start, 0), max_misfit)
  expect_lt(misfit(wrong_start, 24), 1.4)
  expect_equal(misfit(known_patient, 12), 1, tolerance = 0.12)
})

test_that("a descent begins at the best of its starts", {
  set.seed(1)
  starts <- rbind(wrong_start, known_patient, known_patient, wrong_start)
  found <- descend(known_search(), starts, 1:2, 0)
  expect_identical(found[, "concealment"], c(0.3, 0.3))
})

test_that("a descent keeps to the bounds, the rule and what is known, and leaves no echo", {
  search <- known_search(c(5, 7), cn_refractory = 260, bounds = list(r_min_sp = c(270, 290)))
  start <- wrong_start
  start[, c("cn_refractory", "d_min_sp", "d_delta_sp", "drift")] <- c(260, 30, 75, 0.15)
  set.seed(1)
  found <- descend(search, start[rep(1, 6), ], rep(1:2, 3), 4)
  expect_identical(found[, "afr"], rep(c(5, 7), 3))
  expect_identical(found[, "cn_refractory"], rep(260, 6))
  limits <- cbind(do.call(rbind, trained_prior(search$settings, search$afr)), searched_traits)
  expect_true(all(t(found) >= limits["lower", colnames(found)]))
  expect_true(all(t(found) <= limits["upper", colnames(found)]))
  expect_true(all(is_ordered(found[, param_names])))
  longest_delay <- (found[, "d_min_sp"] + found[, "d_delta_sp"]) * exp(2.5 * found[, "drift"])
  expect_true(all(2 * longest_delay <= found[, "r_min_sp"]))
})

test_that("neither threads nor vector paths change a descent", {
  run <- function(path, threads) {
    withr::local_options(avnode.path = path, avnode.threads = threads)
    withr::with_seed(1, descend(known_search(), wrong_start[rep(1, 10), ], c(1, 2, 1, 2, 1), 2))
  }
  expected <- run("portable", 1)
  for (path in available_paths()) expect_identical(run(path, 2), expected)
})
