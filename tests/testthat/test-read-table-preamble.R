test_that("devices' preambles give the rate, the start and the lead", {
  lead <- table_lead()
  decimals <- sprintf("%.3f", lead)
  time <- (seq_along(lead) - 1) / 200
  watch <- c("Name,A", "Date of Birth,\"Jan 2, 1950\"", "Recorded Date,2024-03-01 10:00:00 +0100")
  chart <- c(
    "Interval=\t0,005 s", "ExcelDateTime=\t4,5352375e+04\t03/01/24 09:00:00", "TimeFormat=\tStart",
    "DateFormat=\t", "ChannelTitle=\tForce\tEKG", "Range=\t10,000 V\t2,000 mV", "TopValue=\t5\t2"
  )
  files <- list(
    c(watch, "Sample Rate,200 hertz", ",", "Lead,Lead I", "Unit,\u00b5V", ",", decimals),
    c(watch, "Tasa,\"200,0 Hz\"", "Unidad,\u00b5V", chartr(".", ",", decimals)),
    c(chart, paste0(chartr(".", ",", time), "\t", 1:3, "\t", lead, ifelse(time == 2, "\t#*", ""))),
    c(chart, paste0(1:3, "\t", lead)),
    c("# created 2024-03-01T09:00:00", "# serial 2031", csv_lines("Elapsed time,ECG", time, lead)),
    c("1709283600.000000", "200.000000", lead),
    c("Date;01.03.2024", "Start time;9:00 AM", "Notch;50 Hz", "Sampling rate (Hz);200", "", lead),
    c("Start: 1 Mar 2024 09:00", "End: 1 Mar 2024 10:00", "Sample interval: 5 ms", "ECG", lead),
    c("Age,67", "fs,200", "Start,2024-03-01 09:00", csv_lines("state,ECG", "on", lead))
  )
  for (i in seq_along(files)) {
    ecg <- quiet_recording(text_file(files[[i]]), tz = "UTC")
    expect_equal(c(as.matrix(ecg)), lead, info = i)
    expect_equal(ecg$rate_hz, 200, info = i)
    expect_identical(format_start(ecg$start), "from 2024-03-01 09:00", info = i)
  }
})

test_that("a birth date, a duration or an address is no start", {
  preamble <- c("Born: 1950-01-02 04:00", "Recording time: 23:10:00", "MAC: 20:16:02:26:60:88")
  expect_identical(attr(quiet_read(c(preamble, table_rr())), "start"), new_start())
  x <- quiet_read(c(preamble, "Start time: 08:30:00", "Sample rate: 1000 Hz", table_rr()))
  expect_equal(x, rr_series(table_rr(), start = "08:30", clock_hz = 1000))
})

test_that("a unit in the preamble counts, and whole numbers off the stated clock are questioned", {
  rr <- table_rr()
  for (unit in c("unit: index", "# Units = samples", "Einheit;Samples")) {
    expect_identical(quiet_read(c("Fs: 500", unit, "", "", rr))$rr, 2 * rr)
  }
  expect_identical(quiet_read(c("Fs: 500", "unit: index", "", cumsum(rr)))$rr, 2 * rr[-1])
  expect_identical(quiet_read(c("Fs: 500", "unit: index", "RR (ms)", rr))$rr, rr)
  expect_warning(quiet_read(c("Fs: 500", "RR", rr %/% 2)), "500 Hz", class = "avnode_warning_unit")
  expect_silent(quiet_read(c("Fs: 500", "RR", 2 * rr)))
})
