test_that("the tachogram shows invalid intervals in another colour", {
  plot <- plot(rr_series(c(700, 400, 990, 710), normal = c(TRUE, FALSE, TRUE, TRUE)))
  expect_draws(plot)
  colour <- ggplot2::layer_data(plot)$colour
  expect_identical(colour == colour[1], c(TRUE, FALSE, FALSE, TRUE))
})

test_that("the tachogram marks the episodes and gives the burden", {
  x <- rr_series(paroxysm_rr())
  plot <- plot(x)
  expect_draws(plot)
  strip <- ggplot2::layer_data(plot, 2)
  expect_equal(c(strip$xmin, strip$xmax), x$time[c(600, 1100)], tolerance = 0.01)
  expect_match(plot$labels$caption, "judged by the intervals: 2.* in 1 episode")
})
