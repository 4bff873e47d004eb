test_that("recording means are tested against baseline", {
  set.seed(1)
  trends <- planted_trends(10)
  means <- tapply(trends$a, trends[c("patient", "treatment")], mean)
  tests <- as.data.frame(compare_treatments(trends))
  expect_equal(tests$difference[1], mean(means[, 2] - means[, 1]))
  expect_equal(tests$p_adjusted[1], 2 * 2 / 2^10)
})

test_that("separate groups get the rank-sum test, and repeats are averaged", {
  set.seed(1)
  means <- data.frame(patient = 1:9, treatment = rep(c("baseline", "drug"), 4:5))
  means$a <- stats::rnorm(9)
  twice <- rbind(cbind(means, recording = 1), cbind(means, recording = 2))
  expect_equal(compare_treatments(twice)$tests$p, stats::wilcox.test(a ~ treatment, means)$p.value)
  expect_output(print(compare_treatments(means)), "rank-sum")
})
