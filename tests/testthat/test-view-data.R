test_that("a strip reads only its own samples, and keeps every peak when it is thinned", {
  digital <- random_digital(200 * 100)
  ecg <- read_ecg(write_wfdb(digital, local_path("a")))
  strip <- ecg_strip(ecg, 2.001, 4)
  expect_equal(strip[c("from", "step")], list(from = 2, step = 0.005))
  expect_equal(from_bytes(strip$leads[[2]], 4), digital[401:800, 2] / 1000, tolerance = 1e-6)

  strip <- ecg_strip(ecg, 0, 1e9)
  values <- from_bytes(strip$leads[[1]], 4)
  expect_equal(length(values) * strip$step, 60)
  extremes <- function(x, size) apply(matrix(x, size), 2, range)
  expect_equal(extremes(values, 2), extremes(digital[1:12000, 1], 4) / 1000, tolerance = 1e-6)
  expect_length(from_bytes(ecg_strip(ecg, 500, 510)$leads[[1]], 4), 1)
})

test_that("a window's Poincare plot has its own pairs, and as many from its own model", {
  track <- upgrade_estimate(readRDS(shared_path("released", "format-2", "track-posterior.rds")))
  rr <- track$data$rr[track$windows$first[2]:track$windows$last[2]]
  pairs <- window_pairs(track, 2)
  expect_length(rr, 1000)
  expect_equal(lapply(pairs$recorded, unclass), list(x = round(rr[-1000]), y = round(rr[-1])))
  expect_equal(unclass(pairs$model$y), round(simulate(track, seed = 1, window = 2)$rr[-1]))
})

test_that("an ECG's beats show their labels as edited, also in bigeminy", {
  beats <- structure(
    data.frame(time = 1:8, normal = c(TRUE, FALSE)),
    class = c("ecg_beats", "data.frame")
  )
  edits <- data.frame(from = c(4.05, 7, 2), action = c("normal", "ectopic", "remove beat"))
  edited <- rr_edit(beats, edits)
  expect_equal(ectopic_times(list(beats = beats, edited = edited), attr(edited, "edits")), 6:8)
})

test_that("intervals outside AF are shown as unused before any analysis has judged them", {
  af <- viewed_fit()$data$rr
  x <- rr_series(c(850 + 40 * sin(1:400), af))
  rhythm <- describe_rhythm(list(edited = x))
  expect_identical(unique(rhythm$reasons[rhythm$reason[1:350]]), "not AF")
  expect_true(all(rhythm$reason[450:nrow(x)] == 0))
  unchecked <- list(edited = x, source = list(arguments = list(check_rhythm = FALSE)))
  expect_true(all(describe_rhythm(unchecked)$reason == 0))
})

test_that("a long recording's rhythm is judged once, and the user's labels count over it", {
  x <- rr_series(c(850 + 40 * sin(1:10000), rep(viewed_fit()$data$rr, 25)))
  expect_gt(nrow(x), max_rejudged_intervals)
  recording <- rlang::env(beats = x)
  expect_identical(with_judged_rhythm(x, recording)$af, rr_af(x))
  edits <- data.frame(
    from = x$time[c(5, 100)] + 0.1, to = c(NA, x$time[900] - 0.1), action = c("remove beat", "af")
  )
  edited <- rr_edit(x, edits)
  shown <- summary(with_judged_rhythm(edited, recording))
  expect_equal(shown$episodes$time_start, c(x$time[100], summary(x)$episodes$time_start))
  expect_equal(shown$episodes$time_end, c(x$time[900], summary(x)$episodes$time_end))
})

test_that("the figures are those of summary.csv, under its names", {
  folder <- shared_path("released", "format-3", "recording")
  viewer <- local_viewer(folder)
  shown <- ask_viewer(viewer, "open")$summary
  written <- utils::read.csv(file.path(folder, "summary.csv"))
  both <- c("refractory_node", "refractory_node_grade", "rr_p5", "hours_used", "af_burden")
  expect_equal(shown[both], as.list(written[both]))
  expect_equal(shown$rr_p5_window_mean, mean(as.data.frame(viewer$last$result)$rr_p5))
  expect_gt(abs(shown$rr_p5 - shown$rr_p5_window_mean), 0.1)
})

test_that("a time can be typed as the page shows it, or as in a table of edits", {
  at <- function(text, start = "2024-03-01 22:00") {
    typed_time(list(edited = rr_series(rep(4000, 900 * 48), start = start)), text)
  }
  expect_identical(at("23:30"), 5400)
  expect_identical(at("01:00:05"), 3 * 3600 + 5)
  expect_identical(at("Day 3 01:00"), 27 * 3600)
  expect_identical(at("2024-03-03 01:00"), 27 * 3600)
  expect_identical(at("90 min"), 5400)
  expect_identical(at("30:00:05", start = NULL), 30 * 3600 + 5)
  for (text in c("day 1 21:00", "49 h", "soon", "day 2 x")) {
    expect_error(at(text), class = "avnode_error_time")
  }
  expect_error(at("9 pm", start = NULL), "clock start is unknown")
})

doubts_of <- function(x, edits = NULL, windows = result_windows(NULL)) {
  x <- rr_edit(x, edits)
  doubtful_stretches(x, x$valid, windows, edit_rows(edits))
}

test_that("a missed beat, a false beat, a gap and a poor window are found, and nothing else", {
  rr <- withr::with_seed(1, stats::runif(2000, 500, 1000))
  expect_identical(nrow(doubts_of(rr_series(rr))), 0L)
  x <- rr_series(replace(rr, c(300, 700, 1200, 1202), c(1900, 200, 6000, 6000)))
  windows <- data.frame(from = c(0, 1100, 1200), to = c(100, 1300, 1400), misfit = c(2, 2.1, 3))
  doubts <- doubts_of(x, windows = windows)
  expect_identical(doubts$kind, c("outlier", "outlier", "noise", "poor fit"))
  expect_equal(doubts$from, c(x$time[c(299, 699, 1199)], 1100))
  expect_equal(doubts$to, c(x$time[c(300, 700, 1202)], 1400))

  excluded <- data.frame(from = c(200, 1100), to = c(600, 1400), action = "exclude")
  expect_identical(doubts_of(x, excluded, windows)$kind, "noise")
})

test_that("outliers are judged by the heart rate around them, in series of any length", {
  rr <- withr::with_seed(1, stats::runif(2000, 0.8, 1.2)) * rep(c(400, 1200), each = 1000)
  expect_identical(which(is_outlier(replace(rr, c(500, 1500), c(1200, 400)))), c(500L, 1500L))
  expect_identical(is_outlier(numeric()), logical())
  expect_identical(is_outlier(c(2900, 3100)), c(FALSE, TRUE))
})
