# Irregular intervals on a 128 Hz clock, so that many are tied.
irregular_rr <- function(n, shortest = 400, spread = 100) {
  round((shortest + stats::rgamma(n, 3, 1 / spread)) * 0.128) / 0.128
}

plain_envelope <- function(rr) {
  pairs <- stats::na.omit(data.frame(earlier = rr[-length(rr)], later = rr[-1]))
  runs <- vapply(seq_len(nrow(pairs) %/% 512), function(i) {
    run <- pairs[512 * (i - 1) + 1:512, ]
    run <- run[order(run$earlier), ]
    bin <- rep(1:8, each = 64)
    bins <- data.frame(x = tapply(run$earlier, bin, mean), y = tapply(run$later, bin, min))
    line <- unname(stats::coef(stats::lm(y ~ x, bins)))
    c(sum(line * c(1, 1000)), line[2], sqrt(mean((run$later - line[1] - line[2] * run$earlier)^2)))
  }, numeric(3))
  rowMeans(runs)
}

plain_measures <- function(rr) {
  c(
    sd(rr, na.rm = TRUE), sqrt(mean(diff(rr)^2, na.rm = TRUE)), rr_sampen(rr),
    quantile(rr, c(0.01, 0.05), na.rm = TRUE, names = FALSE), plain_envelope(rr)
  )
}

test_that("the measures equal those of plain R, with ties and invalid intervals", {
  withr::local_seed(1)
  for (n in c(700, 1500, 4000)) {
    rr <- replace(irregular_rr(n), sample(n, n / 50), NA)
    measures <- rr_measures(rr)
    expect_named(measures, c(
      "heart_rate", "sdnn", "rmssd", "sampen", "rr_p5", "envelope", "envelope_slope", "scatter",
      "n_peaks", "pauses", "longest_rr", "time_over_110", "af_hours", "af_burden", "episodes",
      "rr_p1"
    ))
    expect_equal(measures$rr_p1, plain_measures(rr)[4])
    expect_equal(unlist(measures[2:8], use.names = FALSE), plain_measures(rr)[-4])
    expect_equal(measures$heart_rate, 60000 / mean(rr, na.rm = TRUE))
    expect_equal(unlist(poincare_envelope(rr_series(rr))), unlist(measures[6:8]))
  }
})

test_that("the envelope finds a planted lower edge", {
  withr::local_seed(2)
  extra <- stats::rexp(6000, 1 / 200)
  rr <- Reduce(\(before, extra) 300 + 0.2 * before + extra, extra, 600, accumulate = TRUE)
  measures <- rr_measures(rr, check_rhythm = FALSE)
  # A bin's shortest interval tends to follow one shorter than the bin's mean, so both are low.
  expect_true(measures$envelope > 470 && measures$envelope < 500)
  expect_true(measures$envelope_slope > 0.14 && measures$envelope_slope < 0.2)
  expect_equal(measures$scatter, sqrt(2) * 200, tolerance = 0.05)
})

test_that("a window's measures are those of its own intervals", {
  withr::local_seed(3)
  x <- rr_series(irregular_rr(3000), valid = stats::runif(3000) > 0.02)[-(1200:1210), ]
  windows <- data.frame(first = c(1, 900), last = c(1000, 2100))
  afr <- data.frame(time = seq(1, 2000, 2), afr = 6, amplitude = seq(1, 2000, 2) / 1e4)
  measures <- track_measures(x, windows, afr)
  expect_named(measures, c(measure_columns(), "fwave_amplitude"))
  for (i in 1:2) {
    part <- x[windows$first[i]:windows$last[i], ]
    expect_equal(unlist(measures[i, 1:8], use.names = FALSE), plain_measures(valid_runs(part)))
    expect_equal(measures$fwave_amplitude[i], mean(range(part$time)) / 1e4, tolerance = 0.01)
  }
  expect_named(track_measures(x, windows, 6), measure_columns())
})

