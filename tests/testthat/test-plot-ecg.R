test_that("a strip draws its leads, f-waves and beats", {
  ecg <- simulated_ecg(2)
  strip <- plot(ecg, from = 70.5)
  expect_setequal(strip$data$series, c("ECG", "f-waves"))
  expect_equal(range(strip$data$x), c(70.5, 80.495))
  time <- ecg$truth$beats$time
  marks <- sort(unique(unlist(lapply(strip$layers[-1], function(layer) layer$data$x))))
  expect_equal(marks, time[time > 70.5 & time < 80.5], tolerance = 0.001)
  expect_named(strip_chart(ecg, beats = ecg$truth$beats[0, ])$key, "ECG")
  expect_identical(unique(plot(ecg_fwaves(ecg), from = 115)$data$series), "f-waves")
  expect_error(plot(ecg, from = 500), class = "avnode_error_argument")
})

test_that("a strip by the clock shows its beats and what cannot be read", {
  time <- seq(0, 29.99, 0.01)
  samples <- cbind(sin(2 * pi * time)^15, 0.2 * cos(time))
  ecg <- new_ecg(c("I", "V1"), 100, 3000, new_start(8), samples = samples)
  beats <- structure(
    data.frame(time = seq(0.25, 29, 1), normal = seq_len(29) != 13),
    unreadable = data.frame(from = 16, to = 25)
  )
  expect_plot(plot(ecg, from = "08:00:10", to = "08:00:18", beats = beats, fwaves = FALSE))
})

test_that("a rate is drawn over its spectrogram, also where there is none", {
  time <- seq(1, 119, 2)
  afr <- 6 + time / 100
  power <- exp(-outer(afr, spectrum_hz, `-`)^2)
  rate <- structure(
    data.frame(time, afr = replace(afr, 20:30, NA), quality = wobble(60)),
    spectrogram = list(power = power, step = 2), start = new_start(), min_quality = 0.2,
    class = c("ecg_afr", "data.frame")
  )
  plot <- plot(rate)
  expect_legible(plot)
  cells <- plot[[1]]$layers[[1]]$data
  expect_equal(cells$afr[cells$power == 1 & cells$time == 101], 7)
  expect_equal(plot[[1]]$data$afr, rate$afr)
  expect_plot(as_ggplot(measured_afr_chart(rate, drawn_track(8, hours = 0.03))))
  rate$afr <- NA_real_
  expect_legible(plot(rate))
})

test_that("the legend has a line for every trace and kind of beat", {
  ecg <- simulated_ecg(1)
  beats <- transform(ecg$truth$beats, normal = seq_along(time) != 3)
  withr::local_pdf(NULL)
  drawn <- ggplot2::ggplotGrob(plot(ecg, beats = beats))
  colours_in <- function(grob) {
    own <- if (inherits(grob, "segments")) grob$gp$col
    c(own, unlist(lapply(c(grob$grobs, grob$children), colours_in)))
  }
  keys <- unlist(lapply(drawn$grobs[startsWith(drawn$layout$name, "guide-box")], colours_in))
  expect_setequal(unname(keys), c("grey15", "#0072B2", "#009E73", "#D55E00"))
})

test_that("an unreadable stretch is shaded as far as the strip reaches", {
  ecg <- simulated_ecg(2)
  ecg$samples[15001:16000, ] <- NA
  for (beats in list(NULL, ecg_beats(ecg))) {
    strip <- plot(ecg, from = 68, beats = beats)
    expect_equal(unlist(strip$layers[[length(strip$layers)]]$data[1:2]), c(xmin = 75, xmax = 78))
  }
})
