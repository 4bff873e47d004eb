test_that("the rate comes from times in s or ms, even rounded ones", {
  digital <- random_digital()
  rows <- function(time) paste(time, digital[, 1], digital[, 2], sep = ",")
  ecg <- read_ecg(text_file(c("time,I,II", rows(round(0:599 / 360, 3)))))
  expect_equal(ecg$rate_hz, 360)
  expect_equal(as.matrix(ecg), cbind(I = digital[, 1], II = digital[, 2]))
  expect_equal(read_ecg(text_file(c("time (ms),I,II", rows(0:599))))$rate_hz, 1000)
  expect_equal(read_ecg(text_file(rows(0:599 * 4)))$rate_hz, 250)
  counted <- text_file(c("'sample #','MLII','V5'", rows(0:599)))
  expect_error(read_ecg(counted), "rate_hz", class = "avnode_error_argument")
  expect_equal(read_ecg(counted, rate_hz = 360)$leads, c("MLII", "V5"))
})

test_that("a jump in time is a gap, and a step back an error", {
  read <- function(time) read_ecg(text_file(c("time;ECG", paste0(time, ";", 1:8, ",5"))))
  ecg <- read(c(0:3, 7:10) / 100)
  expect_equal(c(as.matrix(ecg)), c(1:4, NA, NA, NA, 5:8) + 0.5)
  expect_error(read(c(0:3, 0:3) / 100), class = "avnode_error_time")
})

test_that("a workbook of samples is told from one of intervals", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  path <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(data.frame(time = 0:99 / 200, V1 = sin(0:99 / 5)), path)
  expect_true(is_ecg_file(path))
  openxlsx::write.xlsx(data.frame(RR = 600 + 0:99), path, overwrite = TRUE)
  expect_false(is_ecg_file(path))
})

test_that("a packet of samples may stand on one row", {
  packets <- apply(matrix(table_lead(), 20), 2, paste, collapse = ",")
  stamps <- 1000 + 100 * seq_along(packets)
  files <- list(
    csv_lines("Timestamp,Samples", stamps, sprintf("\"[%s]\"", packets)),
    csv_lines("time,ecg", stamps, packets), csv_lines(NULL, stamps, packets)
  )
  for (lines in files) {
    ecg <- quiet_recording(text_file(lines))
    expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, table_lead()))
  }
  leads <- outer(table_lead(), c(1, -1, 2, 3, 1))
  expect_length(quiet_ecg(paste(1:3000 / 200, apply(leads, 1, toString), sep = ", "))$leads, 5)
})

test_that("repeated rows are dropped, and stacked leads refused", {
  lines <- csv_lines("time,ecg", 1:3000 / 200, table_lead())
  expect_warning(ecg <- quiet_ecg(lines[sort(c(1:3001, 1:300 * 10))]), "300 repeated rows")
  expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, table_lead()))
  stacked <- csv_lines("time,lead,value", rep(1:1500 / 200, each = 2), c("I", "II"), table_lead())
  expect_error(quiet_ecg(stacked), "column of its own", class = "avnode_error_format")
})
