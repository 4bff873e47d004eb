patched_edf <- function(offset, text, ..., env = parent.frame()) {
  path <- write_edf(random_digital(), local_path("a.edf", env), ...)
  bytes <- readBin(path, "raw", 1e4)
  writeBin(replace(bytes, offset + seq_len(nchar(text)), charToRaw(text)), path)
  path
}

test_that("a start is kept as far as it is real", {
  start <- function(text) format_start(suppressMessages(read_ecg(patched_edf(168, text)))$start)
  expect_identical(start("31.12.9923:59:00"), "from 1999-12-31 23:59")
  expect_identical(start("02.03.7000.00.00"), "from 2070-03-02 00:00")
  expect_identical(start("01.01.8514.05.00"), "from 14:05")
  expect_identical(start("        14.05.00"), "from 14:05")
  expect_identical(start("01.01.0000.00.00"), "clock start unknown")
  expect_identical(start("02.03.24        "), "clock start unknown")
})

test_that("an interruption counts even where the header denies it", {
  ecg <- read_ecg(patched_edf(192, "EDF+C", onsets = c(0, 1, 5)))
  expect_equal(ecg_seconds(ecg), 6)
})

test_that("samples match edfReader's", {
  skip_if_not_installed("edfReader")
  path <- shared_path("data", "edf", "test_subsecond.edf")
  ecg <- read_ecg(path)
  expected <- edfReader::readEdfSignals(edfReader::readEdfHeader(path), 1)$signal
  expect_equal(c(as.matrix(ecg)), expected / 1000)
  expect_equal(3600 * ecg$start$hour, 4 * 3600 + 5 * 60 + 56.3945, tolerance = 1e-7)
})

test_that("an interruption is NA", {
  digital <- random_digital()
  ecg <- read_ecg(write_edf(digital, local_path("a.edf"), c(0, 1, 5)))
  expected <- rbind(digital[1:400, ], matrix(NA, 600, 2), digital[401:600, ])
  expect_equal(unname(as.matrix(ecg)), expected / 1000)
  expect_equal(ecg$start, new_start(8.5, as.Date("2024-03-02")))
})

test_that("short and truncated files say which they are", {
  bytes <- readBin(path <- write_edf(random_digital(), local_path("a.edf")), "raw", 1e4)
  writeBin(utils::head(bytes, -1), path)
  expect_error(read_ecg(path), "2 of the 3", class = "avnode_error_truncated")
  writeBin(bytes[1:200], path)
  expect_error(read_ecg(path), class = "avnode_error_short")
})

test_that("damaged files give only avnode's errors", {
  expect_survives_mutations(write_edf(random_digital(), local_path("a.edf"), c(0, 1, 5)), 1024)
})

test_that("a gap shorter than a record keeps its length, in any stretch", {
  digital <- random_digital()
  ecg <- read_ecg(write_edf(digital, local_path("a.edf"), c(0, 1.25, 2.25)))
  expected <- rbind(digital[1:200, ], matrix(NA, 50, 2), digital[201:600, ]) / 1000
  for (first in c(0, 199, 230, 251, 500)) {
    expect_equal(ecg_samples(ecg, first, 150), expected[first + 1:150, ])
  }
  expect_equal(ecg$n_samples, 650)
})

test_that("every record lies within a sample of its onset, however small the gaps", {
  n <- 300
  digital <- cbind(rep(seq_len(n), each = 200), 1:200)
  withr::local_seed(1)
  for (gaps in list(rep(0.001, n), rep(0.004, n), stats::rexp(n)^6 / 10)) {
    onsets <- round(cumsum(1 + gaps) - 1 - gaps[1], 3)
    ecg <- read_ecg(write_edf(digital, local_path("a.edf"), onsets))
    samples <- round(1000 * as.matrix(ecg))
    expect_equal(unname(samples[!is.na(samples[, 1]), ]), digital)
    expect_lte(max(abs(which(samples[, 2] == 1) - 1 - 200 * onsets)), 0.61)
    for (first in sample(ecg$n_samples - 500, 5)) {
      expect_equal(round(1000 * ecg_samples(ecg, first, 500)), unname(samples[first + 1:500, ]))
    }
  }
})

test_that("onsets that are only rounded make no gaps, and ones that overlap are refused", {
  ecg <- read_ecg(write_edf(random_digital(), local_path("a.edf"), c(0, 1.001, 1.999)))
  expect_false(anyNA(as.matrix(ecg)))
  overlapping <- write_edf(random_digital(), local_path("a.edf"), c(0, 1, 1.9))
  expect_error(read_ecg(overlapping), "ascend", class = "avnode_error_format")
})

test_that("long gaps are known without reading them", {
  ecg <- read_ecg(write_edf(random_digital(), local_path("a.edf"), c(0, 5, 8e6)))
  expect_equal(ecg_gaps(ecg), cbind(from = 6, to = 8e6))
  expect_identical(
    has_samples(ecg, c(0, 5.5, 6, 7e6, 8e6), c(1, 100, 8e6, 8e6 + 0.1, 9e6)),
    c(TRUE, TRUE, FALSE, TRUE, TRUE)
  )
})
