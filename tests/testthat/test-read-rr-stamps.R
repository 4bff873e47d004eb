test_that("timestamps show a gap that the intervals do not", {
  rr <- table_rr()
  ends <- cumsum(rr) / 1000 + 20 * (seq_along(rr) > 30)
  late <- withr::with_seed(1, stats::runif(60, 0, 0.8))
  for (stamps in list(ends, ends - rr / 1000, ends + late, floor(ends))) {
    x <- quiet_read(c("timestamp,rr", paste(clock_text(stamps), rr, sep = ",")))
    expect_identical(which(!x$valid), 31L)
    expect_equal(max(x$time), max(ends), tolerance = 0.02)
  }
})

test_that("a repeated time costs no valid interval, and a backward one is an error", {
  rr <- table_rr()
  time <- cumsum(rr) / 1000
  for (lines in list(time, paste(time, rr, sep = ","))) {
    expect_warning(x <- quiet_read(lines[c(1:20, 20:60)]), "line 21", class = "avnode_warning_time")
    expect_equal(utils::tail(x$rr[x$valid], 59), rr[-1])
    expect_error(quiet_read(lines[c(1:19, 21, 20, 22:60)]), "Line 21", class = "avnode_error_time")
  }
})

test_that("HRV Logger files give their intervals", {
  rr <- table_rr()
  stamps <- sprintf("%.0f", 1709335800000 + 1000 * ceiling(cumsum(rr) / 1000))
  x <- quiet_read(c("date, rr, since start", paste(stamps, rr, cumsum(rr), sep = ", ")), tz = "UTC")
  expect_equal(as.data.frame(x)[1:3], as.data.frame(rr_series(rr))[1:3])
  expect_equal(attr(x, "start")$hour, 23.5, tolerance = 1e-4)
})

test_that("stamps may count in any unit, from any origin", {
  rr <- table_rr()
  for (per_second in c(1 / 60, 1, 1000, 1e9)) {
    stamps <- sprintf("%.6f", per_second * (6e5 + cumsum(rr) / 1000 + 20 * (1:60 > 30)))
    x <- quiet_read(csv_lines("timestamp,rr", stamps, rr))
    expect_identical(which(x$reason == "gap"), 31L)
  }
})
