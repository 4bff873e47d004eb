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
