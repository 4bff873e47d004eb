test_that("rows are paired by id, and incomplete pairs counted", {
  set.seed(1)
  wide <- matrix(stats::rnorm(36), 12) + rep(c(0, 2, 0), each = 12)
  long <- data.frame(id = 1:12, group = factor(rep(c("a", "b", "c"), each = 12)), x = c(wide))
  result <- compare_paired(long[sample(2:36), ], "x", "group", "id", reference = "a", adjust = "BH")
  p <- vapply(
    2:3, function(j) stats::wilcox.test(wide[-1, j], wide[-1, 1], paired = TRUE)$p.value, 0
  )
  expect_equal(as.data.frame(result)$p_adjusted, stats::p.adjust(p, "BH"))
  expect_equal(as.data.frame(result)$n_dropped, c(1, 1))
  expect_identical(grepl("*", format(result), fixed = TRUE), c(FALSE, TRUE, FALSE))
  expect_identical(nrow(as.data.frame(compare_paired(long, "x", "group", "id"))), 3L)
  expect_error(compare_paired(long[c(1, 1:36), ], "x", "group", "id"), "at most one row")
})
