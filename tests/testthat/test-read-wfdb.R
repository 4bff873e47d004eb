test_that("a signal file may be named by an absolute path", {
  digital <- random_digital()
  far <- write_wfdb(digital, local_path("far"))
  signals <- normalizePath(wfdb_sibling(far, "dat"))
  skip_if(grepl(" ", signals), "A header cannot hold a path with spaces.")
  path <- local_path("near.hea")
  writeLines(c("near 2 200 600", rep(paste(signals, "16 1000"), 2)), path)
  expect_true(is_ecg_file(path))
  expect_equal(unname(as.matrix(read_ecg(path))), digital / 1000)
  expect_identical(recording_files(path), c(normalizePath(path), signals))
  unlink(signals)
  expect_error(read_ecg(path), "far[.]dat", class = "avnode_error_file")
})

test_that("a record's files are found in capitals", {
  dir <- withr::local_tempdir()
  digital <- random_digital()
  write_annotations(160 * 1:3, 1, dir = dir)
  write_wfdb(digital, file.path(dir, "rec"))
  files <- file.path(dir, c("REC.HEA", "REC.DAT", "REC.ATR"))
  file.rename(file.path(dir, c("rec.hea", "rec.dat", "rec.atr")), files)
  for (path in c(files[1:2], file.path(dir, "REC"))) {
    expect_equal(unname(as.matrix(read_ecg(path))), digital / 1000)
  }
  expect_identical(read_rr(files[3])$rr, c(800, 800))
  expect_identical(suppressMessages(read_rr(files[1]))$rr, c(800, 800))
  expect_length(recording_files(files[3]), 3)
})

test_that("a recording's files include those of its segments, and no others", {
  dir <- normalizePath(withr::local_tempdir())
  for (name in c("a", "b", "other")) write_wfdb(random_digital(), file.path(dir, name))
  writeLines(c("all/4 2 200", "a 600", "~ 10", "b 600", "lost 600"), file.path(dir, "all.hea"))
  expect_identical(
    basename(recording_files(file.path(dir, "all"))),
    c("all.hea", "a.hea", "b.hea", "a.dat", "b.dat")
  )
  writeLines("no header", file.path(dir, "a.hea"))
  expect_identical(basename(recording_files(file.path(dir, "a.dat"))), c("a.dat", "a.hea"))
  expect_identical(recording_files(file.path(dir, "absent.txt")), character())
})

test_that("the record line gives the rate and the start", {
  header <- read_wfdb_header(text_file(c("# note", "r 2 250/24000 825000  8:39:00 03/05/2005")))
  expect_identical(header$rate_hz, 250)
  expect_equal(header$start, list(hour = 8.65, date = as.Date("2005-05-03")))
})

test_that("midnight is a start only with a date", {
  start <- function(line) read_wfdb_header(text_file(line))$start$hour
  expect_identical(start("r 2 128 100 00:00:00.000"), NA_real_)
  expect_identical(start("r 2 128 100 00:00:00.000 01/02/2020"), 0)
})

test_that("other text is not taken for a header", {
  expect_error(read_wfdb_header(text_file("not a header")), class = "avnode_error_format")
})

wfdb_sample <- function(record, ...) read_ecg(shared_path("data", "wfdb-formats", record), ...)
wfdb_mv <- function(record, leads, ...) unname(as.matrix(wfdb_sample(record, leads), ...))
wfdb_expected <- function(name) {
  unname(as.matrix(utils::read.table(shared_path("data", "wfdb-formats", "expected", name))))
}

test_that("samples match the reference tools", {
  expect_equal(100 * wfdb_mv("test01_00s", NULL), wfdb_expected("record-1a"))
  expect_equal(200 * wfdb_mv("100", 2, from = 0.002, to = 30) + 1024, wfdb_expected("record-2b"))
  expect_equal(wfdb_mv("100_3chan.dat", NULL), wfdb_expected("record-2c"))
  expect_equal(
    wfdb_mv("3000003_0003.hea", 2, from = 1, to = 8), wfdb_expected("record-1d"),
    tolerance = 1e-6
  )
  expect_equal(
    wfdb_mv("a103l.mat", 1:2, from = 80) %*% diag(c(7247, 10520)), wfdb_expected("record-1c")
  )
  expect_equal(200 * wfdb_mv("310derive", NULL)[-(1:2), ], wfdb_expected("record-2d"))
  expect_equal(200 * wfdb_mv("binformats", 2:10), wfdb_expected("record-1f.gz")[, -1])
  # The reference rounds the mean of a frame's two samples.
  skewed <- 100 * wfdb_mv("test01_00s_skewframe", NULL)
  expect_lt(max(abs(skewed[1:3997, ] - wfdb_expected("record-4a"))), 0.51)
  expect_equal(which(is.na(skewed)), 3998:4000)
  expect_equal(wfdb_sample("100-no-len")$n_samples, 650000)
})

