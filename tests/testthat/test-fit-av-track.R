test_that("a track has the documented columns, and no window spans a gap", {
  trends <- as.data.frame(example_track())
  expect_identical(
    names(trends)[1:18],
    c("time_start", "time_end", "hour", param_names, "cn_refractory", "afr", "error")
  )
  expect_true(all(trends$time_end <= 3000 | trends$time_start >= 4798))
  expect_equal(trends$hour, (23 + (trends$time_start + trends$time_end) / 7200) %% 24)
})

test_that("a track follows a step in refractoriness", {
  set.seed(1)
  piece <- function(a) av_simulate(av_params(), atrial_from_afr(6), 3000, av_tone(a))$rr
  trends <- as.data.frame(av_track(c(piece(1), piece(1.3)), 6, "ga", step = 200))
  ratio <- mean(utils::tail(trends$refractory_sp, 5)) / mean(utils::head(trends$refractory_sp, 5))
  expect_equal(ratio, 1.3, tolerance = 0.15)
  expect_true(all(is.na(trends$hour)))
})

test_that("a real recording's heart rate is reproduced", {
  set.seed(1)
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))
  track <- av_track(x[x$time < 5400, ], afr = 6, method = "ga")
  expect_lt(summary(track)$heart_rate_miss, 2)
})

test_that("a track that will take minutes says so, also if its effort is the cause", {
  expect_no_message(inform_long_track(8000, "posterior", 1))
  expect_message(inform_long_track(8000, "posterior", 10), class = "avnode_message_slow")
  expect_message(inform_long_track(8000, "ga", 1), class = "avnode_message_slow")
})

test_that("a track's model-free columns are those of each window's own beats", {
  track <- posterior_track()
  rr <- track$data$rr[track$windows$first[3]:track$windows$last[3]]
  expect_equal(
    unlist(track$trends[3, c("sdnn", "rr_p5", "episodes_joined")]),
    c(sdnn = stats::sd(rr), rr_p5 = stats::quantile(rr, 0.05, names = FALSE), episodes_joined = 1)
  )
  expect_warning(summary(track, by = "hour"), "by", class = "avnode_warning_unused")
})

test_that("an argument of the other method gets a warning", {
  x <- withr::with_seed(1, av_simulate(av_params(), atrial_from_afr(6), 300))
  expect_warning(av_fit(x, 6, pull = FALSE, effort = 0.1), "pull", class = "avnode_warning_unused")
  expect_warning(
    av_track(x, 6, "ga", window = 300, smooth = 0), "smooth", class = "avnode_warning_unused"
  )
})

test_that("as published, every safeguard is off, and a fixed period is called one", {
  set.seed(1)
  rr <- replace(pmax(av_example_day(0.1)$rr, 480), c(50, 150), c(260, 280))[1:400]
  track <- av_track(rr, 6, "karlsson2022", window = 400, check_rhythm = FALSE)
  expect_equal(track$trends$cn_refractory, (260 + 280 + 8 * 480) / 10)
  expect_identical(c(track$method, track$settings$weight), c("karlsson2022", "simulated"))
  expect_false(any(track$settings$match_rate, track$settings$pull, track$settings$space$ordered))
  is_fixed <- track$trends$refractory_sp <= track$trends$cn_refractory
  expect_identical(any(grepl("ten shortest", track$flags)), is_fixed)

  table <- data.frame(refractory_node = c(400, 450, 420), cn_refractory = c(400, 410, 420))
  expect_match(flag_fixed_node(table), "In 2 of 3 windows .* ten shortest")
  expect_null(flag_fixed_node(table[2, ]))
})

test_that("a setting that the user gives holds under a published method too", {
  settings <- fit_settings(NULL, NULL, TRUE, NULL, NULL, method = "karlsson2021")
  expect_true(settings$space$ordered)
  expect_false(settings$match_rate)
  expect_identical(settings$weight, "observed")
})
