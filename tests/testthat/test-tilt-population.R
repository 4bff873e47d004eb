test_that("virtual patients follow the paper's table, get fitting sets, and are called simulated", {
  set.seed(1)
  population <- tilt_population(n_sets = 3, n_candidates = 4000)
  expect_equal(colMeans(population$patients[rr_metric_names]), supine_table$mean)
  chosen <- tapply(population$sets$mean_rr, population$sets$patient, mean)
  expect_gt(stats::cor(chosen, population$patients$mean_rr), 0.9)
  expect_output(print(population), "72 sets for 24 simulated")
})
