test_that("a posterior recovers the slow pathway, and simulates from draws that fit", {
  fit <- posterior_fit()
  set.seed(1)
  truth <- simulated_summaries(t(av_params()), 6, 250)
  expect_equal(fit$pathways[["refractory_sp"]], truth$refractory_sp, tolerance = 0.1)
  expect_true(all(is_ordered(as.matrix(fit$draws[param_names]))))
  for (n in c(1, 13)) expect_equal(nrow(simulate(fit, n_beats = n)), n)
  for (x in simulate(fit, nsim = 3, n_beats = 5000)) {
    expect_equal(mean(x$rr), mean(fit$data$rr), tolerance = 0.03)
    expect_equal(diff(x$time), x$rr[-1] / 1000)
  }
})

test_that("an unknown atrial rate is estimated within 4 to 9 Hz", {
  set.seed(1)
  fit <- expect_no_message(tone_fit(1, afr = NULL))
  expect_true(all(fit$draws$afr >= 4 & fit$draws$afr <= 9))
  expect_true(findInterval(6, confint(fit, "afr", 0.99)) == 1)
})

test_that("the seed decides a posterior whatever the threads, and given values stay", {
  run <- function(threads) {
    withr::local_options(avnode.threads = threads)
    withr::with_seed(1, av_fit(
      posterior_fit()$data[1:300, ], 6,
      effort = 0.2,
      cn_refractory = 250, bounds = list(r_min_sp = c(240, 240))
    ))
  }
  fit <- run(1)
  expect_identical(fit, run(2))
  expect_identical(c(coef(fit)[["r_min_sp"]], fit$cn_refractory, fit$afr), c(240, 250, 6))
})
