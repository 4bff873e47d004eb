test_that("whole positions may have any length and order, and pauses between them", {
  set.seed(1)
  x <- rr_series(stepped_rr(c(400, 100, 200, 600), c(500, 1000, 800, 650)))
  events <- data.frame(
    patient = "a", position = tilt_protocol()$position,
    start = c(500, 700, 0), end = c(700, 1300, 400)
  )
  data <- tilt_data(list(a = x), events, whole = TRUE)
  expect_equal(data$metrics$mean_rr, c(800, 650, 500), tolerance = 0.01)
  expect_equal(data$metrics$n_intervals, c(250, 923, 800), tolerance = 0.01)
  middle <- data$trends$mean_rr[data$trends$time %in% c(150, 450, 750)]
  expect_equal(middle, c(800, 650, 500), tolerance = 0.07)
  expect_error(tilt_data(list(a = x), events), class = "avnode_error_too_short")
})

test_that("a spell of sinus rhythm is left out, and a position full of it marks the patient", {
  set.seed(1)
  sinus <- function(n) 1000 + 30 * sin(seq_len(n)) + stats::rnorm(n, sd = 5)
  spell <- c(stepped_rr(c(300, 300, 200)), sinus(100))
  expect_message(data <- tilt_data(list(a = spell)), class = "avnode_message_rhythm")
  expect_equal(data$metrics$mean_rr[3], 500, tolerance = 0.02)
  converted <- c(stepped_rr(c(300, 300), c(800, 650)), sinus(300))
  expect_warning(data <- tilt_data(list(a = spell, b = converted)) |> suppressMessages(), "\"b\"")
  expect_identical(data$patients$not_af, c(FALSE, TRUE))
})
