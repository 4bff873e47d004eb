test_that("the tachogram shows invalid intervals in another colour", {
  plot <- plot(rr_series(c(700, 400, 990, 710), normal = c(TRUE, FALSE, TRUE, TRUE)))
  expect_draws(plot)
  colour <- ggplot2::layer_data(plot)$colour
  expect_identical(colour == colour[1], c(TRUE, FALSE, FALSE, TRUE))
})
