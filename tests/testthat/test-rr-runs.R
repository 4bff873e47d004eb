test_that("windows start every step, hold 1,000 valid intervals, and end with their stretch", {
  x <- rr_series(rep(1000, 4000), valid = !seq_len(4000) %in% c(500, 1501:2000))
  windows <- track_windows(x, size = 1000, step = 108, max_gap = 300)
  expect_equal(windows$time_start, c(108 * 0:4, 500, 2000 + 108 * 0:9, 3000))
  expect_true(all(mapply(function(a, b) sum(x$valid[a:b]), windows$first, windows$last) == 1000))
  expect_identical(unique(windows$stretch), 1:2)
})

test_that("the Poincare difference is equation 5", {
  x <- rr_series(rep(c(610, 810), c(2000, 2000)))
  windows <- data.frame(first = 1)
  expect_equal(poincare_differences(x, windows, 1000), (1000^2 + 999^2 + 1) / 961)
})
