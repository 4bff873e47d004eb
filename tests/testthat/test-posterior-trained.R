test_that("a posterior recovers the slow pathway, and simulates from draws that fit", {
  fit <- posterior_fit()
  set.seed(1)
  truth <- simulated_summaries(t(av_params()), 6, 250)
  expect_equal(fit$pathways[["refractory_sp"]], truth$refractory_sp, tolerance = 0.05)
  expect_true(all(is_ordered(as.matrix(fit$draws[param_names]))))
  expect_identical(
    fit$draws$refractory_node, pmax(fit$draws$refractory_sp, fit$draws$cn_refractory)
  )
  for (n in c(1, 13)) expect_equal(nrow(simulate(fit, n_beats = n)), n)
  for (x in simulate(fit, nsim = 3, n_beats = 5000)) {
    expect_equal(mean(x$rr), mean(fit$data$rr), tolerance = 0.03)
    expect_equal(diff(x$time), x$rr[-1] / 1000)
  }
})

test_that("draws are joint: they give the rhythm, and their shuffled columns do not", {
  set.seed(1)
  draws <- as.matrix(posterior_fit()$draws[1:150, ])
  spread <- function(sets) stats::sd(run_patients(sets, 2000, 600, "moments")$moments[1, ])
  expect_lt(spread(draws), 0.6 * spread(apply(draws, 2, sample)))
})

test_that("no seed, thread count or vector path changes a fit, and it uses no random number", {
  x <- posterior_fit()$data
  for (path in available_paths()) {
    withr::local_options(avnode.path = path, avnode.threads = 1 + (path != "portable"))
    set.seed(nchar(path))
    expect_identical(av_fit(x, 6, effort = 0.4), posterior_fit())
    expect_identical(stats::runif(1), withr::with_seed(nchar(path), stats::runif(1)))
  }
})

test_that("an unknown atrial rate is estimated, and given values stay as given", {
  x <- posterior_fit()$data
  fit <- expect_no_message(av_fit(x, effort = 0.1))
  expect_true(all(fit$draws$afr >= 3 & fit$draws$afr <= 10))
  expect_true(findInterval(6, confint(fit, "afr", 0.99)) == 1)
  given <- av_fit(x, 6.1, cn_refractory = 251.3, effort = 0.1)
  expect_identical(c(given$afr, given$cn_refractory), c(6.1, 251.3))
})

test_that("narrower bounds are kept without the sampler, and earn no better grade", {
  bounds <- list(r_min_fp = c(400, 500), d_min_sp = c(18, 24))
  fit <- expect_no_message(av_fit(posterior_fit()$data, 6, bounds = bounds, effort = 0.1))
  for (name in names(bounds)) expect_true(all(findInterval(fit$draws[[name]], bounds[[name]]) == 1))
  expect_identical(fit$evidence$narrowing, posterior_fit()$evidence$narrowing)
})

test_that("every setting that the training does not cover is named", {
  reason <- function(cn = NULL, bounds = NULL, ordered = TRUE, afr = 6) {
    beyond_training(fit_settings(cn, bounds, ordered, "observed", TRUE), afr)
  }
  expect_null(reason(afr = NULL))
  expect_match(reason(bounds = list(r_min_sp = c(100, 400))), "wider bounds on r_min_sp")
  expect_match(reason(bounds = list(r_min_sp = c(300, 300))), "fixed")
  expect_match(reason(ordered = FALSE), "ordered")
  expect_match(reason(cn = 50), "coupling node")
  expect_match(reason(afr = c(6, 12)), "atrial rate")
})

test_that("stretching a real recording stretches the period that limits its rate", {
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))[30001:32000, ]
  node <- function(k) {
    av_fit(rr_series(k * x$rr, valid = x$valid), 6 / k, effort = 0.1)$pathways[["refractory_node"]]
  }
  expect_equal(node(1.15) / node(1), 1.15, tolerance = 0.02)
})

test_that("50 pairs give an estimate whose intervals cover, and 49 are refused", {
  set.seed(1)
  rr <- av_simulate(av_params(), atrial_from_afr(6), 51 * 100)$rr
  case <- new_case(portraits_of(rr, 51 * (0:99) + 1, 51 * 1:100), afr = rep(6, 100))
  shares <- explanation_shares(case, engine_settings(), settled = FALSE)$shares
  found <- draw_windows(case, shares, search_space(), engine_settings(), 4, kept_probabilities)
  truth <- simulated_summaries(t(av_params()), 6, 250)$refractory_node
  limits <- window_limits(found$quantiles, "refractory_node")
  expect_gte(mean(limits[[1]] <= truth & truth <= limits[[2]]), 0.86)

  width <- function(fit) diff(confint(fit, "refractory_node")[1, ])
  expect_gt(width(av_fit(rr[1:51], 6, check_rhythm = FALSE)), 2 * width(posterior_fit()))
  expect_error(av_fit(rr[1:50], 6, check_rhythm = FALSE), class = "avnode_error_too_short")
})

test_that("a sharp edge shows the coupling node, and a slow pathway in the lead shows itself", {
  set.seed(1)
  x <- av_simulate(av_params(), atrial_from_afr(6), 1500, cn_refractory = 520)
  fit <- av_fit(x, 6, effort = 0.1)
  expect_gt(fit$explanations[["coupling_node"]], 0.9)
  expect_equal(fit$pathways[["refractory_node"]], 520, tolerance = 0.02)
  expect_gt(posterior_fit()$explanations[["slow_pathway"]], 0.9)
})

test_that("a real recording keeps both explanations, and either fits it", {
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))[20001:21500, ]
  fit <- av_fit(x, 6)
  expect_gt(min(fit$explanations), 0.3)
  expect_identical(
    grade_in(fit$evidence, c("refractory_node", "refractory_sp")), grade_names[c(1, 3)]
  )
  expect_output(print(fit), "two explanations")
  expect_false(is_poor_fit(av_fit(x, 6, cn_refractory = 250)$misfit))
})

windows_at <- function(time, duration = 1) data.frame(time_start = time, time_end = time + duration)

test_that("pooling removes noise, and keeps a step", {
  set.seed(1)
  level <- rep(rep(c(0, 1), each = 50), each = 6) * (1:6 != portrait_rows[["spread"]])
  features <- matrix(stats::rnorm(600, level, 0.03), 6)
  pooled <- pool_windows(features, features, windows_at(1:100), 1000, 20)
  expect_lt(max(abs(pooled$features - level)), 0.05)
  expect_equal(stats::sd(pooled$features - level), mean(pooled$n_beats)^-0.5, tolerance = 0.3)
  alone <- pool_windows(features, features, windows_at(1:100), 1000, 0)
  expect_identical(alone, list(features = features, n_beats = rep(1000, 100)))
})

test_that("beats that windows share count once", {
  evidence <- function(duration) {
    pool_windows(matrix(0, 6, 7), matrix(0, 6, 7), windows_at(1:7, duration), 1000, 2)$n_beats[4]
  }
  expect_equal(evidence(1), 1000 / sum((c(1, 2, 1) / 4)^2))
  expect_equal(evidence(1e9), 1000)
})
