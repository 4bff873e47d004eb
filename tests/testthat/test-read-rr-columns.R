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
