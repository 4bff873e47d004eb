test_that("the histogram equals a cross-table of adjacent valid pairs", {
  set.seed(1)
  rr <- replace(round(stats::runif(3000, 200, 1900), -1), sample(3000, 100), NA)
  bin <- cut(rr, seq(250, 1800, 50), right = FALSE)
  counts <- rr_poincare(rr)
  expect_equal(as.vector(counts), as.vector(table(bin[-3000], bin[-1])))
  expect_equal(sum(counts) + attr(counts, "outside"), sum(!is.na(diff(rr))))
})

test_that("no pair spans rows that were dropped", {
  x <- rr_series(c(500, 600, 700, 800, 900))
  expect_identical(sum(rr_poincare(x[-3, ])), 2L)
})

test_that("hiding beats outside the grid gains nothing", {
  target <- poincare_target(rep(600, 101))
  hidden <- poincare_counts(c(rep(600, 51), NA, rep(2000, 51)))
  expect_equal(poincare_error(target, hidden), 50^2 / sqrt(100) / 961)
})
