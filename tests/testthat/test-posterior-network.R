test_that("the weights belong to today's features and quantities; if not, run tools/train", {
  networks <- trained_networks()
  case <- new_case(reference_portrait(), afr = 6, cn_refractory = 300)
  expect_equal(weigh_windows(case, engine_settings()), networks$reference, tolerance = 1e-3)
  expect_identical(networks$quantities, trained_quantities)
  expect_lt(file.size(system.file("weights", "posterior.rds", package = "avnode")), 3e6)
})

test_that("a portrait holds the statistics that it names, and skips gaps", {
  set.seed(1)
  rr <- 700 * exp(0.2 * as.vector(stats::arima.sim(list(ar = 0.3), 2500)))
  portrait <- portraits_of(replace(rr, 1:10 * 200, NA))[portrait_rows]
  wave <- cos(pi * rank(rr) / 2500)
  expected <- c(log(2490), mean(log(rr)), log(stats::sd(log(rr))), log(stats::quantile(rr, 0.01)))
  expect_lt(max(abs(portrait[c(1, 2, 3, 5)] - expected)), 0.01)
  expect_equal(portrait[6], stats::cor(wave[-1], wave[-2500]), tolerance = 0.15)
  expect_true(all(is.nan(portraits_of(rr[1:10]))))
  expect_true(all(is.finite(portraits_of(c(rep(800, 300), 1, 1e6)))))
})

test_that("fresh patients from the prior lie in their 90% intervals nine times in ten", {
  set.seed(1)
  patients <- training_recordings(440, 800)
  kept <- in_prior(patients$sets)
  truth <- add_refractory_node(patients$sets[kept, ])
  case <- new_case(patients$portraits[, kept])
  shares <- stats::plogis(weigh_windows(case, engine_settings())$log_odds)
  found <- draw_windows(case, shares, search_space(), engine_settings(), 4, kept_probabilities)
  columns <- c(summary_columns(), set_columns())
  limit <- function(p) window_quantile(found$quantiles, columns, p)
  covered <- colMeans(limit(0.05) <= truth[, columns] & truth[, columns] <= limit(0.95))
  expect_gt(min(covered), 0.82)
  expect_lt(mean(covered), 0.94)
  expect_gt(stats::cor(found$means[, "refractory_node"], truth[, "refractory_node"]), 0.98)
  expect_lt(mean(is_unfamiliar(patients$portraits, engine_settings())), 0.05)
})

test_that("means and quantiles are those of the draws", {
  case <- new_case(reference_portrait())
  found <- draw_windows(case, 0.5, search_space(), engine_settings(), 20, c(0, 0.3, 1), 2000)
  draws <- stats::na.omit(found$draws)
  expect_equal(found$means[1, ], colMeans(draws))
  expect_equal(found$quantiles[, , 1], apply(draws, 2, stats::quantile, c(0, 0.3, 1)),
    tolerance = 0.002, ignore_attr = TRUE
  )
})
