test_that("titles, comments, units and empty rows do not change the result", {
  rr <- table_rr()
  rows <- paste(cumsum(rr) / 1000, rr, sep = ";")
  files <- list(
    c("Holter export", "Patient;12", "", "Time;RR", rows[1:9], ";", "# pause", rows[-(1:9)], ""),
    c("sep=;", "Time;RR", "s;ms", rows, "Mean;812"),
    c("# time;rr", rows), c("time;rr", "-;-", rows),
    paste0(";", c("Time;RR", rows), ";;")
  )
  for (lines in files) expect_equal(quiet_read(lines), rr_series(rr))
})

test_that("a value that is no number is reported with its line, wherever it stands", {
  for (line in c(1, 3, 60)) {
    expect_error(quiet_read(replace(table_rr(), line, "7o0")), paste("Line", line))
  }
  rows <- paste(cumsum(table_rr()), table_rr(), sep = ",")
  expect_error(quiet_read(c("time,rr", "500,about 500", rows)), "Line 2")
  expect_error(quiet_read(c("time,rr", "about 500,500", rows)), "Line 2")
  expect_error(quiet_read(c("rr", "#DIV/0!", table_rr())), "Line 2")
})

test_that("damaged tables give a recording or a classed error", {
  withr::local_seed(1)
  rr <- table_rr()
  lines <- c("Start: 08:30", csv_lines("time,rr,label,rhythm", cumsum(rr) / 1000, rr, "N", "AF"))
  bytes <- charToRaw(paste(lines, collapse = "\n"))
  path <- local_path("a.csv")
  for (i in 1:30) {
    damaged <- replace(bytes, sample(80, 3), sample(charToRaw(",;.:\"\n -0e#["), 3))
    writeBin(utils::head(damaged, sample(c(60, 200, 2000), 1)), path)
    result <- tryCatch(collect_notes(read_recording(path))$value, avnode_error = identity)
    expect_s3_class(result, c("rr_series", "ecg", "avnode_error"))
  }
})

test_that("a table of several blocks is read like a small one, down to its line numbers", {
  rr <- long_rr(60000)
  lines <- c("time;rr;note", sprintf("%.3f;%d;%s", cumsum(rr) / 1000, rr, strrep("x", 20)))
  lines[50000] <- sub(";[0-9]+;x+", sprintf(";%d,0;\"a;b\";c", rr[49999]), lines[50000])
  lines <- c(lines[1:40000], "", "# pause", lines[-(1:40000)], "Mean;700")
  expect_equal(quiet_read(paste0(lines, "\r")), rr_series(rr))
  expect_error(quiet_read(replace(lines, 59000, "1;#NUM!;")), "Line 59000 ")
})

test_that("tables read alike in the C locale and with a decimal comma for output", {
  rr <- table_rr()
  lines <- c("TIME;IBI (\u00b5s);RHYTHM", sprintf("%.3f;%.0f;AFIB", cumsum(rr) / 1000, 1000 * rr))
  expected <- rr_series(rr, af = rep(TRUE, 60))
  withr::local_locale(c(LC_CTYPE = "C", LC_COLLATE = "C"))
  withr::local_options(OutDec = ",")
  expect_equal(quiet_read(lines), expected)
})

test_that("a bare list of numbers gives what the same numbers give beside another column", {
  times <- sprintf("%.3f", cumsum(long_rr(2500)) / 1000)
  expect_identical(quiet_read(c("time", times)), quiet_read(csv_lines("time,label", times, "N")))
})
