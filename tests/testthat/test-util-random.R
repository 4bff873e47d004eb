test_that("a Latin hypercube has one point in each slice of each range", {
  set.seed(1)
  points <- latin_hypercube(200, c(a = 0, b = 100), c(a = 200, b = 300))
  expect_equal(sort(floor(points[, "a"])), 0:199)
  expect_equal(sort(floor(points[, "b"])), 100:299)
  expect_lt(abs(stats::cor(points)[1, 2]), 0.2)
})
