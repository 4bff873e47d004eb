test_that("a tachogram shows what is left out, and the episodes of AF", {
  x <- drawn_series(normal = seq_len(3000) %% 400 != 0)
  x <- rr_series(x$rr, normal = x$reason %in% NA, af = x$time < 1200, start = "23:45")
  expect_plot(plot(x))
})

test_that("the tachogram shows invalid intervals in another colour", {
  plot <- plot(rr_series(c(700, 400, 990, 710), normal = c(TRUE, FALSE, TRUE, TRUE)))
  colour <- ggplot2::layer_data(plot)$colour
  expect_identical(colour == colour[1], c(TRUE, FALSE, FALSE, TRUE))
})

test_that("the tachogram marks the episodes that it finds, and gives the burden", {
  x <- rr_series(paroxysm_rr())
  plot <- plot(x)
  strip <- ggplot2::layer_data(plot, 2)
  expect_equal(c(strip$xmin, strip$xmax), x$time[c(600, 1100)], tolerance = 0.01)
  expect_match(sentences(plot$labels$caption), "judged by the .*intervals: 2.* in 1 episode")
})

test_that("a long tachogram is shaded, but a pause and a rare beat are still drawn", {
  x <- drawn_series(20000)
  x <- rr_series(
    replace(x$rr, 9000, 3500),
    normal = seq_len(20000) != 50, af = x$af, start = "23:45", clock_hz = 128
  )
  plot <- plot(x)
  expect_plot(plot)
  expect_true(all(x$time[c(50, 9000)] %in% plot$data$x))
  expect_lt(nrow(plot$data), 100)
})

test_that("a zoom shows the beats between two times, given in seconds or by the clock", {
  x <- drawn_series(start = "2024-03-01 23:45")
  shown <- function(...) series_chart(x, ...)$layers[[1]]$data$x
  expected <- x$time[x$time >= 840 & x$time <= 960]
  expect_identical(shown(from = 840, to = 960), expected)
  expect_identical(shown(from = "23:59", to = "00:01"), expected)
  expect_identical(shown(from = "11:59 pm", to = "2024-03-02 00:01"), expected)
  expect_identical(shown(from = -5, to = Inf), x$time)
  expect_plot(plot(x, from = "23:59", to = "00:01"), both_widths)
})

test_that("a stretch that cannot be drawn is refused with the reason", {
  x <- drawn_series(300)
  refused <- function(plot, why) expect_error(plot, why, class = "avnode_error_argument")
  refused(plot(x, from = 100, to = 50), "later than")
  refused(plot(x, from = "03:00"), "outside the recording")
  refused(plot(x, to = "soon"), "soon")
  refused(plot(x, from = c(1, 2)), "one time")
  refused(plot(drawn_series(300, start = NULL), from = "23:50"), "clock start is unknown")
  expect_error(plot(x, from = 10.001, to = 10.002), class = "avnode_error_too_short")
})

test_that("a Poincare plot has the envelope that rr_measures() reports", {
  x <- drawn_series(1500)
  plot <- plot(x, "poincare")
  expect_plot(plot)
  expect_identical(plot$data$y, x$rr[-1])
  line <- ggplot2::layer_data(plot, 2)
  expect_equal(stats::approx(line$x, line$y, 1000)$y, rr_measures(x)$envelope)
})

test_that("no pair spans an invalid interval, and a few pairs get no envelope", {
  chart <- poincare_chart(list(Observed = rr_series(c(500, 600, NA, 700, 800))))
  expect_length(chart$layers, 1)
  expect_equal(chart$layers[[1]]$data[c("x", "y")], data.frame(x = c(500, 700), y = c(600, 800)))
  expect_match(chart$caption, "too few")
})

test_that("histograms stand at their heart rates, with their peaks", {
  plot <- plot(drawn_series(4000), "rate_histograms")
  expect_plot(plot)
  fastest <- plot$data[plot$data$y > 100, ]
  expect_equal(fastest$x, c(460, 740), tolerance = 0.03)
  few <- series_chart(drawn_series(60), "rate_histograms")
  expect_match(few$caption, "All 60 .* too few")
})
