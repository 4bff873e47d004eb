test_that("fits are averaged by kind, relative to the best, and a stopped run keeps its error", {
  run <- function(error, plain = FALSE) {
    fit <- example_fit()
    fit$progress <- data.frame(beats = 1e6 * seq_along(error), error = error)
    fit$settings$plain <- plain
    fit
  }
  other_patient <- run(c(90, 30), plain = TRUE)
  other_patient$data <- other_patient$data[1:500, ]
  plot <- plot_ga(list(run(c(8, 4, 2)), run(c(12, 4)), other_patient))
  expect_draws(plot)
  expect_equal(plot$data$mean, c(5, 2, 1.5, 3, 1))
  expect_equal(plot$data$sd, c(sqrt(2), 0, sqrt(0.5), 0, 0))
  expect_identical(unique(plot$data$search), c("Full search (2 runs)", "Plain search (1 run)"))
})

test_that("tracks are drawn above their Poincare difference", {
  track <- example_track()
  plot <- plot_ga(track)
  expect_draws(plot)
  difference <- poincare_differences(track$data, track$windows, 1000)
  expect_equal(plot$data$mean, c(track$trends$error, difference))
})

test_that("runs that cannot be compared are refused with the reason", {
  changed <- function(run, ...) utils::modifyList(run, list(...))
  fit <- example_fit()
  track <- example_track()
  refused <- function(runs, why) expect_error(plot_ga(runs), why, class = "avnode_error_argument")
  refused(list(fit, track), "list of fits")
  refused(list(fit, changed(fit, method = "posterior")), "Run 2 was not made")
  refused(changed(fit, progress = NULL), "Fit it again")
  refused(list(fit, changed(fit, settings = list(weight = "simulated"))), "weight")
  refused(list(track, changed(track, windows = list(time_end = 0))), "other windows")
})
