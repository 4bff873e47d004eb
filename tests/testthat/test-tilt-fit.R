test_that("planted refractory factors come back, more narrowly than delays", {
  set.seed(1)
  study <- tilt_example(8, tilt_protocol(refractory = c(1, 1.1, 0.88), delay = 1))
  fit <- tilt_fit(study, tilt_population(study, n_candidates = 3000))
  expect_lt(max(abs(fit$estimate[fit$factor == "refractory"] - c(1.1, 0.88))), 0.03)
  width <- tapply(fit$upper - fit$lower, fit$factor, mean)
  expect_lt(width[["refractory"]], width[["delay"]])
  expect_identical(fit$verdict, rep(c("found", "cannot tell"), 2))
})

# Evidence of patients whose A_R is measured as `observed`, with a normal error.
normal_evidence <- function(observed, error = 0.02, drift = 1e-6) {
  axes <- list(refractory = seq(0.75, 1.25, 0.005), delay = c(0.75, 1, 1.25))
  likelihoods <- lapply(observed, function(x) {
    cbind(up = stats::dnorm(expand.grid(axes)$refractory, x, error, log = TRUE))
  })
  names(likelihoods) <- seq_along(observed)
  changes <- data.frame(patient = names(likelihoods), position = "up", drift)
  list(axes = axes, likelihoods = likelihoods, changes = changes)
}

test_that("the group's interval is the t interval, and the shared one that of the errors alone", {
  observed <- 0.96 + 0.05 * stats::qnorm(stats::ppoints(24))
  width <- function(fit) fit$upper[1] - fit$lower[1]
  group <- summarise_tone(normal_evidence(observed), "group", 0.9)
  expect_equal(group$estimate[1], 0.96, tolerance = 0.001)
  expect_equal(width(group) / diff(stats::t.test(observed, conf.level = 0.9)$conf.int), 1,
    tolerance = 0.06
  )
  expect_equal(group$spread[1] / sqrt(stats::var(observed) - 0.02^2), 1, tolerance = 0.1)
  expect_identical(group$determined, c(TRUE, FALSE))
  shared <- summarise_tone(normal_evidence(observed, 0.05), "shared", 0.9)
  expect_equal(width(shared) / (2 * 1.645 * 0.05 / sqrt(24)), 1, tolerance = 0.06)
})

test_that("the group's interval covers the mean of patients who differ", {
  set.seed(1)
  covered <- replicate(150, {
    observed <- stats::rnorm(8, stats::rnorm(8, 0.95, 0.04), 0.02)
    fit <- summarise_tone(normal_evidence(observed), "group", 0.9)
    fit$lower[1] < 0.95 && fit$upper[1] > 0.95
  })
  expect_true(mean(covered) >= 0.85 && mean(covered) <= 0.95)
})

test_that("a patient's interval is as wide as the error and the drift together", {
  set.seed(1)
  fit <- summarise_tone(normal_evidence(1, drift = 0.015), "patient", 0.9)
  change <- stats::rnorm(1e5, 0, 0.02) + 0.015 * stats::rt(1e5, resting_drift$df)
  limits <- unlist(fit[1, c("lower_95", "lower", "upper", "upper_95")], use.names = FALSE)
  expected <- stats::quantile(change, c(0.025, 0.05, 0.95, 0.975), names = FALSE)
  expect_equal(limits - 1, expected, tolerance = 0.04)
})

test_that("a factor beyond the limits is not determined", {
  for (by in c("group", "shared")) {
    expect_warning(
      fit <- summarise_tone(normal_evidence(rep(0.65, 8)), by, 0.9),
      class = "avnode_warning_limits"
    )
    expect_false(fit$determined[1])
  }
})
