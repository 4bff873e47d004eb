expect_true_beats <- function(samples, truth, rate_hz = 200) {
  beats <- ecg_beats(read_ecg(samples, rate_hz = rate_hz))
  expect_equal(beats$normal, truth$normal)
  expect_lt(max(abs(beats$time - truth$time)), 0.025)
  beats
}

test_that("beats and ectopy match the databases' annotations", {
  mitdb <- c(104, 200, 201, 207, 210, 221)
  for (name in c(paste0("mitdb/", mitdb), paste0("cpsc2021/data_", c("84_1", "21_7")))) {
    record <- shared_path("data", name)
    ecg <- read_ecg(record)
    score <- score_beats(ecg_beats(ecg), reference_beats(record, ecg$rate_hz))
    is_hard <- name %in% c("mitdb/207", "cpsc2021/data_84_1")
    expect_gte(min(score[c("sensitivity", "precision")]), if (is_hard) 0.99 else 0.998)
    if (grepl("mitdb/2", name)) expect_gte(score[["ventricular"]], 0.95)
    if (grepl("mitdb/2", name) && !is_hard) expect_lte(score[["normal"]], 0.01)
  }
})

test_that("noise, pauses, speed and tall waves cost few beats", {
  withr::local_seed(1)
  easy <- recorded_case(shared_path("data", "mitdb", "210"), from = 30, to = 210)
  for (name in names(hardships)) {
    case <- hardships[[name]](easy)
    score <- score_beats(case_beats(case), case$beats)
    least <- if (name %in% c("one bad lead", "one lead fades")) 0.88 else 0.97
    expect_gte(min(score[c("sensitivity", "precision")]), least, label = name)
  }
})

test_that("T waves that are taller than the complexes are no beats", {
  beats <- ecg_beats(shared_path("data", "user-files", "ecg-tall-t.csv"))
  expect_equal(beats$normal, rep(TRUE, 41))
  withr::local_seed(1)
  for (delay in c(0.22, 0.3, 0.36)) {
    truth <- data.frame(time = cumsum(stats::runif(60, 0.7, 1.3)), normal = TRUE)
    x <- example_qrst(truth, example_waves["II", ], 13000) + stats::rnorm(13000, sd = 0.02)
    case <- with_waves(list(x = cbind(x), rate_hz = 200, beats = truth), delay, 0.035, 1.5)
    expect_true_beats(case$x, truth)
  }
})

test_that("early ventricular beats in bigeminy are no T waves", {
  for (coupling in c(0.36, 0.42)) {
    truth <- data.frame(time = cumsum(rep(c(1, coupling), 40)), normal = c(TRUE, FALSE))
    x <- apply(example_waves, 1, function(size) example_qrst(truth, size, 11600))
    expect_true_beats(x + withr::with_seed(1, stats::rnorm(length(x), sd = 0.02)), truth)
  }
})

test_that("calibration pulses are no beats, and clipped complexes are", {
  withr::local_seed(1)
  ecg <- simulated_ecg(1)
  truth <- transform(ecg$truth$beats, time = time + 30)
  time <- (0:5999) / 200
  for (width in c(0.08, 0.1, 0.2, 0.5)) {
    pulses <- (time + 0.6) %% 1 < width
    drooping <- c(stats::filter(c(0, diff(pulses)), 0.998, "recursive"))
    for (lead_in in list(pulses + numeric(18000), drooping + stats::rnorm(18000, sd = 0.01))) {
      beats <- expect_true_beats(rbind(matrix(lead_in, 6000), as.matrix(ecg)), truth)
      expect_gt(sum(do.call(`-`, rev(attr(beats, "unreadable")))), 28)
    }
  }
  clipped <- ecg_beats(read_ecg(pmax(pmin(as.matrix(ecg), 0.4), -0.4), rate_hz = 200))
  expect_lt(max(abs(clipped$time - ecg$truth$beats$time)), 0.025)
})

test_that("smooth ventricular beats in bigeminy are found in one lead", {
  truth <- data.frame(time = cumsum(rep(c(1, 0.45), 40)), normal = c(TRUE, FALSE))
  x <- example_qrst(truth, example_waves["II", ], 11800)
  expect_true_beats(x + withr::with_seed(1, stats::rnorm(11800, sd = 0.02)), truth)
})

