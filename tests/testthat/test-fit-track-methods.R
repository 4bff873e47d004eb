test_that("a track's summary gives the medians of its table", {
  track <- example_track()
  median <- stats::median(as.data.frame(track)$refractory_sp)
  expect_output(print(summary(track)), sprintf("refractory period.* %.0f \\(", median))
  expect_identical(colnames(coef(track)), param_names)
})

test_that("a window can be simulated", {
  x <- simulate(example_track(), window = 3, n_beats = 5000, seed = 1)
  expect_equal(60000 / mean(x$rr), example_track()$trends$heart_rate[3], tolerance = 0.04)
})
