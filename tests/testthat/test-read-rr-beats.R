test_that("peak flags give beats, alone or beside their ECG", {
  at <- cumsum(round(table_rr()[1:15] / 5))
  flags <- replace(numeric(3000), at, 1)
  time <- 0:2999 / 200
  expect_false(is_ecg_file(text_file(as.character(flags))))
  expect_equal(quiet_read(flags, clock_hz = 200)$rr, 5 * diff(at))
  expect_equal(quiet_read(csv_lines("t,x", time, flags == 1))$rr, 5 * diff(at))
  both <- text_file(csv_lines("time,ECG_Raw,ECG_R_Peaks", time, table_lead(), flags))
  expect_identical(quiet_recording(both)$leads, "ECG_Raw")
  expect_equal(suppressMessages(read_rr(both))$rr, 5 * diff(at))
})
