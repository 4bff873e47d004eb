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

test_that("ties hidden by rounding are ties, in any unit", {
  data <- utils::read.csv(shared_path("data", "user-files", "paired-ties.csv"))
  whole <- matrix(round(10 * data$v), ncol = 2)
  expected <- stats::wilcox.test(whole[, 2] - whole[, 1], exact = FALSE)$p.value
  expect_equal(expected, 0.2, tolerance = 0.005)
  for (value in list(data$v, data$v * 1e-9, data$v * 1e9, data$v + 1e5)) {
    expect_equal(compare_paired(replace(data, "v", value), "v", "g", "id")$tests$p, expected)
  }
})

test_that("a difference that is only rounding is zero, and missing pairs are told in words", {
  data <- data.frame(id = 1:6, g = rep(1:2, each = 6), v = rep(c(0.3, 0.1 + 0.2), each = 6))
  expect_identical(compare_paired(data, "v", "g", "id")$tests$p, 1)
  expect_output(print(compare_paired(data[-1, ], "v", "g", "id")), "values: 1 here")
})
