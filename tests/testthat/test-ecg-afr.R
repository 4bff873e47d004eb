test_that("surface leads give the rate of the electrograms", {
  inside <- reference_table("iafdb_atrial_rate")
  for (i in seq_len(nrow(inside))) {
    fwaves <- ecg_fwaves(shared_path("data", "iafdb", inside$record[i]))
    expect_length(fwaves$leads, 3)
    for (method in c("hmm", "harmonic")) {
      afr <- stats::median(ecg_afr(fwaves, method)$afr, na.rm = TRUE)
      expect_lt(abs(afr - inside$electrogram_hz[i]), 0.5)
    }
  }
})

test_that("a drifting rate under real complexes is followed at 5 dB", {
  known <- withr::with_seed(2, under_real_qrst(shared_path("data", "mitdb", "221"), 1, 5))
  for (method in c("hmm", "harmonic")) {
    rate <- ecg_afr(known$ecg, method)
    expect_equal(diff(rate$time[1:2]), if (method == "hmm") 2 else 0.02)
    expect_gt(mean(!is.na(rate$afr)), 0.95)
    expect_lt(sqrt(mean((rate$afr - known$afr(rate$time))^2, na.rm = TRUE)), 0.15)
  }
})

test_that("sinus rhythm gives no rate at a harmonic of the heart rate", {
  fwaves <- ecg_fwaves(shared_path("data", "cpsc2021", "data_21_7"))
  for (method in c("hmm", "harmonic")) expect_true(all(is.na(ecg_afr(fwaves, method)$afr)))
})

test_that("noise, flat stretches and the shortest ECG give NA", {
  ecg <- simulated_ecg(3)
  ecg$samples[12001:24000, ] <- withr::with_seed(1, stats::rnorm(36000))
  ecg$samples[30001:32000, ] <- 0
  for (method in c("hmm", "harmonic")) {
    rate <- ecg_afr(ecg, method)
    expect_true(all(is.na(rate$afr[abs(rate$time - 90) < 25 | abs(rate$time - 155) < 5])))
    expect_false(anyNA(rate$afr[rate$time < 50]))
    expect_warning(rate <- ecg_afr(read_ecg(numeric(400), rate_hz = 200), method), "flat")
    expect_equal(unique(rate$quality), 0)
  }
})
