expect_true_beats <- function(samples, truth, rate_hz = 200) {
  beats <- ecg_beats(read_ecg(samples, rate_hz = rate_hz))
  expect_equal(beats$normal, truth$normal)
  expect_lt(max(abs(beats$time - truth$time)), 0.025)
  beats
}

test_that("beats and ectopy match the databases' annotations", {
  for (name in c(paste0("mitdb/", c(201, 210, 221)), paste0("cpsc2021/data_", c("84_1", "21_7")))) {
    record <- shared_path("data", name)
    ecg <- read_ecg(record)
    score <- score_beats(ecg_beats(ecg), reference_beats(record, ecg$rate_hz))
    is_mitdb <- startsWith(name, "mitdb")
    expect_gte(min(score[c("sensitivity", "precision")]), if (is_mitdb) 0.995 else 0.99)
    if (is_mitdb) expect_true(score[["ventricular"]] >= 0.9 && score[["normal"]] <= 0.03)
  }
})

test_that("polarity, gain, a dead or noisy lead, hum and the rate do not matter", {
  withr::local_seed(1)
  ecg <- simulated_ecg(2)
  x <- as.matrix(ecg)
  truth <- ecg$truth$beats
  time <- (seq_len(nrow(x)) - 1) / 200
  expect_equal(expect_true_beats(-1000 * x, truth), expect_true_beats(x, truth))
  for (dead in list(0, NA, stats::rnorm(nrow(x)))) expect_true_beats(cbind(x[, 1], dead), truth)
  for (hz in c(50, 60)) expect_true_beats(x + sin(2 * pi * hz * time), truth)
  for (rate_hz in c(128, 1000)) {
    resample <- function(lead) stats::spline(time, lead, xout = seq(0, 119.99, 1 / rate_hz))$y
    expect_true_beats(apply(x, 2, resample), truth, rate_hz)
  }
})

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
  for (x in list(white, cumsum(white), bursts, stats::rcauchy(n), stats::rt(n, 3), numeric(n))) {
    ecg <- read_ecg(x, rate_hz = 200)
    expect_warning(beats <- ecg_beats(ecg), class = "avnode_warning_no_beats")
    expect_equal(nrow(beats), 0)
    expect_match(attr(beats, "reason"), if (any(x != 0)) "noise" else "flat")
  }
})

test_that("in bigeminy the narrow beats are the normal ones", {
  truth <- data.frame(time = 0.7 * 1:80, normal = c(FALSE, TRUE))
  x <- apply(example_waves, 1, function(size) example_qrst(truth, size, 11400))
  beats <- expect_true_beats(x + withr::with_seed(1, stats::rnorm(length(x), sd = 0.02)), truth)
  expect_equal(beats$morphology, rep(2:1, 40))
})

test_that("batches of beats leave no seams", {
  shapes <- detect_chunk(simulated_ecg(5), 0, 300)$shapes
  expect_identical(shape_deviance(shapes, batch = 64), shape_deviance(shapes))
})
