test_that("a recording is drawn beside its model", {
  series <- list(Observed = drawn_series(1200), Fitted = drawn_series(3000))
  expect_plot(plot_fit_check(series, describe_node(drawn_fit())), both_widths)
})

test_that("the views of a fit show its own beats, and leave the random stream alone", {
  fit <- drawn_fit()
  set.seed(1)
  pairs <- plot(fit)[[1]]$data
  expect_identical(pairs$y[pairs$panel == "Observed"], fit$data$rr[-1])
  for (type in c("poincare", "histogram", "autocorrelation")) {
    expect_match(plot(drawn_fit(misfit = 3), type)$labels$caption, "POOR FIT")
  }
  expect_equal(fit_picture(fit, "rate_histograms")$layers, rate_histograms_chart(fit$data)$layers)
  expect_identical(stats::runif(1), withr::with_seed(1, stats::runif(1)))
})

test_that("the curves run from the minimum to the rested value", {
  curves <- model_curves(patient_3(), rest = c(0, 1e5))
  expect_equal(curves$value, c(379, 973, 174.4, 14.4, 280, 513, 263.2, 217))
})

test_that("curves that are only assumed are dashed", {
  expect_plot(plot(drawn_fit(), "curves"))
})

test_that("summaries that are only assumed are pale", {
  expect_plot(plot(drawn_fit(), "summaries"))
})

test_that("a poor fit withdraws the grades", {
  fit <- drawn_fit(misfit = 3, grades = "poor fit")
  curves <- plot(fit, "curves")
  expect_false("solid" %in% curves$data$linetype)
  expect_match(curves$labels$subtitle, "poor fit$")
  summaries <- plot(fit, "summaries")[[1]]$data
  expect_match(as.character(summaries$label), "(poor fit)", fixed = TRUE)
  expect_true(all(summaries$alpha < 0.5))
})

test_that("two fits are told apart by their lines", {
  draws <- drawn_estimates(40)
  curves <- list("Before the dose" = curve_bands(draws), After = curve_bands(1.2 * draws))
  expect_plot(plot(structure(
    data.frame(),
    curves = curves, level = 0.9, misfit = c("Before the dose" = 1, After = 3),
    class = c("av_fit_comparison", "data.frame")
  )))
})

drawn_prediction <- function(rows) {
  trends <- drawn_track()$trends[rows, ]
  rate <- 0.8 * trends$heart_rate
  structure(
    data.frame(
      heart_rate = rate, lower = rate - 3, upper = rate + 4, observed = trends$heart_rate,
      trends[c("time_start", "time_end", "misfit")]
    ),
    scenario = "refractory periods times 1.2 and an atrial rate of 5.5 Hz", level = 0.9,
    start = new_start(), class = c("av_prediction", "data.frame")
  )
}

test_that("a track's prediction is drawn through time", {
  prediction <- drawn_prediction(1:40)
  prediction$time_end <- prediction$time_start + 1000
  expect_plot(plot(prediction))
})

test_that("a fit's prediction stands beside the recorded rate", {
  expect_plot(plot(drawn_prediction(1)))
})
