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

test_that("marks give beats, and those that are no beats give gaps", {
  path <- write_ishne(random_digital(), local_path("a.ann"))
  labels <- c("N", "N", "V", "B", "N", "X", "N", "N", "N")
  steps <- c(100, 140, 90, 200, 150, 60, 80, 40000, 130)
  marks <- as.raw(rbind(vapply(labels, utf8ToInt, 0L), 0, steps %% 256, steps %/% 256))
  writeBin(c(charToRaw("ANN  1.0"), readBin(path, "raw", 526)[-(1:8)], raw(4), marks), path)
  x <- read_rr(path)
  expect_equal(x$rr, c(700, 450, 1000, 750, 700, 2e5, 650))
  expect_identical(as.character(x$reason)[c(2:3, 5:6)], c("ectopic", "ectopic", "gap", "gap"))
  expect_identical(format_start(attr(x, "start")), "from 2024-03-02 08:30")
  writeBin(utils::head(readBin(path, "raw", 1000), -1), path)
  expect_error(read_rr(path), "partial = TRUE", class = "avnode_error_truncated")
})
