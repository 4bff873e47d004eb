test_that("the f-waves are recovered from 1 to 12 leads, and not absorbed", {
  withr::local_seed(1)
  beats <- simulated_ecg(1)$truth$beats
  wave <- function(rate_hz) 0.05 * sin(2 * pi * 6.3 * (seq_len(60 * rate_hz) - 1) / rate_hz)
  sources <- apply(example_waves, 1, function(size) example_qrst(beats, size, 12000))
  for (n_leads in c(1, 3, 12)) {
    x <- sources %*% matrix(stats::runif(3 * n_leads, -0.5, 1), 3) + wave(200)
    ecg <- read_ecg(x + stats::rnorm(length(x), sd = 0.005), rate_hz = 200)
    fwaves <- as.matrix(ecg_fwaves(ecg))
    expect_gt(min(stats::cor(fwaves, wave(50))), 0.9)
    expect_gt(min(stats::cov(fwaves, wave(50))) / stats::var(wave(50)), 0.8)
  }
})

test_that("the user's beats are used, and checked", {
  ecg <- simulated_ecg(1)
  size <- function(beats) stats::sd(as.matrix(ecg_fwaves(ecg, beats = beats)))
  expect_lt(size(ecg$truth$beats), size(ecg$truth$beats[0, ]) / 2)
  expect_error(size(data.frame(time = 2:1)), class = "avnode_error_time")
  expect_error(size(data.frame(time = c(1, NA))), class = "avnode_error_argument")
  expect_error(size(1:3), class = "avnode_error_argument")
})

test_that("an artefact after one beat leaves no trace in the others", {
  ecg <- simulated_ecg(1)
  beats <- ecg$truth$beats
  x <- as.matrix(ecg)
  at <- beats$time[beats$normal & beats$time > 30][1] + 0.2
  jolt <- 5 * exp(-((seq_len(nrow(x)) / 200 - at) / 0.03)^2 / 2)
  fwaves <- lapply(list(x, x + jolt), function(x) {
    as.matrix(ecg_fwaves(read_ecg(x, rate_hz = 200), beats = beats), from = 10, to = 27)
  })
  expect_lt(stats::sd(fwaves[[2]] - fwaves[[1]]), 0.1 * stats::sd(fwaves[[1]]))
})
