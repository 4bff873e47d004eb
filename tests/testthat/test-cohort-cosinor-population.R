test_that("correlated noise is no rhythm, and less noise or a varied response is no effect", {
  set.seed(1)
  flat <- c(baseline = 0, quiet = 0, varied = 0)
  p <- replicate(25, cosinor_mixed(noisy_trends(8, flat, c(40, 10, 40), c(0, 0, 40)))$fixed$p[-1])
  expect_lte(max(rowSums(p < 0.05)), 4)
})

test_that("mesors are compared by the paired t test, and a halved amplitude is found", {
  set.seed(1)
  trends <- noisy_trends(16, c(baseline = 50, drug = 25), noise = 20)
  fit <- cosinor_mixed(trends)
  means <- tapply(trends$a, trends[c("patient", "treatment")], mean)
  expect_equal(fit$fixed$p[2], stats::t.test(means[, 2] - means[, 1])$p.value)
  expect_true(fit$fixed$lower[4] < -25 && fit$fixed$upper[4] > -25 && fit$fixed$p[4] < 0.01)
  expect_true(all(fit$rhythms$peak_hour_lower < 4 & fit$rhythms$peak_hour_upper > 4))

  at_noon <- means + with(fit$recordings, t(matrix(amplitude * cos(pi * (12 - peak_hour) / 12), 2)))
  band <- fit$curves[fit$curves$hour == 12 & fit$curves$treatment == "drug", c("lower", "upper")]
  expect_equal(unlist(band), stats::t.test(at_noon[, 2])$conf.int, ignore_attr = TRUE)
})

test_that("the clock's zero changes nothing, and a later peak is no change in amplitude", {
  set.seed(1)
  trends <- noisy_trends(8, c(baseline = 50, drug = 50), noise = 10)[-(1:48), ]
  fixed <- function(shift) cosinor_mixed(transform(trends, hour = hour + shift))$fixed
  expect_equal(fixed(5), fixed(0), tolerance = 1e-4)
  expect_lt(abs(fixed(4 * (trends$treatment == "drug"))$estimate[4]), 5)
})

test_that("a recording of two hours does not throw the cohort, and a lone patient is not tested", {
  set.seed(1)
  trends <- noisy_trends(8, c(baseline = 50, drug = 50), noise = 10)
  expect_lt(max(abs(cosinor_mixed(trends[-(5:48), ])$fixed$estimate[c(2, 4)])), 8)
  lone <- cosinor_mixed(trends[trends$treatment == "baseline" | trends$patient == 1, ])
  expect_identical(is.na(lone$fixed$p), c(FALSE, TRUE, FALSE, TRUE))
})
