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
  data <- tilt_data(
    list(a = a$x, b = b$x), events, list(a = a$afr, b = b$afr),
    check_rhythm = FALSE
  )
  expect_equal(data$metrics$mean_rr, rep(c(800, 500, 400), 2), tolerance = 0.01)
  expect_equal(data$trends$mean_rr[data$trends$time %in% c(150, 450, 750)], c(800, 500, 400))
  expect_equal(colMeans(data$atrial[-1]), c(mu = 150, sigma = sqrt(50)), tolerance = 0.01)
  expect_error(tilt_data(list(a = a$x), events[-2, ]), "one row for each")
})

test_that("sinus rhythm gets a warning and no model, unless the check is off", {
  set.seed(1)
  recordings <- list(healthy = suppressMessages(read_rr(sinus_path())))
  expect_warning(data <- tilt_data(recordings), "healthy", class = "avnode_warning_rhythm")
  expect_output(print(data), "Not in atrial fibrillation: healthy")
  expect_error(tilt_population(data), class = "avnode_error_no_af")
  expect_error(tilt_fit(data, stored_tilt()$population), class = "avnode_error_no_af")
  unchecked <- expect_silent(tilt_data(recordings, check_rhythm = FALSE))
  expect_identical(check_tilt_data(unchecked)$metrics, data$metrics)
})

test_that("a study stored in format 1 opens, prints, plots and can be fitted", {
  set.seed(1)
  stored <- stored_tilt()
  expect_output(print(stored$data), "3 simulated patient")
  expect_output(print(stored$population), "9 sets for 3")
  expect_output(print(stored$simulation), "extended +head-up")
  expect_match(plot(stored$data)$labels$caption, "not stored")
  again <- tilt_fit(stored$data, stored$population, "shared")[c(1, 3), ]
  before <- stored$fit[c(1, 3), ]
  expect_equal(again$estimate, before$estimate, tolerance = 0.015)
  expect_true(all(again$lower < before$lower & again$upper > before$upper))
  expect_false(any(again$verdict == "found"))
})

test_that("a study stored in format 2 keeps its numbers, and claims nothing unchecked", {
  set.seed(1)
  stored <- readRDS(shared_path("released", "format-2", "tilt-study", "tilt.rds"))
  expect_identical(as.data.frame(stored), stored$tone)
  expect_output(print(stored), "90% credible")
  expect_identical(reported_tone(upgrade_tilt(stored))$lower, stored$tone$lower)
  expect_false(any(reported_tone(upgrade_tilt(stored), "tone_patients")$verdict == "found"))
  expect_s3_class(plot(stored), "ggplot")
  again <- tilt_fit(stored$data, stored$population)
  expect_equal(again$estimate[c(1, 3)], stored$tone$estimate[c(1, 3)], tolerance = 0.01)
})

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
