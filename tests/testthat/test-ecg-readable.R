unreadable_seconds <- function(beats) {
  sum(attr(beats, "unreadable")$to - attr(beats, "unreadable")$from)
}

test_that("a flat stretch is unreadable, and its interval a gap", {
  ecg <- simulated_ecg(2)
  ecg$samples[4001:4600, ] <- 2
  beats <- ecg_beats(ecg)
  expect_equal(attr(beats, "unreadable"), data.frame(from = 20, to = 23))
  x <- rr_from_beats(beats)
  expect_equal(which(x$reason == "gap"), which(x$time > 23)[1])
})

test_that("noise and silence give no beats, and a reason", {
  withr::local_seed(1)
  n <- 60000
  white <- stats::rnorm(n)
  bursts <- white * rep(exp(stats::rnorm(n / 100)), each = 100)
  noises <- list(
    white, cumsum(white), bursts, stats::rcauchy(n), stats::rt(n, 3), numeric(n),
    matrix(white, ncol = 3), sin(1:n / 7), white[1:2000]
  )
  for (x in noises) {
    ecg <- read_ecg(x, rate_hz = 200)
    expect_warning(beats <- ecg_beats(ecg), class = "avnode_warning_no_beats")
    expect_equal(nrow(beats), 0)
    expect_match(attr(beats, "reason"), if (any(x != 0)) "noise" else "flat")
  }
})

test_that("loose electrodes are unreadable, and the beats beside them are kept", {
  withr::local_seed(1)
  ecg <- simulated_ecg(3)
  truth <- ecg$truth$beats$time
  for (size in c(0.005, 0.3, 5)) {
    ecg$samples[12001:24000, ] <- stats::rnorm(36000, sd = size)
    beats <- ecg_beats(ecg)
    expect_false(any(abs(beats$time - 90) < 29))
    expect_equal(unreadable_seconds(beats), 60, tolerance = 0.1)
    expect_equal(sum(abs(beats$time - 90) > 33), sum(abs(truth - 90) > 33))
  }
})

test_that("a pause is readable", {
  truth <- data.frame(time = cumsum(rep(c(0.8, 1.1, 0.7, 6, 0.9), 6)), normal = TRUE)
  x <- example_qrst(truth, example_waves["II", ], 11600) + 0.05 * sin(1:11600 / 5)
  x <- x + withr::with_seed(1, stats::rnorm(11600, sd = 0.02))
  beats <- ecg_beats(read_ecg(x, rate_hz = 200))
  expect_equal(beats$time, truth$time, tolerance = 0.001)
  expect_equal(unreadable_seconds(beats), 0)
})

test_that("paced and fusion beats in noise are readable, and ventricular flutter is not", {
  expect_lt(unreadable_seconds(ecg_beats(shared_path("data", "mitdb", "104"))), 2)
  beats <- ecg_beats(shared_path("data", "mitdb", "207"))
  # The annotations give 143 s of flutter, most of it from 1541 to 1638 s.
  expect_equal(unreadable_seconds(beats), 143, tolerance = 0.1)
  expect_false(any(beats$time > 1545 & beats$time < 1635))
})
