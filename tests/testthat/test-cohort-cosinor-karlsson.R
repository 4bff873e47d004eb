test_that("the published method gives the estimates that format 1 stored", {
  stored <- readRDS(released_cohort("cohort", "cohort.rds"))
  parameters <- stored$mixed_fits$parameter
  fit <- cosinor_mixed(stored$trends, parameters = parameters, method = "karlsson2022")
  expect_equal(fit$fixed[1:4], stored$fixed_effects[1:4], tolerance = 1e-3)
  expect_equal(fit$fits$rmse, stored$mixed_fits$rmse, tolerance = 1e-3)
  expect_output(print(fit), "method of Karlsson")
})

test_that("peaks are told from troughs, and the curves are the model's own", {
  set.seed(1)
  trends <- planted_trends(6)
  fit <- cosinor_mixed(trends, method = "karlsson2022")
  away <- function(hour, from) abs((hour - from + 12) %% 24 - 12)
  expect_lt(max(away(fit$phases$peak_hour, 4)), 5)
  expect_lt(max(away(fit$recordings$peak_hour, rep(c(4, 16), each = 12))), 5)
  own <- fit$recordings[rep(1:12, each = 24), ]
  expect_equal(
    own$mesor + own$amplitude * cos(pi * (trends$hour - own$peak_hour) / 12),
    unname(stats::fitted(fit$models$a$joint))
  )
})
