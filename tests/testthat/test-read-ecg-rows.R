test_that("a packet of samples may stand on one row", {
  packets <- apply(matrix(table_lead(), 20), 2, paste, collapse = ",")
  stamps <- 1000 + 100 * seq_along(packets)
  files <- list(
    csv_lines("Timestamp,Samples", stamps, sprintf("\"[%s]\"", packets)),
    csv_lines("time,ecg", stamps, packets), csv_lines(NULL, stamps, packets)
  )
  for (lines in files) {
    ecg <- quiet_recording(text_file(lines))
    expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, table_lead()))
  }
  leads <- outer(table_lead(), c(1, -1, 2, 3, 1))
  expect_length(quiet_ecg(paste(1:3000 / 200, apply(leads, 1, toString), sep = ", "))$leads, 5)
})

test_that("repeated rows are dropped, and stacked leads refused", {
  lines <- csv_lines("time,ecg", 1:3000 / 200, table_lead())
  expect_warning(ecg <- quiet_ecg(lines[sort(c(1:3001, 1:300 * 10))]), "300 repeated rows")
  expect_equal(c(ecg$rate_hz, as.matrix(ecg)), c(200, table_lead()))
  stacked <- csv_lines("time,lead,value", rep(1:1500 / 200, each = 2), c("I", "II"), table_lead())
  expect_error(quiet_ecg(stacked), "column of its own", class = "avnode_error_format")
})
