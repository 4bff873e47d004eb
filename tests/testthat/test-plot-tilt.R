test_that("a simulation is drawn beside the recordings, with its grid of factors", {
  tilt <- drawn_tilt()
  grid <- expand.grid(refractory = c(0.95, 1, 1.05), delay = c(0.9, 1.1), time = c(450, 750))
  simulation <- structure(list(
    trends = tilt$trends[-(1:15), ], observed = tilt$trends[1:15, -1], simulated = TRUE,
    grid = cbind(grid, tilt$data$trends[1:12, -1]), protocol = tilt$data$protocol
  ), class = "tilt_simulation")
  expect_plot(plot(simulation), both_widths)
  expect_equal(plot(tilt, "trends")$data$value, unlist(tilt$trends[3:5], FALSE, FALSE))
})

test_that("recordings are drawn from the middle of head-down, with the used part apart", {
  set.seed(1)
  events <- data.frame(
    patient = "a", position = tilt_protocol()$position,
    start = c(0, 600, 960), end = c(600, 960, 1500)
  )
  plot <- plot(tilt_data(list(a = stepped_rr(c(600, 360, 540))), events))
  expect_equal(ggplot2::layer_data(plot, 1)$xmin, c(-13, -3, 3))
  expect_equal(ggplot2::layer_data(plot, 2)$xmin, c(-7.5, -2.5, 3))
  expect_equal(ggplot2::layer_data(plot, 2)$xmax, c(-3, 2.5, 7.5))
  expect_match(plot$labels$caption, "Pale parts")
})

test_that("the plot of tone shows the table's estimates in per cent", {
  result <- drawn_tilt()
  drawn <- ggplot2::layer_data(plot(result), 2)
  expect_equal(sort(drawn$ymin), sort(100 * (result$tone$lower_95 - 1)))
})

test_that("a change in tone shows its verdict", {
  expect_plot(plot(drawn_tilt()))
})

test_that("each patient's statistics are drawn by position", {
  expect_plot(plot(drawn_tilt(), "patients"))
})

test_that("the atrial input says how much of it is assumed", {
  expect_plot(plot(drawn_tilt(), "atrial"))
})

test_that("the time in each position is drawn for each patient", {
  expect_plot(plot(drawn_tilt(), "recordings"))
})
