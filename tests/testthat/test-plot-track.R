test_that("the node's plot has the 5th centile beside the estimate, and shades periods", {
  expect_plot(plot(drawn_track(), "node", periods = TRUE))
})

test_that("each pathway is drawn with its grade", {
  expect_plot(plot(drawn_track(), "pathways"))
})

test_that("the parameters of a week are drawn with their days", {
  expect_plot(plot(drawn_track(hours = 168), "parameters"), both_widths)
})

test_that("the check of fit is drawn between two clock times", {
  expect_plot(plot(drawn_track(), "fit", from = "22:00", to = "08:00"))
})

test_that("any column can be drawn, and one that needs no model has no crosses", {
  track <- drawn_track()
  expect_plot(plot(track, parameters = c("rmssd", "slow_share")))
  measures <- track_chart(track, "measures")
  expect_length(measures$panels, 6)
  expect_match(measures$caption, "need no model")
  expect_false(4 %in% lapply(measures$layers, `[[`, "shape"))
  expect_error(plot(track, parameters = "hour"), class = "avnode_error_argument")
})

test_that("a poor fit withdraws the grade from every panel", {
  chart <- track_chart(drawn_track(grades = "poor fit"), "pathways")
  expect_match(chart$panels, ": poor fit$")
  lines <- chart$layers[[length(chart$layers)]]$data
  expect_true(all(lines$linetype != "solid" & lines$alpha < 0.5))
})

test_that("no line crosses a gap", {
  lines <- ggplot2::layer_data(plot(drawn_track(), "pathways"), 4)
  expect_false(any(tapply(lines$x, lines$group, \(x) min(x) < 6 * 3600 && max(x) > 9 * 3600)))
})

test_that("a window is drawn beside a simulation of its own model", {
  track <- drawn_track()
  track$data <- drawn_series()
  track$windows <- data.frame(first = c(1, 1001), last = c(1000, 2000))
  track$fitting <- data.frame(t(patient_3()), cn_refractory = c(300, 600), afr = 5)
  pairs <- plot(track, "poincare", window = 2)$data
  expect_identical(pairs$x[pairs$panel == "Observed"], track$data$rr[1001:1999])
  expect_length(pairs$x[pairs$panel == "Fitted"], 999)
  expect_gt(min(pairs$x[pairs$panel == "Fitted"]), 550)
  expect_error(plot(track, window = 999), class = "avnode_error_argument")
})

test_that("a track's plot says what it cannot use or draw", {
  track <- drawn_track()
  expect_warning(plot(track, "node", window = 1), "window", class = "avnode_warning_unused")
  expect_error(plot(track, from = "03:00", to = "04:00"), class = "avnode_error_too_short")
  expect_error(plot(track, periods = "hourly"), "shade 6", class = "avnode_error_argument")
  expect_no_error(plot(track, c("pathways", "parameters", "fit")))
})

test_that("the default plot shows the pathways only if one of their quantities is measured", {
  shows <- function(track, type) expect_equal(track_chart(track), track_chart(track, type))
  track <- drawn_track()
  shows(track, "node")
  track$evidence$grade[track$evidence$quantity == "slow_share"] <- "measured"
  shows(track, "pathways")
  track$evidence <- NULL
  shows(track, "pathways")
})

test_that("running medians are those of the hour around a window, within its stretch", {
  withr::local_seed(1)
  for (n in c(2, 50, 900)) {
    time <- cumsum(stats::runif(n, 1, 900))
    stretch <- cumsum(c(TRUE, FALSE, stats::runif(n - 2) < 0.05))
    values <- replace(stats::rnorm(n), stats::runif(n) < 0.3, NA)
    smoother <- trend_smoother(time, stretch, seq_len(n))
    expected <- Map(function(at, own) {
      stats::median(values[abs(time - at) < 1800 & stretch == own], na.rm = TRUE)
    }, smoother$time, smoother$stretch)
    expect_equal(smoother$of(values), unlist(expected))
  }
})

test_that("a long track is thinned, but keeps the window that stands out", {
  track <- drawn_track(30000, hours = 240)
  track$trends$rmssd[12345] <- 999
  layers <- track_chart(track, parameters = "rmssd")$layers
  expect_lt(nrow(layers[[1]]$data), 2000)
  expect_identical(max(layers[[1]]$data$y), 999)
  expect_lt(nrow(layers[[2]]$data), 1.1 * max_trend_corners)
})

test_that("a caption names windows that are not checked, and a period that was only fixed", {
  track <- drawn_track()
  track$trends$checked <- seq_len(nrow(track$trends)) > 3
  expect_match(track_chart(track)$caption, "NOT CHECKED in 3 windows")
  track$method <- "ga"
  track$trends$cn_refractory <- track$trends$refractory_node
  expect_match(track_chart(track, "node")$caption, "just the coupling node's fixed period")
  expect_no_match(track_chart(track, "fit")$caption, "fixed period")
})
