test_that("users' tables of one known series give that series", {
  names <- c(
    "long-heading", "long-heading-no-unit", "long-heading-clock", "several-in-a-cell",
    "several-in-a-row", "ticks-of-1024"
  )
  rr <- utils::read.csv(user_file("long-heading.csv"))[[2]]
  expect_equal(mean(rr), 682.5, tolerance = 1e-4)
  for (name in names) {
    x <- quiet_recording(user_file(paste0(name, ".csv")))
    expect_identical(sum(x$valid), 600L)
    expect_lt(max(abs(x$rr - rr)), 0.5)
  }
  expect_warning(x <- quiet_recording(user_file("repeated-rows.csv")), "70 repeated rows")
  expect_equal(x$rr[x$valid], rr)
  expect_error(quiet_recording(user_file("one-a-second.csv")), "3.% of the beats are missing")
})

test_that("users' sample numbers and peak flags ask for their sampling rate", {
  for (name in c("sample-numbers.csv", "peak-flags.csv")) {
    expect_error(quiet_recording(user_file(name)), "clock_hz", class = "avnode_error_unit")
  }
  x <- quiet_recording(user_file("sample-numbers.csv"), clock_hz = 500)
  expect_equal(mean(x$rr), 1125, tolerance = 1e-3)
  flags <- utils::read.csv(user_file("peak-flags.csv"))[[1]]
  x <- quiet_recording(user_file("peak-flags.csv"), clock_hz = 200)
  expect_equal(x$rr, 5 * diff(which(flags == 1)))
})

test_that("users' labels and preambles are honoured", {
  valid_rr <- function(name) with(quiet_recording(user_file(name)), rr[valid])
  expected <- list(
    "vitaldb-2878.csv" = c(193, 982.8), "vitaldb-1378.csv" = c(253, 728.7),
    "rdann-midnight.txt" = c(599, 652.3)
  )
  for (name in names(expected)) {
    rr <- valid_rr(name)
    expect_equal(c(length(rr), round(mean(rr), 1)), expected[[name]])
  }
  x <- quiet_recording(user_file("rdann-midnight.txt"))
  expect_identical(format_start(attr(x, "start")), "from 23:58")
  x <- quiet_recording(user_file("flags.rea"))
  expect_identical(x$valid, utils::read.delim(user_file("flags.rea"))[[3]] == 0)
  x <- quiet_recording(user_file("empatica-IBI.csv"), tz = "UTC")
  expect_equal(c(nrow(x), round(mean(x$rr), 1), sum(x$reason %in% "gap")), c(49, 923.2, 2))
  expect_identical(format_start(attr(x, "start")), "from 2019-03-01 15:15")
})

test_that("users' annotation files give their episodes, gaps and marks", {
  x <- quiet_recording(user_file("icentia_close.atr"))
  expect_identical(c(nrow(x), sum(x$valid)), c(599L, 199L))
  x <- quiet_recording(user_file("noise.atr"))
  expect_identical(x$rr[x$reason %in% "gap"], 3284)
  x <- quiet_recording(user_file("thew.ann"))
  expect_equal(c(nrow(x) + 1, attr(x, "clock_hz"), stats::median(x$rr)), c(1227, 200, 1205))
})

test_that("users' ECG tables give one lead at its rate, with its beats", {
  expected <- list(
    "long-heading-ecg.csv" = c(200, 26), "ecg-watch-german.csv" = c(512, 26),
    "ecg-stamped-on-arrival.csv" = c(130, 26), "ecg-stamp-a-packet.csv" = c(130, 26),
    "ecg-nanoseconds.csv" = c(130, 26), "ecg-unit-column.csv" = c(512, 7),
    "decimal-comma.edf" = c(200, 41), "opensignals.txt" = c(1000, 29)
  )
  for (name in names(expected)) {
    expect_true(is_ecg_file(user_file(name)))
    ecg <- quiet_recording(user_file(name), rate_hz = if (startsWith(name, "long")) 200)
    expect_equal(c(length(ecg$leads), ecg$rate_hz, nrow(ecg_beats(ecg))), c(1, expected[[name]]))
  }
  ecg <- quiet_recording(user_file("opensignals.txt"))
  expect_equal(as.matrix(ecg), cbind(ECG = utils::read.table(user_file("opensignals.txt"))[[6]]))
  expect_identical(format_start(ecg$start), "from 2016-06-11 07:03")
})

