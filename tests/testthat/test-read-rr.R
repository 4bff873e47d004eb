test_that("a Holter record comes with its clock", {
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))
  expect_equal(attr(x, "start")$hour, 18 + 37 / 60 + 21 / 3600)
  expect_identical(attr(x, "clock_hz"), 128)
  expect_equal(max(x$time), 11105280 / 128, tolerance = 0.001)
})

test_that("files that cannot be read say why", {
  expect_error(read_rr(tempfile()), "does not exist", class = "avnode_error_file")
  expect_error(read_rr(tempdir()), "folder", class = "avnode_error_file")
  expect_error(read_rr(text_file(character())), "empty", class = "avnode_error_file")
})

test_that("a file of rhythm annotations beside a table is not passed over in silence", {
  path <- text_file(c("RR (ms)", 600 + (1:40 * 77) %% 200))
  expect_warning(suppressMessages(read_rr(path, rhythm = path)), class = "avnode_warning_unused")
})

export_file <- function(name) {
  path <- shared_path("data", "rr-exports", name)
  list(lines = readLines(path, warn = FALSE), series = suppressMessages(read_rr(path)))
}

test_that("Polar .hrm gives its intervals and start, but not averaged heart rates", {
  file <- export_file("exercise_rri.hrm")
  data <- file$lines[-seq_len(match("[HRData]", file$lines))]
  expect_equal(file$series$rr, as.numeric(data[nzchar(data)]))
  expect_equal(attr(file$series, "start"), parse_start("2008-02-08 08:50:31"))
  expect_error(quiet_read(sub("=238", "=5", file$lines)), "R-R mode")
})

test_that("Polar Sensor Logger gives its intervals, less those that it blocks", {
  file <- export_file("Polar_Sense_PPI.txt")
  table <- utils::read.table(text = file$lines[-1], sep = ";")
  expect_equal(file$series$rr, table[[2]])
  expect_identical(file$series$valid, table[[4]] == 0)
  expect_identical(format_hour(attr(file$series, "start")$hour), "11:39")
})

test_that("Kubios exports give their intervals", {
  file <- export_file("SampleExport.txt")
  expect_equal(file$series$rr, utils::read.table(text = file$lines)[[1]])
})

test_that("rdann text gives the series of its annotation file", {
  read <- function(...) suppressMessages(read_rr(shared_path("data", "wfdb-formats", ...)))
  expect_equal(read("expected", "ann-1"), read("100.atr"))
  clocked <- quiet_read(sprintf("[23:59:5%d.000 01/03/2024] %d N 0 0 0", 1:8, 250 * 1:8))
  expect_equal(clocked$rr, rep(1000, 7))
  expect_equal(attr(clocked, "start")$hour, 24 - 10 / 3600)
})

test_that("RHRV objects keep their start, and filtered beats leave gaps", {
  beats <- data.frame(Time = c(0, 0.7, 1.5, 2.6, 3.3), RR = c(700, 700, 800, 650, 700))
  x <- read_rr(list(Beat = beats, datetime = as.POSIXlt("2024-03-01 08:30")))
  expect_identical(x$valid, c(TRUE, TRUE, FALSE, TRUE))
  expect_identical(attr(x, "start")$hour, 8.5)
  unset <- list(Beat = beats["Time"], datetime = as.POSIXlt("1900-01-01"))
  expect_identical(attr(as_rr_series(unset), "start")$hour, NA_real_)
})

test_that("rdann text runs past midnight, however it writes the day", {
  seconds <- 0.8 * 1:60
  clock <- clock_text(seconds)
  dates <- ifelse(seconds < 20, " 01/03/2024", " 02/03/2024")
  for (day in list("", ifelse(seconds < 20, "", " 1"), dates)) {
    x <- quiet_read(sprintf("[%s%s] %d N 0 0 0", clock, day, 200 * 1:60))
    expect_equal(x$rr, rep(800, 59))
    expect_equal(attr(x, "start")$hour, 24 - 20 / 3600)
  }
})
