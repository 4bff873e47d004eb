test_that("samples, leads and the start are read, however the samples are counted", {
  digital <- random_digital()
  for (n_samples in c(600, 1200, 0)) {
    ecg <- read_ecg(write_ishne(digital, local_path("a.ecg"), n_samples))
    expect_equal(as.matrix(ecg), cbind(II = digital[, 1], V1 = digital[, 2]) / 1000)
  }
  expect_equal(ecg$start, new_start(8.5, as.Date("2024-03-02")))
})

test_that("short and truncated files say which they are", {
  path <- write_ishne(random_digital(), local_path("a.ecg"), 2e9)
  expect_error(read_ecg(path), class = "avnode_error_truncated")
  writeBin(readBin(path, "raw", 100), path)
  expect_error(read_ecg(path), class = "avnode_error_short")
})

test_that("damaged files give only avnode's errors", {
  expect_survives_mutations(write_ishne(random_digital(), local_path("a.ecg")), 280)
})
