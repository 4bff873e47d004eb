test_that("recording means are tested against baseline", {
  set.seed(1)
  trends <- planted_trends(10)
  means <- tapply(trends$a, trends[c("patient", "treatment")], mean)
  tests <- as.data.frame(compare_treatments(trends))
  expect_equal(tests$difference[1], mean(means[, 2] - means[, 1]))
  expect_equal(tests$p_adjusted[1], 2 * 2 / 2^10)
})
