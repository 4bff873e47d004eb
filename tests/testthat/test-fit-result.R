test_that("a fit, new or stored, is a track with one window", {
  stored <- dir(shared_path("released"), "^fit-", recursive = TRUE, full.names = TRUE)
  for (fit in c(list(posterior_fit(), example_fit()), lapply(stored, readRDS))) {
    x <- upgrade_estimate(fit)
    expect_s3_class(x, "av_fit", exact = TRUE)
    expect_setequal(names(x$windows), names(example_track()$windows))
    expect_identical(unlist(x$trends[param_names]), fit$params)
    expect_identical(x$trends$misfit, fit$misfit)
    expect_identical(setdiff(names(x$trends), names(as.data.frame(fit))), window_time_names)
    expect_identical(used_intervals(x, x$data), x$data$valid)
    expect_true(all(set_columns() %in% names(x$fitting)))
  }
})

test_that("fits of 0.3.0 are compared with today's without a warning, as they estimate alike", {
  stored <- readRDS(shared_path("released", "format-3", "fit-posterior.rds"))
  expect_no_warning(compare_fits(stored, posterior_fit()), class = "avnode_warning_estimator")
})

test_that("a fit's table and simulations follow a parameter that the user has changed", {
  fit <- example_fit()
  fit$cn_refractory <- 900
  expect_identical(as.data.frame(fit)$cn_refractory, 900)
  expect_gt(min(simulate(fit, seed = 1, n_beats = 50)$rr), 890)
})
