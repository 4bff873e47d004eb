test_that("each simulated patient's heart rate follows that patient's own factors", {
  set.seed(1)
  study <- tilt_example(12, tilt_protocol(c("a", "b")), spread = c(0.1, 0))
  later <- study$truth$position == "b"
  ratio <- study$metrics$mean_rr[later] / study$metrics$mean_rr[!later]
  expect_gt(stats::cor(ratio, study$truth$refractory[later]), 0.9)
  expect_true(all(study$truth$refractory[!later] == 1, study$truth$delay == 1))
})