test_that("a change in size alone makes few beats ectopic", {
  ecg <- simulated_ecg(3)
  ecg$samples <- ecg$samples * rep(c(1, 0.5, 1, 0.6), each = 9000)
  beats <- ecg_beats(ecg)
  expect_gt(mean(beats$normal == ecg$truth$beats$normal), 0.97)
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

test_that("in bigeminy the narrow beats are the normal ones", {
  truth <- data.frame(time = 0.7 * 1:80, normal = c(FALSE, TRUE))
  x <- apply(example_waves, 1, function(size) example_qrst(truth, size, 11400))
  beats <- expect_true_beats(x + withr::with_seed(1, stats::rnorm(length(x), sd = 0.02)), truth)
  expect_equal(beats$morphology, rep(2:1, 40))
})

test_that("batches of beats leave no seams", {
  found <- detect_chunks(simulated_ecg(5), 0, 300)[[1]]
  shapes <- shape_reader(list(found$shapes), seq_along(found$time))
  deviance <- function(...) shape_deviance(found$time, shapes, ...)
  expect_identical(deviance(batch = 64), deviance())
})

test_that("a T wave whose beat is cut off is no beat, and a first beat is kept", {
  ecg <- read_ecg(shared_path("data", "user-files", "ecg-tall-t.csv"))
  x <- as.matrix(ecg)
  time <- ecg_beats(ecg)$time
  for (start in time[3] + c(-0.3, -0.15, -0.08, seq(0.08, 0.4, by = 0.04))) {
    before <- seq_len(start * ecg$rate_hz)
    cut <- ecg_beats(read_ecg(x[-before, ], rate_hz = ecg$rate_hz))
    expect_equal(start + cut$time, time[time > start], tolerance = 1e-3)
    lost <- ecg_beats(read_ecg(replace(x, before, NA), rate_hz = ecg$rate_hz))
    expect_equal(lost$time, time[time > start], tolerance = 1e-3)
  }
})

test_that("narrow beats of another shape stay, so that the shortest intervals do", {
  record <- shared_path("data", "cpsc2021", "data_84_1")
  reference <- reference_beats(record, 200)
  early <- reference[diff(c(-Inf, reference$time)) < 0.55, ]
  expect_gt(nrow(early), 50)
  expect_lt(score_beats(ecg_beats(record), early)[["normal"]], 0.12)
})

test_that("the weights tell the beats among the peaks that the core lists for their fit", {
  ecg <- read_ecg(shared_path("data", "user-files", "ecg-tall-t.csv"))
  weights <- trained_weights("beats")
  found <- .Call(C_ecg_detect, list(chunk_source(ecg, 0, 60)), weights, TRUE, 1)[[1]]
  peaks <- found$candidates[, found$candidates[2, ] > 0]
  evidence <- pmax(peaks[3, ], colSums(weights * peaks[-(1:3), ]))
  expect_gt(ncol(peaks), found$n)
  expect_equal(peaks[1, evidence > 0] / ecg_work_hz, ecg_beats(ecg)$time, tolerance = 1e-3)
})

test_that("beats whose labels are missing or are not logical are refused by name", {
  ecg <- withr::with_seed(1, av_example_ecg(minutes = 0.5))
  beats <- ecg_beats(ecg)
  for (normal in list(replace(beats$normal, 3, NA), "N")) {
    beats$normal <- normal
    expect_error(ecg_afr(ecg, beats = beats), "beats[$]normal", class = "avnode_error_argument")
    expect_error(rr_af(beats), "x[$]normal", class = "avnode_error_argument")
  }
})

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

# One lead with the irregular beats of AF, P waves before those from 40 to 80 s, and f-waves
# elsewhere.
irregular_sinus <- once(function() {
  beats <- data.frame(time = cumsum(stats::runif(130, 0.65, 1.15)), normal = TRUE)
  beats <- beats[beats$time < 119, ]
  time <- (1:24000 - 1) / 200
  sinus <- time > 40 & time < 80
  p_wave <- function(at) 0.12 * exp(-((time - at + 0.16) / 0.022)^2 / 2)
  atrial <- ifelse(sinus, Reduce(`+`, lapply(beats$time, p_wave)), 0.05 * sin(2 * pi * 6.3 * time))
  x <- example_qrst(beats, example_waves["II", ], 24000) + atrial + stats::rnorm(24000, sd = 0.01)
  read_ecg(x, rate_hz = 200)
})

test_that("P waves rule out AF and an atrial rate where the RR intervals cannot", {
  beats <- ecg_beats(irregular_sinus())
  expect_identical(rle(beats$p_wave)$values, c(FALSE, TRUE, FALSE))
  expect_lt(max(abs(range(beats$time[beats$p_wave]) - c(40, 80))), 3)
  x <- rr_from_beats(beats)
  expect_true(all(rr_af(x$rr)))
  expect_identical(rr_af(beats), !beats$p_wave[-1])
  expect_message(fittable_series(x, TRUE), "RR intervals and P waves")
  expect_error(fittable_series(x[x$p_wave, ], TRUE, min_pairs = 30), "follow P waves")
  rate <- ecg_afr(irregular_sinus(), beats = beats)
  expect_true(all(is.na(rate$afr[abs(rate$time - 60) < 17])))
  expect_false(anyNA(rate$afr[abs(rate$time - 60) > 25]))
  expect_identical(check_beats(beats["time"], irregular_sinus())$p_wave, beats$p_wave)
})

test_that("ten seconds give a rate in AF, and none in sinus rhythm", {
  sinus <- ecg_fwaves(shared_path("data", "ludb", "16"))
  for (method in c("hmm", "harmonic")) expect_true(all(is.na(ecg_afr(sinus, method)$afr)))
  expect_identical(summary(rr_from_beats(sinus$beats))$af_burden, 0)
  for (name in c("38", "44", "51", "83")) {
    fwaves <- ecg_fwaves(shared_path("data", "ludb", name))
    expect_gt(nrow(fwaves$beats), 8)
    expect_false(any(fwaves$beats$p_wave))
    if (name %in% c("38", "83")) expect_false(anyNA(ecg_afr(fwaves)$afr))
  }
})

test_that("the sinus rhythm between episodes of real AF is not fitted", {
  x <- af_only(rr_from_beats(ecg_beats(shared_path("data", "mitdb", "219"))))
  labelled <- read_rr(shared_path("data", "mitdb", "219.atr"))
  af <- labelled$af[findInterval(x$time - 0.1, labelled$time) + 1] %in% TRUE
  expect_lt(sum(x$rr[x$valid & !af]) / 1000, 10)
  expect_gt(sum(x$valid & af), 0.85 * sum(af))
})

test_that("the start of a wide complex is no P wave", {
  expect_false(any(ecg_beats(shared_path("data", "aftdb", "n03"))$p_wave))
})