test_that("segments join, at the full rate of the ECG leads", {
  ecg <- wfdb_sample("041s/041s")
  expect_equal(ecg[c("leads", "rate_hz")], list(leads = c("III", "I", "V"), rate_hz = 500))
  parts <- rbind(wfdb_mv("041s/041s01", NULL), wfdb_mv("041s/041s02", NULL))
  expect_equal(unname(as.matrix(ecg)), parts)
})

test_that("gaps, absent leads and missing samples are NA", {
  dir <- withr::local_tempdir()
  digital <- random_digital()
  write_wfdb(replace(digital, 5, -32768), file.path(dir, "a"))
  write_wfdb(digital[, 1, drop = FALSE], file.path(dir, "b"))
  writeLines(c("l 2 200 0", paste("~ 0 1 16 0 0 0 0", c("V2", "V1"))), file.path(dir, "l.hea"))
  path <- file.path(dir, "all.hea")
  writeLines(c("all/4 2 200 1300", "l 0", "a 600", "~ 100", "b 600"), path)
  expected <- rbind(replace(digital, 5, NA)[, 2:1], matrix(NA, 100, 2), cbind(NA, digital[, 1]))
  expect_equal(unname(as.matrix(read_ecg(path))), expected / 1000)
  expect_survives_mutations(path, 100, n = 100)
})

test_that("truncated, empty and unsupported records say which they are", {
  read <- function(...) read_ecg(write_wfdb(random_digital(), local_path("a"), ...))
  expect_error(read(n_samples = 1e15), "holds 600", class = "avnode_error_truncated")
  expect_error(read(format = 516), "516", class = "avnode_error_unsupported")
  expect_error(read(n_samples = 0, format = "16+9999"), class = "avnode_error_short")
})

test_that("damaged headers give only avnode's errors", {
  expect_survives_mutations(write_wfdb(random_digital(), local_path("a")), 200)
})

test_that("format 8 adds up its differences, from any sample on", {
  expect_equal(200 * wfdb_mv("binformats", 1), wfdb_expected("record-1f.gz")[, 1, drop = FALSE])
  steps <- withr::with_seed(1, matrix(sample(-128:127, 2 * 140000, TRUE), 2))
  path <- local_path("a.hea")
  writeBin(as.raw(steps %% 256), wfdb_sibling(path, "dat"))
  writeLines(c("a 2 200", "a.dat 8 1 8 0 7 0 0 I", "a.dat 8 1 8 -3"), path)
  expected <- cbind(7 + cumsum(steps[1, ]), cumsum(steps[2, ]))
  ecg <- read_ecg(path, 1:2)
  for (first in c(0, 65530, 131072, 139000)) {
    expect_equal(ecg_samples(ecg, first, 1000), expected[first + 1:1000, ])
  }
})

test_that("skew counts samples, also where that is part of a frame", {
  path <- local_path("a.hea")
  writeBin(int16_bytes(0:399), wfdb_sibling(path, "dat"))
  writeLines(c("a 1 50 100", "a.dat 16x4:6 1"), path)
  expect_equal(c(ecg_samples(read_ecg(path), 3, 389)), 9:397)
})

test_that("a record has the segments that it declares, and the start of its first", {
  dir <- withr::local_tempdir()
  write_wfdb(random_digital(), file.path(dir, "a"))
  path <- file.path(dir, "all.hea")
  writeLines(c("all/2 2 200", "~ 12000", "a 600", "a 600", "comment"), path)
  ecg <- read_ecg(path)
  expect_equal(ecg$n_samples, 12600)
  expect_identical(format_start(ecg$start), "from 08:29")
})

test_that("a lead without a gain, or in another unit, is known to give no voltage", {
  path <- write_wfdb(random_digital(), local_path("a"))
  writeLines(c("a 4 200", paste("a.dat 16", c("200", "2/uV", "0/mV", "200/NU"))), path)
  expect_identical(read_ecg(path)$in_mv, c(TRUE, TRUE, FALSE, FALSE))
})