test_that("pauses count in any rhythm, and lost signal is no pause", {
  withr::local_seed(4)
  rr <- replace(irregular_rr(900), c(100, 200, 300, 400, 800), c(3000, 3200, 60000, 4900, 4000))
  measures <- rr_measures(rr_series(rr, af = seq_along(rr) < 800, valid = seq_along(rr) != 400))
  expect_identical(measures$pauses, 2L)
  expect_identical(measures$longest_rr, 4000)
})

test_that("time over 110 bpm goes by minutes, and not by single intervals", {
  rr <- c(rep(c(400, 600), 180), rep(c(400, 1100), 360))
  measures <- rr_measures(rr_series(rr, af = rep(TRUE, 1080)))
  expect_equal(measures$time_over_110, 3 / 12, tolerance = 0.01)
})

test_that("only AF is measured, and episodes last 30 s", {
  withr::local_seed(5)
  af <- rep(c(FALSE, TRUE, FALSE, TRUE, FALSE, TRUE), c(300, 600, 300, 20, 300, 100))
  rr <- ifelse(af, irregular_rr(length(af)), 1000)
  x <- rr_series(rr, af = af)
  measures <- rr_measures(x)
  expect_identical(measures$episodes, 2L)
  expect_equal(measures$af_burden, sum(rr[af]) / sum(rr), tolerance = 0.02)
  expect_equal(measures$heart_rate, 60000 / mean(rr[af]), tolerance = 0.01)
  expect_equal(rr_measures(rr)$heart_rate, measures$heart_rate, tolerance = 0.02)
  expect_equal(rr_measures(x, check_rhythm = FALSE)$heart_rate, 60000 / mean(rr))
})

test_that("sinus rhythm is measured whole, with a message", {
  rr <- 850 + 40 * sin(1:600)
  expect_message(measures <- rr_measures(rr), class = "avnode_message_rhythm")
  expect_equal(measures$sdnn, sd(rr))
  expect_identical(measures$af_burden, 0)
})

test_that("what there are too few beats for is NA", {
  short <- rr_measures(c(620, 810, 640, 790))
  expect_equal(short$rr_p5, 623)
  expect_true(all(is.na(short[c("sampen", "envelope", "n_peaks", "af_burden", "episodes")])))
  none <- rr_measures(rr_series(c(620, 810), valid = c(FALSE, FALSE)))
  expect_true(all(is.na(none[names(none) != "pauses"])))
  expect_identical(rr_measures(rep(800.1, 600), check_rhythm = FALSE)$envelope, NA_real_)
  expect_error(rr_measures("day.txt"), class = "avnode_error_argument")
})

test_that("night and day do not make two peaks", {
  withr::local_seed(1)
  for (shape in 1:6) {
    rr <- (400 + stats::rgamma(10000, shape, shape / 150)) * rep(c(1, 1.7), each = 5000)
    rr <- round(rr * 0.128) / 0.128
    expect_length(histogram_peaks(rr), 2)
    expect_identical(count_peaks(rr_series(rr)), 1L)
  }
})

test_that("peaks that are there at one heart rate are found in their places", {
  withr::local_seed(2)
  for (places in list(c(450, 720), c(400, 600, 900))) {
    x <- rr_series(sample(places, 4000, TRUE) * exp(stats::rnorm(4000, sd = 0.07)))
    strata <- stratified_intervals(x)
    largest <- strata[[which.max(vapply(strata, \(stratum) length(stratum$rr), 0))]]
    expect_equal(largest$peaks, places, tolerance = 0.02)
    expect_true(heart_rate(largest$rr) >= largest$from && heart_rate(largest$rr) < largest$to)
    expect_identical(count_peaks(x), length(places))
  }
})

test_that("chance makes no peak in a flat histogram", {
  withr::local_seed(3)
  n_peaks <- replicate(100, length(histogram_peaks(exp(stats::runif(300, 6, 7)))))
  expect_lte(mean(n_peaks > 1), 0.03)
})

test_that("real patients with several peaks are told from those with one", {
  n_peaks <- vapply(c(11, 25, 202, 12, 43), function(record) {
    count_peaks(read_rr(shared_path("data", "ltafdb", paste0(record, ".atr"))))
  }, 0L)
  expect_identical(n_peaks, c(2L, 2L, 2L, 1L, 1L))
})
