test_that("a recording is drawn with the model's own curve and its peak, by either method", {
  set.seed(1)
  trends <- cbind(planted_trends(4), a_uncertainty = c(NA, 5, 10))
  for (method in c("population", "karlsson2022")) {
    fit <- cosinor_mixed(trends, method = method)
    drawn <- plot(fit, "recording", patient = 2, treatment = "drug")
    own <- subset(fit$recordings, patient == 2 & treatment == "drug")
    expect_identical(sub(".*peak at ", "", levels(drawn$data$panel)), format_hour(own$peak_hour))
    curves <- ggplot2::layer_data(drawn, 3)
    top <- max(curves$y[curves$PANEL == 1])
    expect_equal(top, own$mesor[1] + own$amplitude[1], tolerance = 1e-3)
  }
  expect_identical(unique(plot(fit, "recording", parameters = "b")$data$parameter), "b")
  expect_error(plot(fit, "curves"), class = "avnode_error_argument")
  expect_error(plot(fit, "recording", patient = "nobody"), class = "avnode_error_argument")
})

test_that("effects on the daily mean and the amplitude show their verdicts", {
  expect_plot(plot(drawn_cosinor()))
})

test_that("each treatment has its curve and hourly means", {
  expect_plot(plot(drawn_cosinor(), "curves", parameters = c("refractory_node", "delay_fp")))
})

test_that("one recording has its windows and its own curve", {
  expect_plot(plot(drawn_cosinor(), "recording", patient = "02", treatment = "Diltiazem"))
})

test_that("no key has a filled symbol unless an effect was found", {
  symbols_in <- function(grob) {
    own <- if (inherits(grob, "points")) grob$pch
    c(own, unlist(lapply(c(grob$grobs, grob$children), symbols_in)))
  }
  cosinor <- drawn_cosinor()
  cosinor$fixed$verdict <- "not found"
  withr::local_pdf(NULL)
  drawn <- ggplot2::ggplotGrob(plot(cosinor))
  keys <- lapply(drawn$grobs[startsWith(drawn$layout$name, "guide-box")], symbols_in)
  expect_equal(unname(unlist(keys)), 1)
})