test_that("users' EDF and WFDB records keep their clock and their leads", {
  read <- function(name) quiet_recording(user_file(name))
  expect_message(ecg <- read_ecg(user_file("anonymised-start.edf")), "anonymised")
  expect_identical(ecg$start, new_start())
  expect_identical(read("no-date.edf")$start, new_start(9.5))
  expect_equal(range(which(is.na(as.matrix(read("interrupted-suffix.edf"))))), c(12001, 720000))
  expect_equal(ecg_seconds(read("short-gaps.edf")), 1099)
  expect_equal(read("heart-rate-channel.edf")[1:2], list(leads = "ECG I", rate_hz = 200))
  expect_equal(c(as.matrix(read("skew.hea")))[1:392], 8:399)
})

test_that("each reader names the other for a file that is not its own", {
  expect_error(read_rr(user_file("opensignals.txt")), "read_ecg", class = "avnode_error_format")
  expect_error(read_rr(user_file("no-date.edf")), "read_ecg", class = "avnode_error_format")
  expect_error(read_rr(user_file("skew.hea")), "read_ecg", class = "avnode_error_format")
  tables <- c("peak-flags.csv", "sample-numbers.csv", "long-heading-clock.csv")
  for (name in c("thew.ann", "rdann-midnight.txt", "../rr-exports/exercise_rri.hrm", tables)) {
    expect_error(read_ecg(user_file(name)), "read_rr", class = "avnode_error_format")
  }
})

test_that("a header without its signals leads to the annotations beside it", {
  path <- write_annotations(1:5 * 140, 1, header = c("rec 1 200", "rec.dat 16"))
  header <- wfdb_sibling(path, "hea")
  expect_error(read_ecg(header), "rec.atr", class = "avnode_error_file")
  expect_message(x <- read_recording(header), "rec.atr")
  expect_equal(x$rr, rep(700, 4))
  unlink(path)
  expect_error(read_recording(header), "rec.dat", class = "avnode_error_file")
})

test_that("users' files with a unit in the preamble, two blocks or padding are read", {
  expect_equal(stats::median(quiet_recording(user_file("physiozoo-index.txt"))$rr), 516)
  expect_warning(x <- quiet_recording(user_file("two-blocks.txt")), "first.*Rohwerte")
  expect_identical(nrow(x), 100L)
  expect_identical(sum(quiet_recording(user_file("nul-padding.csv"))$valid), 200L)
})

test_that("a format that is not read is named, with what to export", {
  xml <- function(root) charToRaw(paste0("<?xml version=\"1.0\"?>\n<", root, ">\n<a>12</a>\n"))
  files <- list(
    DICOM = c(raw(128), charToRaw("DICM")), SCP = c(raw(16), charToRaw("SCPECG")),
    MUSE = xml("RestingECG"), Philips = xml("restingecgdata xmlns=\"a\""),
    Philips = iconv(list(xml("restingecgdata")), "UTF-8", "UTF-16", toRaw = TRUE)[[1]],
    HL7 = xml("AnnotatedECG xmlns=\"urn:hl7-org:v3\""), XML = xml("other"),
    AliveCor = c(charToRaw("ALIVE"), raw(3)), FIT = c(as.raw(c(14, 16)), raw(6), charToRaw(".FIT")),
    BIOPAC = as.raw(c(0, 0, 45, 0, 0, 0, 7)), JSON = charToRaw("{\"rr\": [800, 790]}")
  )
  for (i in seq_along(files)) {
    path <- local_path(if (names(files)[i] == "BIOPAC") "a.acq" else "recording")
    writeBin(files[[i]], path)
    for (read in list(read_rr, read_ecg, read_recording)) {
      expect_error(read(path), paste0(names(files)[i], ".*(Export|save)"),
        class = "avnode_error_unsupported"
      )
    }
  }
})

test_that("a cut-off Holter file is read as far as it is whole, when asked", {
  digital <- random_digital()
  record <- write_wfdb(digital, local_path("a"))
  files <- list(
    c(record, wfdb_sibling(record, "dat")), rep(write_edf(digital, local_path("a.edf")), 2),
    rep(write_ishne(digital, local_path("a.ecg")), 2)
  )
  for (file in files) {
    writeBin(utils::head(readBin(file[2], "raw", 1e4), -101), file[2])
    expect_error(read_ecg(file[1]), "partial = TRUE", class = "avnode_error_truncated")
    expect_warning(ecg <- read_ecg(file[1], partial = TRUE), class = "avnode_warning_truncated")
    n <- if (endsWith(file[1], "edf")) 400 else 574
    expect_equal(unname(as.matrix(ecg)), digital[1:n, ] / 1000)
  }
  path <- write_annotations(1:9 * 140, 1)
  writeBin(readBin(path, "raw", 13), path)
  expect_error(read_rr(path), "partial = TRUE")
  expect_warning(x <- read_rr(path, partial = TRUE), class = "avnode_warning_truncated")
  expect_equal(x$rr, rep(700, 4))
})
