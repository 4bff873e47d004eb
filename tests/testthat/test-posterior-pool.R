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
