test_that("the rate comes from the span of the stamps, however they were taken", {
  withr::local_seed(1)
  for (rate_hz in c(130, 200, 512)) {
    time <- (seq_along(table_lead()) - 1) / rate_hz
    first <- function(size) time[(seq_along(time) - 1) %/% size * size + 1]
    late <- rep(stats::runif(300, 0, 0.03), each = 25)[seq_along(time)]
    stamps <- list(
      sprintf("%.0f", 6e17 + 1e9 * time), sprintf("%.0f", 1e6 * time), round(time, 2),
      round(1000 * first(73)), round(1000 * first(8)), ifelse(time == first(16), 1000 * time, ""),
      sprintf("%.4f", 1.7e9 + first(25) + late + (time - first(25)) / 50), clock_text(floor(time)),
      sprintf("%.4f", cummax(time + stats::rexp(length(time), rate_hz)))
    )
    for (i in seq_along(stamps)) {
      ecg <- quiet_ecg(csv_lines("time,ecg", stamps[[i]], table_lead()))
      expect_equal(ecg$rate_hz, rate_hz, tolerance = 0.004, info = i)
      expect_equal(c(as.matrix(ecg)), table_lead(), info = i)
    }
  }
})

test_that("a lost packet or count is a gap of its length", {
  n <- seq_along(table_lead()) - 1
  lost <- c(1001:1020, 2001:2400)
  for (first in list(5 * n, 100 * (n %/% 20))) {
    ecg <- quiet_ecg(csv_lines("time,ecg", first, table_lead())[-(lost + 1)])
    expect_identical(ecg$rate_hz, 200)
    expect_equal(c(as.matrix(ecg)), replace(table_lead(), lost, NA))
  }
  lines <- csv_lines("nSeq,ecg", n %% 16, table_lead())[-(101:105)]
  expect_equal(which(is.na(as.matrix(quiet_ecg(c("# fs = 200", lines))))), 100:104)
})

test_that("a rate that the times contradict is refused, or warned of when given", {
  lines <- csv_lines("time,ecg", seq_along(table_lead()) / 200, table_lead())
  expect_error(quiet_ecg(c("Sample rate,250", lines)), "250.*200 Hz", class = "avnode_error_time")
  expect_warning(ecg <- quiet_ecg(lines, rate_hz = 250), "200 Hz", class = "avnode_warning_time")
  expect_identical(ecg$rate_hz, 250)
})

test_that("gaps keep their place in a table of several blocks", {
  lead <- rep(table_lead(), 30)
  n <- seq_along(lead) - 1
  lost <- c(30001:30040, 70001:71000)
  for (stamps in list(1.7e12 + 5 * n, 1.7e12 + 100 * (n %/% 20))) {
    ecg <- quiet_ecg(csv_lines("time,ecg", sprintf("%.0f", stamps), lead)[-(lost + 1)])
    expect_identical(c(ecg$rate_hz, as.matrix(ecg)), c(200, replace(lead, lost, NA)))
  }
})

test_that("a start with a time zone takes a change of the clocks out of times without a date", {
  time <- (seq_along(table_lead()) - 1) / 200
  wall <- clock_text(time + 3600 * (time >= 5), from = "2024-03-31 01:59:55")
  path <- text_file(csv_lines("time,ecg", wall, table_lead()))
  for (read in list(read_ecg, read_recording)) {
    ecg <- read(path, start = "2024-03-31 01:59:55", tz = "Europe/Berlin")
    expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, table_lead()))
  }
})
