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
