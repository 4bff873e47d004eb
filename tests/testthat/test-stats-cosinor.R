test_that("the fit agrees with lm(), with weights, gaps and any period", {
  set.seed(1)
  hour <- stats::runif(60, 0, 50)
  value <- replace(5 + cos(2 * pi * hour / 17 + 1) + stats::rnorm(60), 3, NA)
  weights <- stats::rexp(60)
  fit <- cosinor_fit(value, hour, 17, weights)
  model <- stats::lm(value ~ cos(2 * pi * hour / 17) + sin(2 * pi * hour / 17), weights = weights)
  expect_equal(fit$amplitude * c(cos(fit$acrophase), -sin(fit$acrophase)), unname(coef(model)[2:3]))
  expect_equal(unlist(fit$intervals[1, 3:4]), stats::confint(model)[1, ], ignore_attr = TRUE)
  f <- unname(summary(model)$fstatistic)
  expect_equal(fit$p, stats::pf(f[1], f[2], f[3], lower.tail = FALSE))
})

test_that("peaks in all four quadrants are found across midnight", {
  hour <- seq(18, 36, 0.5) %% 24
  for (peak in c(3, 9, 15, 21)) {
    fit <- cosinor_fit(2 + 3 * cos(2 * pi * (hour - peak) / 24), hour)
    expect_equal(c(fit$mesor, fit$amplitude, fit$peak_hour), c(2, 3, peak))
    expect_equal(fit$acrophase, (pi - pi * peak / 12) %% (2 * pi) - pi)
  }
  expect_error(cosinor_fit(1:6, rep(c(0, 12), 3)), class = "avnode_error_too_short")
})

test_that("intervals for amplitude and peak cover as they should", {
  set.seed(1)
  covered <- replicate(300, {
    hour <- stats::runif(40, 0, 18)
    found <- cosinor_fit(2 * cos(pi * (hour - 9) / 12) + stats::rnorm(40), hour)$intervals
    (found$lower < c(0, 2, -0.75 * pi, 9)) & (found$upper > c(0, 2, -0.75 * pi, 9))
  })
  expect_lt(max(abs(rowMeans(covered) - 0.95)), 0.04)
})

test_that("times that cover little of the period are questioned", {
  withr::local_seed(1)
  hour <- stats::runif(100, 0, 24)
  value <- 500 + 40 * cos(2 * pi * hour / 24) + stats::rnorm(100, 0, 20)
  expect_warning(cosinor_fit(value, hour / 24), "fractions of a day")
  expect_warning(cosinor_fit(value, (21 + hour / 4) %% 24), "only [56][.0-9]* h")
  twice_a_day <- 12 * (hour > 12) + hour / 24
  expect_warning(cosinor_fit(value, twice_a_day), class = "avnode_warning_coverage")
  expect_silent(cosinor_fit(value, 8 + hour / 2))
  expect_silent(cosinor_fit(value, hour / 24, period = 1))
})

test_that("slow noise is not taken for a rhythm, and a strong rhythm still shows", {
  set.seed(1)
  hour <- (9 + 1:96 / 4) %% 24
  found <- replicate(60, {
    noise <- c(stats::arima.sim(list(ar = 0.85), 96, sd = 10))
    rhythm <- cosinor_fit(noise + 90 * cos(pi * hour / 12), hour, errors = "correlated")
    c(
      naive = cosinor_fit(noise, hour)$p < 0.05,
      flat = cosinor_fit(noise, hour, errors = "correlated")$p < 0.05, rhythm = rhythm$p < 0.05,
      covered = rhythm$intervals$lower[2] < 90 && rhythm$intervals$upper[2] > 90
    )
  })
  shares <- rowMeans(found)
  expect_lt(shares[["flat"]], 0.1)
  expect_gt(min(shares[c("naive", "rhythm", "covered")]), 0.7)
})

test_that("clock hours and hours counted on agree, and a flat day has no peak", {
  set.seed(1)
  value <- cumsum(stats::rnorm(48))
  fit <- cosinor_fit(value, 9 + 1:48 / 2, errors = "correlated")
  expect_equal(cosinor_fit(value, (9 + 1:48 / 2) %% 24, errors = "correlated"), fit)
  expect_equal(fit$amplitude, cosinor_fit(value, 9 + 1:48 / 2)$amplitude)
  expect_equal(fit$intervals$lower[2], 0)
  expect_equal(fit$intervals$upper[4] - fit$intervals$lower[4], 24)
  expect_identical(cosinor_fit(rep(1, 24), 1:24, errors = "correlated")$p, 1)
  expect_error(
    cosinor_fit(1:4, 6 * 1:4, errors = "correlated"), class = "avnode_error_too_short"
  )
})
