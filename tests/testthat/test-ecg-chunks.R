test_that("the size of the chunks changes nothing", {
  ecg <- simulated_ecg(5)
  ecg$samples[23000:25000, ] <- NA
  analyse <- function() {
    fwaves <- ecg_fwaves(ecg)
    list(fwaves, ecg_afr(ecg, beats = fwaves$beats), ecg_afr(fwaves, "harmonic"))
  }
  whole <- analyse()
  namespace <- asNamespace("avnode")
  original <- chunk_seconds
  utils::assignInNamespace("chunk_seconds", function(ecg) 120, namespace)
  withr::defer(utils::assignInNamespace("chunk_seconds", original, namespace))
  expect_length(map_chunks(ecg, "Counting", c), 3)
  expect_equal(analyse(), whole, tolerance = 1e-6)
})

test_that("conditioning keeps the ECG band in place and drops wander and hum", {
  for (rate_hz in c(128, 257.5, 1000)) {
    wave <- function(hz, rate_hz) sin(2 * pi * hz * (seq_len(30 * rate_hz) - 1) / rate_hz)
    x <- 3 + wave(10, rate_hz) + wave(0.05, rate_hz) + wave(50, rate_hz) + wave(60, rate_hz)
    error <- conditioned_ecg(read_ecg(x, rate_hz = rate_hz), 1, 30) - wave(10, 200)[-(1:200)]
    expect_lt(max(abs(error[2000:4000])), 0.01)
  }
})

test_that("what cannot be analysed is refused", {
  expect_error(ecg_beats(1:1000), class = "avnode_error_argument")
  expect_error(ecg_beats(read_ecg(1:100, rate_hz = 200)), class = "avnode_error_short")
  expect_error(ecg_beats(read_ecg(1:100, rate_hz = 20)), class = "avnode_error_unsupported")
})
