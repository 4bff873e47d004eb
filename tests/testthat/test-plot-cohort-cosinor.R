test_that("a recording is drawn with the model's own curve and its peak, by either method", {
  set.seed(1)
  trends <- cbind(planted_trends(4), a_uncertainty = c(NA, 5, 10))
  for (method in c("population", "karlsson2022")) {
    fit <- cosinor_mixed(trends, method = method)
    drawn <- plot(fit, "recording", patient = 2, treatment = "drug")
    expect_draws(drawn)
    own <- subset(fit$recordings, patient == 2 & treatment == "drug")
    expect_identical(sub(".*peak at ", "", levels(drawn$data$panel)), format_hour(own$peak_hour))
    curves <- ggplot2::layer_data(drawn, 3)
    top <- max(curves$y[curves$PANEL == 1])
    expect_equal(top, own$mesor[1] + own$amplitude[1], tolerance = 1e-3)
  }
  expect_draws(plot(fit, "recording", parameters = "b"))
  expect_error(plot(fit, "curves"), class = "avnode_error_argument")
  expect_error(plot(fit, "recording", patient = "nobody"), class = "avnode_error_argument")
})
