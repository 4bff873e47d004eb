test_that("a posterior track follows a step, with intervals that tell the two sides apart", {
  trends <- as.data.frame(posterior_track())
  before <- utils::head(trends, 5)
  after <- utils::tail(trends, 5)
  expect_equal(mean(after$refractory_sp) / mean(before$refractory_sp), 1.3, tolerance = 0.1)
  expect_gt(mean(after$refractory_sp_lower), mean(before$refractory_sp_upper))
  expect_equal(confint(posterior_track(), "delay_sp", 0.9)$delay_sp_upper, trends$delay_sp_upper)
  expect_false(any(is_poor_fit(c(before$misfit, after$misfit))))
  expect_output(print(posterior_track()), sprintf("Poor fit in %d of", sum(trends$misfit > 2)))
})

test_that("one window with an unknown rate is a track too", {
  set.seed(1)
  track <- av_track(posterior_fit()$data[1:400, ], window = 400, effort = 0.2)
  expect_identical(nrow(confint(track)), 1L)
  expect_gt(track$trends$afr_upper, track$trends$afr_lower)
  expect_equal(mean(simulate(track, n_beats = 5000)$rr), mean(track$data$rr), tolerance = 0.05)
})

test_that("each window keeps its own rate from a trend", {
  set.seed(1)
  x <- av_example_day(hours = 0.5)
  afr <- data.frame(time = 0:30 * 60, afr = seq(5, 7, length.out = 31))
  track <- av_track(x, afr, window = 400, step = 900, effort = 0.1)
  expect_equal(track$fitting$afr, track$trends$afr)
  expect_gt(diff(range(track$trends$afr)), 0)
})

test_that("a track is the same under any seed, and has one explanation", {
  track <- posterior_track()
  set.seed(99)
  expect_identical(av_track(track$data, 6, step = 200, effort = 0.3), track)
  expect_equal(sum(track$explanations), 1)
  expect_identical(dim(track$coupling$cn_250), c(nrow(track$trends), length(summary_columns())))
})

test_that("a rhythm that the model cannot make gives a quick, flagged answer", {
  fit <- av_fit(rep(800, 400), 6, check_rhythm = FALSE, effort = 0.1)
  expect_match(fit$flags, "unlike those", all = FALSE)
  expect_output(print(fit), "CAUTION")
})
