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
