test_that("the study keeps both selection rules, and finds refractoriness to lead mean RR", {
  set.seed(1)
  result <- av_sensitivity(3000, n_beats = 300, n_boot = 30)
  expect_identical(names(result$x), c(param_names, "mu", "sigma"))
  expect_true(all(is_ordered(check_params(result$x))) && all(is_physiological(result$y$mean_rr)))
  mean_rr <- as.data.frame(result)[1:14, ]
  expect_match(mean_rr$input[order(-mean_rr$index)[1:2]], "^r_(min|delta)")
})
