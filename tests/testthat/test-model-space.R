test_that("samples keep to the bounds and the two-pathway rule", {
  set.seed(1)
  sets <- sample_space(search_space(list(r_min_sp = c(200, 210))), 100)
  expect_true(all(is_ordered(sets) & sets[, "r_min_sp"] >= 200 & sets[, "r_min_sp"] <= 210))
})

test_that("bounds that cannot be met are refused", {
  expect_error(search_space(list(r_min_sp = c(300, 200))), "lower bound first")
  impossible <- search_space(list(r_min_sp = c(600, 650), r_min_fp = c(150, 200)))
  expect_error(sample_space(impossible, 5), "ordered = FALSE")
})
