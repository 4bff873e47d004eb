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
