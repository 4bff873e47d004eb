test_that("groups of thousands are told from decimals", {
  expect_equal(parse_numbers(c("812", "1,023", "790")), c(812, 1023, 790))
  expect_equal(parse_numbers(c("812", "1.023", "1 100")), c(812, 1023, 1100))
  expect_equal(parse_numbers(c("0,812", "1,023", "1")), c(0.812, 1.023, 1))
  expect_equal(parse_numbers(c("1.023,5", "1,023.5")), c(1023.5, 1023.5))
})

test_that("clock times cross midnight, with or without dates", {
  rr <- table_rr()
  seconds <- c(0, cumsum(rr)) / 1000
  dates <- c("", "%Y-%m-%dT", "%d.%m.%Y ", "%d Mar %Y ", "%m/%d/%Y ")
  files <- lapply(dates, function(date) clock_text(seconds, format = paste0(date, "%H:%M:%S")))
  spreadsheet <- sprintf("%.10f", 45353 + (seconds - 20) / 86400)
  for (lines in c(files, list(spreadsheet))) {
    x <- quiet_read(c("time", lines))
    expect_equal(x$rr, rr)
    expect_equal(attr(x, "start")$hour, 24 - 20 / 3600)
  }
  expect_identical(attr(x, "start")$date, as.Date("2024-03-01"))
})

test_that("epoch times get a clock only from a time zone", {
  ms <- 1709335800000 + c(0, cumsum(table_rr()))
  for (lines in list(sprintf("%.0f", ms), sprintf("%.3f", ms / 1000))) {
    expect_equal(quiet_read(lines)$rr, table_rr(), tolerance = 1e-6)
    expect_identical(attr(quiet_read(lines), "start")$hour, NA_real_)
    expect_equal(attr(quiet_read(lines, tz = "Europe/Oslo"), "start")$hour, 0.5)
  }
})

test_that("real RR series are never taken for an ECG", {
  for (record in c("08", "102", "28", "12")) {
    rr <- read_rr(shared_path("data", "ltafdb", paste0(record, ".atr")))$rr
    stretches <- split(rr, ceiling(seq_along(rr) / 1500))
    expect_false(any(vapply(stretches, has_qrs_spikes, NA)))
  }
})

test_that("an ECG in the range of intervals is known by its shape", {
  for (record in c("210", "221")) {
    lead <- as.matrix(read_ecg(shared_path("data", "mitdb", record)), to = 20)[, 1]
    for (step in c(1, 3)) {
      path <- text_file(as.character(round(1024 + 200 * lead[seq(1, 7200, step)])))
      expect_true(is_ecg_file(path))
      expect_error(read_rr(path), "read_ecg", class = "avnode_error_format")
    }
  }
})

test_that("beats with measurements beside them are no ECG", {
  rr <- long_rr()
  files <- list(
    csv_lines("i,rr", 1:300, rr), csv_lines("time,ECG amplitude", cumsum(rr) / 1000, sin(1:300)),
    c("ECG", rr), csv_lines("RR,dRR", rr, c(0, diff(rr)))
  )
  for (lines in files) expect_equal(utils::tail(quiet_recording(text_file(lines))$rr, 299), rr[-1])
})
