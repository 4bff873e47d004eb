test_that("recordings are aligned on the middle of head-down, and atrial trends averaged", {
  set.seed(1)
  patient <- function(ends, afr) {
    rr <- unlist(
      Map(function(seconds, rr) rep(rr, 1000 * seconds / rr), diff(c(0, ends)), c(800, 500, 400))
    )
    time <- seq(0, ends[3], 0.5)
    list(
      x = rr_series(rr + rep_len(c(-20, 20), length(rr))),
      afr = data.frame(time, afr = 1000 / (afr + 10 * sin(time))),
      events = data.frame(position = tilt_protocol()$position, start = c(0, ends[1:2]), end = ends)
    )
  }
  a <- patient(c(300, 600, 900), 140)
  b <- patient(c(640, 940, 1400), 160)
  events <- rbind(data.frame(patient = "a", a$events), data.frame(patient = "b", b$events))
  data <- tilt_data(list(a = a$x, b = b$x), events, list(a = a$afr, b = b$afr))
  expect_equal(data$metrics$mean_rr, rep(c(800, 500, 400), 2), tolerance = 0.01)
  expect_equal(data$trends$mean_rr[data$trends$time %in% c(150, 450, 750)], c(800, 500, 400))
  expect_equal(colMeans(data$atrial[-1]), c(mu = 150, sigma = sqrt(50)), tolerance = 0.01)
  expect_error(tilt_data(list(a = a$x), events[-2, ]), "one row for each")
})
