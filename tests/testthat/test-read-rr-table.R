test_that("intervals and beat times, in ms or s, give one series", {
  rr <- c(620, 810, 430, 990, 705, 655)
  files <- list(
    rr, rr / 1000, c(0, cumsum(rr)), c(0, cumsum(rr)) / 1000,
    c("Time,RR", paste(cumsum(rr) / 1000, rr, sep = ","))
  )
  for (lines in files) {
    expect_message(x <- read_rr(text_file(as.character(lines))), class = "avnode_message_inferred")
    expect_equal(x, rr_series(rr))
  }
})

test_that("an unclear column is asked for", {
  path <- text_file(c("a,b", "700,650", "800,710"))
  expect_error(read_rr(path), "column", class = "avnode_error_column")
  expect_equal(suppressMessages(read_rr(path, column = "b"))$rr, c(650, 710))
})

test_that("of several blocks one is read, and a repeated heading or a remark makes no block", {
  rr <- table_rr()
  lines <- c("RR raw (ms)", rr, "", "RR corrected (s)", rev(rr) / 1000)
  expect_warning(x <- quiet_read(lines), "RR raw.*RR corrected.*line 63")
  expect_identical(x$rr, rr)
  expect_identical(quiet_read(lines, column = "rr raw (ms)")$rr, rr)
  expect_equal(quiet_read(lines, column = "RR corrected (s)")$rr, rev(rr))
  for (line in c("RR raw (ms)", "pause")) {
    expect_error(quiet_read(replace(lines, 63, line)), "Line 63", class = "avnode_error_format")
  }
})

test_that("sample numbers are not taken for times", {
  samples <- cumsum(round(table_rr() * 0.36))
  expect_error(quiet_read(samples), "sample numbers", class = "avnode_error_unit")
  expect_error(quiet_read(c("sample", samples * 3)), "clock_hz", class = "avnode_error_unit")
  expect_warning(quiet_read(cumsum(round(table_rr() / 2))), class = "avnode_warning_unit")
  expect_equal(quiet_read(samples, unit = "samples", clock_hz = 360)$rr, diff(samples) / 0.36)
})

test_that("heart rates are not taken for intervals", {
  rates <- 60000 / table_rr()
  expect_error(quiet_read(round(rates)), "heart rates", class = "avnode_error_unit")
  expect_error(quiet_read(c("HR", rates)), "heart rates", class = "avnode_error_unit")
  by_second <- c("time,hr", paste(1:60, round(rates), sep = ","))
  expect_error(quiet_read(by_second), class = "avnode_error_column")
  expect_equal(quiet_read(rates, unit = "bpm")$rr, table_rr())
})

test_that("outliers at the very start decide nothing", {
  x <- quiet_read(c(0, 65535, 3, table_rr()))
  expect_identical(x$valid[1:3], rep(FALSE, 3))
  expect_equal(x$rr[-(1:3)], table_rr())
})

test_that("labels are read in any case, and unknown ones are asked about", {
  labelled <- function(labels, ...) {
    quiet_read(c("rr,label", paste(c(700, 400, 990, 710), labels, sep = ",")), ...)$valid
  }
  expected <- c(TRUE, FALSE, FALSE, TRUE)
  expect_identical(labelled(c("n", "v", "n", "n")), expected)
  expect_identical(labelled(c("Normal", "PVC", "Normal", "Normal")), expected)
  expect_error(labelled(c(1, 5, 1, 1)), "normal", class = "avnode_error_label")
  expect_identical(labelled(c(1, 5, 1, 1), normal = "1"), expected)
})

test_that("peak flags give beats, alone or beside their ECG", {
  at <- cumsum(round(table_rr()[1:15] / 5))
  flags <- replace(numeric(3000), at, 1)
  time <- 0:2999 / 200
  expect_false(is_ecg_file(text_file(as.character(flags))))
  expect_equal(quiet_read(flags, clock_hz = 200)$rr, 5 * diff(at))
  expect_equal(quiet_read(csv_lines("t,x", time, flags == 1))$rr, 5 * diff(at))
  both <- text_file(csv_lines("time,ECG_Raw,ECG_R_Peaks", time, table_lead(), flags))
  expect_identical(quiet_recording(both)$leads, "ECG_Raw")
  expect_equal(suppressMessages(read_rr(both))$rr, 5 * diff(at))
})
