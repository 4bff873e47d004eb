test_that("planted effects come back, with a recording missing and a parameter in antiphase", {
  set.seed(1)
  fit <- cosinor_mixed(planted_trends()[-(1:24), ])
  truth <- c(300, 40, 50, -15, 300, 0, 50, 0)
  expect_true(all(abs(fit$fixed$estimate - truth) < fit$fixed$upper - fit$fixed$lower))
  expect_lt(max(abs(fit$fixed$estimate - truth)[c(FALSE, TRUE)]), 5)
  expect_equal(fit$fits$rmse * fit$fits$range, c(8, 8), tolerance = 0.1)
  expect_draws(plot(fit))
})

test_that("one treatment works, and a parameter that cannot be fitted is reported", {
  set.seed(1)
  trends <- planted_trends(6)
  fit <- cosinor_mixed(cbind(trends, flat = 1)[trends$treatment == "drug", ])
  expect_identical(fit$fixed$term, rep(c("mesor", "amplitude"), 3))
  expect_identical(fit$fits$status == "failed", c(FALSE, FALSE, TRUE))
  expect_error(cosinor_mixed(trends, "placebo"), class = "avnode_error_argument")
})

test_that("weights keep uncertain windows from moving the estimate", {
  set.seed(1)
  trends <- planted_trends(8)[1:4]
  wild <- trends$hour %% 4 == 0
  trends$a_uncertainty <- ifelse(wild, 100, 1)
  mesor <- function(...) cosinor_mixed(...)$fixed$estimate[1]
  clean <- mesor(trends)
  trends$a <- trends$a + 100 * wild
  expect_equal(c(mesor(trends), mesor(trends, weighted = TRUE)) - clean, c(25, 0), tolerance = 0.1)
})
