test_that("an ECG's sigma is that of the unsmoothed rate", {
  set.seed(1)
  ecg <- suppressMessages(read_ecg(shared_path("data", "cpsc2021", "data_84_1.hea")))
  data <- suppressMessages(tilt_data(list(a = ecg), protocol = tilt_protocol(c("a", "b"), 120)))
  sigma <- function(smooth) {
    rate <- ecg_afr(ecg, "harmonic", smooth = smooth)
    stats::sd(1000 / rate$afr[rate$time < 120], na.rm = TRUE)
  }
  expect_identical(data$patients$afr_source, "ECG")
  expect_equal(data$metrics$sigma[1], sigma(0))
  expect_gt(data$metrics$sigma[1], 1.2 * sigma(1))
  smoothed <- list(a = ecg_afr(ecg, "harmonic"))
  given <- suppressMessages(tilt_data(list(a = ecg), afr = smoothed, protocol = data$protocol))
  expect_equal(given$metrics$sigma, data$metrics$sigma)
})

test_that("numbers and coarse trends give the mean alone, and patients may differ in source", {
  set.seed(1)
  x <- rr_series(stepped_rr())
  afr <- list(a = c(5, 8, 4), b = data.frame(time = seq(30, 900, 60), afr = 5), c = NULL)
  expect_message(data <- tilt_data(list(a = x, b = x, c = x), afr = afr), "too coarse")
  expect_equal(data$metrics$mu, c(200, 125, 250, 200, 200, 200, tilt_protocol()$mu))
  expect_equal(data$metrics$sigma, rep(20, 9))
  expect_identical(data$patients$afr_source, c("given", "trend", "assumed"))
  expect_equal(data$atrial$mu[data$atrial$time == 450], (125 + 200 + 151.1) / 3)
  expect_error(tilt_data(list(a = x), afr = list(a = 5:6)), class = "avnode_error_argument")
  expect_error(tilt_data(list(a = x), afr = list(a = afr$b[1:10, ])), "no atrial rate in \"head-up")
})

test_that("an ECG without a rate in some position has its rate assumed throughout", {
  time <- seq(0, 900, 0.02)
  input <- list(afr = data.frame(time, afr = ifelse(time < 605, 5, NA)), from_ecg = TRUE)
  protocol <- tilt_protocol()
  spans <- place_spans(as.data.frame(protocol)[c("start", "end")], protocol)
  expect_message(found <- patient_atrial("a", input, spans, protocol), "too poor")
  expect_identical(found$source, "assumed")
})
