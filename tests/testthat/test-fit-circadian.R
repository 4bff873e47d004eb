test_that("coverage counts hours of the clock, however far apart the windows are", {
  windows <- function(hours) data.frame(time_start = 3600 * hours, time_end = 3600 * hours + 600)
  expect_length(coverage_flags(windows(seq(0, 24, 3))), 0)
  expect_match(coverage_flags(windows(seq(0, 16, 0.1))), "span 16.1 h")
  expect_match(coverage_flags(windows(c(outer(seq(0, 8, 0.1), c(0, 24, 48), `+`)))), "cover 8.1 h")
})

test_that("a record whose windows span under 16 hours has no 24-hour rhythm", {
  x <- read_rr(shared_path("data", "ltafdb", "01.atr"), start = "09:00")
  set.seed(1)
  track <- suppressMessages(av_track(x, 6, "ga", step = 10800))
  expect_null(track_circadian(track))
  expect_match(circadian_obstacles(track), "span")
})

test_that("a stored track's rhythm leads with the node, and has intervals", {
  path <- released_cohort("cohort", "recordings", "01-drug-7daa789f-track.rds")
  rhythm <- track_circadian(readRDS(path))
  expect_identical(rhythm$column[1], "refractory_node")
  expect_true(with(rhythm, all(amplitude_lower <= amplitude & amplitude < amplitude_upper)))
  expect_lt(rhythm$p[1], 0.05)
})
