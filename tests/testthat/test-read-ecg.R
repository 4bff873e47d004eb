test_that("a matrix becomes an ECG with the leads asked for", {
  x <- cbind(II = 1:400, ABP = 0, v1 = c(Inf, 2:400))
  ecg <- read_ecg(x, rate_hz = 200, start = "08:30")
  expect_equal(ecg$leads, c("II", "v1"))
  expect_equal(as.matrix(ecg, to = 0.01), cbind(II = 1:2, v1 = c(NA, 2)))
  expect_equal(read_ecg(x, c("V1", "abp"), rate_hz = 200)$leads, c("v1", "ABP"))
  expect_equal(read_ecg(as.data.frame(x), 2, rate_hz = 200)$leads, "ABP")
  expect_output(print(ecg), "2 s at 200 Hz, from 08:30")
})

test_that("bad input is refused with its cause", {
  expect_error(read_ecg(1:400), "rate_hz", class = "avnode_error_argument")
  expect_error(read_ecg(list(), rate_hz = 200), class = "avnode_error_argument")
  expect_error(read_ecg(matrix(0, 2, 400), rate_hz = 200), "column", class = "avnode_error_short")
  expect_error(read_ecg(1:400, "V1", rate_hz = 200), class = "avnode_error_column")
  expect_error(read_ecg(tempfile()), class = "avnode_error_file")
  expect_error(read_ecg(write_annotations(1:9, 1)), class = "avnode_error_unsupported")
})

test_that("ECG files are told from beat files by their content", {
  expect_true(is_ecg_file(write_ishne(random_digital(), local_path("a.ecg"))))
  expect_false(is_ecg_file(write_annotations(200 * 1:9, 1, extension = "ecg")))
  expect_true(is_ecg_file(write_edf(random_digital(), local_path("a.rec"))))
  expect_true(is_ecg_file(write_wfdb(random_digital(), local_path("a"))))
  expect_false(is_ecg_file(text_file(c("a 1 200", "a.dat 16"), ".hea")))
  expect_false(is_ecg_file(tempfile()))
  rr <- table_rr()
  expect_false(is_ecg_file(text_file(as.character(rr))))
  expect_false(is_ecg_file(text_file(c("time,value", paste0(cumsum(rr) / 1000, ",", rr)))))
  lead <- as.matrix(simulated_ecg(0.2))[, 1]
  expect_true(is_ecg_file(text_file(as.character(lead))))
  expect_true(is_ecg_file(text_file(c("t,x", paste0(seq_along(lead) / 200, ",", lead + 9)))))
})

test_that("a refusal at a limit names that limit", {
  refused <- function(path, limit) {
    expect_error(read_ecg(path), limit, class = "avnode_error_too_large")
  }
  patch <- function(path, offset, bytes) {
    writeBin(replace(readBin(path, "raw", 1e4), offset + seq_along(bytes), bytes), path)
    path
  }
  digital <- random_digital()
  refused(patch(write_edf(digital, local_path("a.edf")), 252, charToRaw("600")), "512")
  refused(write_edf(digital, local_path("a.edf"), c(0, 1, 9e6)), "100\\s+days")
  refused(patch(write_ishne(digital, local_path("a.ecg")), 156, int16_bytes(13)), "is\\s+12")
  refused(write_wfdb(matrix(0, 2, 513), local_path("a")), "512")
  refused(write_wfdb(digital, local_path("a"), format = "16x10000"), "9,999")
})

test_that("with tz, a header's clock follows daylight saving", {
  digital <- random_digital()
  wfdb <- write_wfdb(digital, local_path("rec"))
  writeLines(c("rec 2 200 600 01:30:00 31/03/2024", readLines(wfdb)[-1]), wfdb)
  beats <- write_annotations(160 * 1:3, 1, header = NULL, dir = dirname(wfdb))
  hours <- function(start) clock_hour(start, c(0, 3600))
  expect_equal(hours(read_ecg(wfdb)$start), c(1.5, 2.5))
  expect_equal(hours(read_ecg(wfdb, tz = "Europe/Berlin")$start), c(1.5, 3.5))
  expect_equal(hours(attr(read_rr(beats, tz = "Europe/Berlin"), "start")), c(1.5, 3.5))
  # Both start on 2 March 2024, eight days before the change in New York.
  days <- 9 * 86400
  edf <- read_ecg(write_edf(digital, local_path("a.edf"), days + 0:2), tz = "America/New_York")
  expect_equal(edf$start$hour, 9.5)
  ishne <- read_ecg(write_ishne(digital, local_path("a.ecg")), tz = "America/New_York")
  expect_equal(clock_hour(ishne$start, days), 9.5)
})

test_that("annotations beside an ECG are named, and other files with such names are not", {
  header <- write_wfdb(random_digital(), local_path("rec"))
  writeLines("Seen by the cardiologist", wfdb_sibling(header, "ann"))
  expect_silent(read_ecg(header))
  write_annotations(1:3 * 140, 1, header = NULL, dir = dirname(header))
  expect_message(read_recording(header), "rec.atr.*read_rr", class = "avnode_message_annotations")
})

test_that("signals derived from an ECG, and slow ones, are no leads", {
  choose <- function(names, rates) names(choose_leads(names, NULL, rates, 1))
  expect_identical(choose(c("ECG", "ECG HR", "ECG_Quality", "ECG2"), c(250, 250, 250, 1)), "ECG")
  expect_identical(choose(c("ch1", "ch2", "Pulse"), c(250, 4, 250)), "ch1")
  expect_identical(choose(c("I", "II"), c(500, 125)), c("I", "II"))
  expect_message(expect_identical(choose(c("I", "II"), c(200, 256)), "II"), "lower rate")
})
