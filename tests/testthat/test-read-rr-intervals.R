test_that("beat numbers show repeated rows and lost beats", {
  rr <- table_rr()
  lines <- paste(1:60, rr, sep = ";")
  expect_warning(x <- quiet_read(lines[c(1:20, 20:60)]), "line 21", class = "avnode_warning_time")
  expect_equal(x$rr, rr)
  expect_identical(which(quiet_read(lines[-(30:32)])$reason == "gap"), 30L)
})

test_that("a row that exact stamps have no room for is not believed", {
  rr <- table_rr()
  rows <- c(1:20, 20:60)
  time <- cumsum(rr)[rows] / 1000 + 0.004 * duplicated(rows)
  expect_warning(x <- quiet_read(csv_lines("time,rr", time, rr[rows])), "1 repeated row")
  expect_equal(x$rr, rr)
  wrong <- csv_lines("time,rr", cumsum(rr) / 1000, replace(rr, 9, 2000))
  expect_warning(x <- quiet_read(wrong), "too soon")
  expect_identical(which(!x$valid), 9L)
  expect_error(quiet_read(csv_lines("time,rr", rev(time), rev(rr[rows]))), "Line 3")
})

test_that("a second's intervals may share a cell or a row, at any heart rate", {
  for (rr in list(long_rr(), round(long_rr() * 0.62))) {
    second <- ceiling(cumsum(rr) / 1000)
    joined <- function(between, values = rr) {
      vapply(split(values, factor(second, 1:max(second))), paste, "", collapse = between)
    }
    time <- clock_text(1:max(second))
    files <- list(
      csv_lines("time,hr,rr", time, 90, joined(",")), csv_lines(NULL, time, 90, joined(",")),
      csv_lines("time,rr", time, joined(";")), csv_lines("time,rr", time, joined("|")),
      csv_lines("time,rr", time, joined(" ")), csv_lines("time;rr", time, joined(","), sep = ";"),
      csv_lines("time,rr", time, sprintf("\"[%s]\"", joined(", "))),
      csv_lines("time,rr1,rr2,rr3,rr4", time, joined(",")),
      csv_lines("time;RR (s)", time, chartr(".", ",", joined(" ", rr / 1000)), sep = ";"),
      csv_lines("time,rr,hr", time, joined(" "), 90), c("RR", joined(",")), c("RR", joined(" "))
    )
    for (i in seq_along(files)) {
      x <- quiet_read(files[[i]])
      expect_equal(x$rr[x$valid], rr, info = i)
    }
  }
})

test_that("a series may stand on one line", {
  for (between in c(",", ", ", " ", ";")) {
    expect_equal(quiet_read(paste(table_rr(), collapse = between))$rr, table_rr())
  }
})

test_that("padding is no interval", {
  rr <- table_rr() - 200
  seconds <- split(rr, ceiling(cumsum(rr) / 1000))
  padded <- function(pad, between) {
    vapply(seconds, function(x) paste(c(x, rep(pad, 4))[1:4], collapse = between), "")
  }
  files <- list(
    c("rr1,rr2,rr3,rr4", padded("65535", ",")), c("rr", padded("-1", ";")),
    c("rr", sprintf('"[%s]"', padded("nan", ", "))), c("rr", sprintf('"(%s)"', padded("0", ", "))),
    csv_lines("time,rr", names(seconds), padded("65535", "|"))
  )
  for (i in seq_along(files)) expect_equal(quiet_read(files[[i]])$rr, rr, info = i)
})

test_that("whole beat times are ms only where something says so", {
  times <- cumsum(table_rr())
  expect_warning(quiet_read(times), "sample numbers", class = "avnode_warning_unit")
  expect_equal(quiet_read(c("time", times))$rr, diff(times))
  expect_equal(quiet_read(4 * round(times / 4))$rr, diff(4 * round(times / 4)))
  expect_equal(quiet_read(times, clock_hz = 500)$rr, 2 * diff(times))
  expect_equal(quiet_read(2 * times, clock_hz = 500)$rr, 2 * diff(times))
  expect_equal(quiet_read(c("# Sampling rate: 500 Hz", "R peak", times))$rr, 2 * diff(times))
  for (name in c("peaks", "rpeak_index", "qrs_loc")) {
    expect_error(quiet_read(c(name, times)), "clock_hz", class = "avnode_error_unit")
  }
})

test_that("a stated unit is used, and one that gives no intervals is refused", {
  rr <- table_rr()
  expect_equal(quiet_read(c("RR (\u00b5s)", sprintf("%.0f", 1000 * rr)))$rr, rr)
  expect_equal(quiet_read(c("RR [1/1024 s]", rr))$rr, rr / 1.024)
  expect_equal(quiet_read(c("RR 24 h", rr))$rr, rr)
  expect_equal(quiet_read(c("Pulse interval", rr))$rr, rr)
  expect_error(quiet_read(c("RR (s)", rr)), "unit", class = "avnode_error_unit")
})
