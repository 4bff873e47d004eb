test_that("complete pairs give the paired t test, whatever correlation is assumed", {
  set.seed(1)
  y <- matrix(stats::rnorm(14, 0, c(1, 5)), 2)
  expected <- stats::t.test(y[2, ], y[1, ], paired = TRUE)
  for (shared in c(0, 3)) {
    covariance <- kronecker(diag(7), diag(2) + shared)
    fit <- robust_fit(cbind(1, rep(0:1, 7)), c(y), covariance, rep(1:7, each = 2))
    found <- t_interval(robust_contrast(fit, 0:1), 0.95)
    expect_equal(unname(found[-1]), c(expected$conf.int, expected$p.value))
  }
})

test_that("separate groups give Welch's standard error", {
  set.seed(1)
  group <- rep(0:1, c(4, 9))
  y <- stats::rnorm(13, 0, 1 + 4 * group)
  fit <- robust_fit(cbind(1, group), y, diag(13), 1:13)
  expect_equal(robust_contrast(fit, 0:1)[["se"]], stats::t.test(y ~ group)$stderr)
})

test_that("the joint test of two means is Hotelling's", {
  set.seed(1)
  y <- matrix(stats::rnorm(18, 0.5), 9) %*% rbind(c(1, 0.5), c(0, 2))
  fit <- robust_fit(kronecker(diag(2), rep(1, 9)), c(y), diag(18), rep(1:9, 2))
  expect_equal(robust_joint_p(fit, diag(2)), stats::anova(stats::lm(y ~ 1))[1, "Pr(>F)"])
})
