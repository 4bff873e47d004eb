drawn_uncertainty <- function() {
  track <- drawn_track(24)
  table <- cbind(track$trends, hour = NA)
  table[paste0(param_names, "_uncertainty")] <- table[param_names] * c(NA, 0.02, 0.05)
  structure(
    list(
      table = table, ranges = patient_3(), start = new_start(20), stretch = track$windows$stretch
    ),
    class = "av_uncertainty"
  )
}

test_that("the parameters are ranked by their uncertainty", {
  expect_plot(plot(drawn_uncertainty()))
})

test_that("each window is drawn with its uncertainty", {
  expect_plot(plot(drawn_uncertainty(), "trends"))
})

test_that("a cohort's uncertainty is the mean of its recordings' means, as a share of the range", {
  trends <- data.frame(patient = c(1, 1, 1, 2), treatment = "baseline")
  trends[paste0(param_names, "_uncertainty")] <- c(50, 5000, NA, 100)
  drawn <- plot_cohort_uncertainty(trends)
  expect_equal(drawn$data$mean[drawn$data$parameter == "r_min_sp"], mean(c(210 / 3, 20)))
  expect_legible(drawn)
  expect_error(plot_cohort_uncertainty(trends[1:2]), "uncertainty = TRUE", class = "avnode_error")
})
