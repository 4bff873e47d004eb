test_that("a strip draws its leads, f-waves and beats", {
  ecg <- simulated_ecg(2)
  strip <- plot(ecg, from = 70.5)
  expect_draws(strip)
  expect_setequal(strip$data$trace, c("ECG", "f-waves"))
  expect_equal(range(strip$data$time), c(70.5, 80.495))
  time <- ecg$truth$beats$time
  expect_equal(strip$layers[[1]]$data$time, time[time > 70.5 & time < 80.5], tolerance = 0.001)
  expect_draws(plot(ecg, beats = ecg$truth$beats[0, ]))
  expect_draws(plot(ecg_fwaves(ecg), from = 115))
  expect_error(plot(ecg, from = 500), class = "avnode_error_argument")
})

test_that("a rate draws over its spectrogram, even where there is none", {
  ecg <- simulated_ecg(1)
  expect_draws(plot(ecg_afr(ecg, "harmonic")))
  expect_draws(plot(ecg_afr(ecg, min_quality = 1)))
})
