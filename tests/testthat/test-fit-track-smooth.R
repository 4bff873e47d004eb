test_that("smoothing removes noise, and keeps a step that the rhythm shares", {
  set.seed(1)
  level <- rep(c(0, 1), each = 50)
  features <- matrix(stats::rnorm(600, 0, 0.03), 6) + rep(level, each = 6)
  values <- rbind(noisy = level + stats::rnorm(100, 0, 0.3), given = 0.1)
  smoothed <- smooth_alike(values, features, 1000, 1:100, 20)
  expect_lt(stats::sd(smoothed["noisy", ] - level), 0.1)
  expect_gt(diff(smoothed["noisy", 50:51]), 0.8)
  expect_identical(smoothed["given", ], values["given", ])
  expect_identical(smooth_alike(values, features, 1000, 1:100, 0), values)
})

test_that("windows of one rhythm are weighted by a triangle", {
  values <- rbind(c(0, 0, 0, 1, 0, 0, 0), 0)
  expect_equal(smooth_alike(values, matrix(0, 6, 7), 1000, 1:7, 2)[1, ], c(0, 0, 1, 2, 1, 0, 0) / 4)
})
