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

test_that("the clock shows the unit of the intervals", {
  rr <- long_rr()
  ends <- cumsum(rr) / 1000
  ticks <- round(1.024 * rr)
  for (stamps in list(ends, clock_text(floor(ends)))) {
    for (values in list(ticks, ticks / 1000, sprintf("%.0f", 1000 * rr))) {
      expect_lt(max(abs(quiet_read(csv_lines("time,rr", stamps, values))$rr - rr)), 0.5)
    }
  }
  expect_warning(x <- quiet_read(csv_lines("time,RR (ms)", ends, ticks)), "1/1024")
  expect_equal(x$rr, ticks / 1.024)
  samples <- round(rr / 4)
  expect_equal(quiet_read(csv_lines("time,rr", cumsum(samples) / 250, samples))$rr, 4 * samples)
  expect_equal(quiet_read(csv_lines("sample,rr", cumsum(samples), 4 * samples))$rr, 4 * samples)
  expect_error(quiet_read(csv_lines("sample,rr", cumsum(rr), rr)), "clock_hz")
})

test_that("rows at a fixed step are refused, unless their times are passed over", {
  for (mean_ms in c(500, 700, 1000, 1400)) {
    rr <- round(long_rr() * mean_ms / mean(long_rr()))
    ends <- cumsum(rr) / 1000
    for (step in c(0.25, 1)) {
      grid <- seq(3, max(ends), step)
      held <- rr[findInterval(grid, ends)]
      for (values in list(held, stats::approx(ends, rr, grid)$y)) {
        lines <- csv_lines("time,rr", grid, values)
        expect_error(quiet_read(lines), "one row every", class = "avnode_error_time")
      }
    }
  }
  expect_equal(quiet_read(csv_lines("time,rr", grid, held), stamps = FALSE)$rr, held)
})

test_that("lost beats are refused, or warned of, where loose stamps cannot place them", {
  rr <- long_rr(900)
  lines <- paste(clock_text(floor(cumsum(rr) / 1000)), rr, sep = ",")
  expect_error(quiet_read(lines[-seq(5, 900, 5)]), "(19|2.)% of the beats are missing")
  expect_warning(quiet_read(lines[-seq(60, 900, 60)]), "missing", class = "avnode_warning_time")
})

test_that("exact stamps place any number of gaps", {
  rr <- long_rr()
  kept <- which(withr::with_seed(1, stats::runif(300) < 0.45))
  x <- quiet_read(csv_lines("time,ibi", cumsum(rr)[kept] / 1000, rr[kept] / 1000))
  expect_equal(x$rr, rr[kept])
  expect_identical(x$reason[-1] %in% "gap", diff(kept) > 1)
})

test_that("repeated rows are dropped, but not like intervals in one second", {
  rr <- long_rr()
  twice <- sort(c(1:300, seq(7, 300, 9)))
  for (stamps in list(cumsum(rr) / 1000, clock_text(floor(cumsum(rr) / 1000)))) {
    expect_warning(x <- quiet_read(paste(stamps, rr, sep = ";")[twice]), "33 repeated rows")
    expect_equal(x$rr, rr)
  }
  fast <- 20 * round(rr / 40)
  for (unit in c(1, 60)) {
    stamps <- clock_text(unit * floor(cumsum(fast) / 1000 / unit))
    expect_equal(quiet_read(csv_lines("time,rr", stamps, fast))$rr, fast)
  }
})

test_that("seconds without a beat are no missing intervals", {
  rr <- long_rr() + 700
  second <- ceiling(cumsum(rr) / 1000)
  for (none in c("", "0")) {
    cells <- replace(rep(none, max(second)), second, rr)
    expect_equal(quiet_read(csv_lines("time,rr", clock_text(seq_along(cells)), cells))$rr, rr)
  }
})

test_that("a short stretch of coarse stamps changes no unit", {
  withr::local_seed(1)
  for (i in 1:10) {
    rr <- round(250 + stats::rgamma(40, 3, scale = 10))
    expect_equal(quiet_read(csv_lines("time,rr", clock_text(floor(cumsum(rr) / 1000)), rr))$rr, rr)
  }
})

test_that("stamps rounded to 10 ms show a lost beat, but a row a second is no such clock", {
  rr <- withr::with_seed(1, round(stats::rnorm(600, 988, 4)))
  x <- quiet_read(csv_lines("time,rr", round(cumsum(rr) / 1000, 2), rr)[-101])
  expect_identical(which(!x$valid), 100L)
  expect_error(quiet_read(csv_lines("time,rr", clock_text(1:600), rr)), "one row every")
})
