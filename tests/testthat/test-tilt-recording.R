from_sheet <- function(sheet, check_rhythm = TRUE) {
  rows <- read_tilt_manifest(sheet)
  rows <- place_tilt_times(rows, survey_tilt_files(rows, list()), NULL, NULL)
  protocol <- sheet_protocol(rows, NULL)
  tilt_from_files(rows, list(), list(protocol = protocol, whole = TRUE), check_rhythm)
}

test_that("each position may have its own file and atrial trend", {
  set.seed(1)
  env <- environment()
  trend <- function(afr) text_file(c("time,afr", paste0(0:300, ",", afr)), ".csv", env)
  sheet <- data.frame(
    patient = "a", position = c("supine", "standing"), afr = c(trend(5), trend(8)),
    file = c(text_file(format(stepped_rr(300, 800))), text_file(format(stepped_rr(200, 500))))
  )
  metrics <- suppressMessages(from_sheet(sheet))$metrics
  expect_equal(metrics$mean_rr, c(800, 500), tolerance = 0.005)
  expect_equal(metrics$mu, c(200, 125), tolerance = 0.005)
})

test_that("an ECG file gives the beats and the atrial rate", {
  sheet <- data.frame(
    patient = "a", position = c("supine", "standing"), start = c("10:00", "10:02"),
    end = c("10:02", "10:04"), clock = "10:00",
    file = shared_path("data", "cpsc2021", "data_84_1.hea")
  )
  part <- suppressMessages(from_sheet(sheet))
  labelled <- suppressMessages(read_rr(shared_path("data", "cpsc2021", "data_84_1.atr")))
  expected <- mean(labelled$rr[labelled$valid & labelled$time <= 120])
  expect_equal(part$metrics$mean_rr[1], expected, tolerance = 0.03)
  expect_identical(part$patient[-1], data.frame(
    afr_source = "ECG", sigma_measured = TRUE, not_af = FALSE
  ))
})

test_that("a healthy subject's tilt is placed by the file's own clock, and refused as not AF", {
  sheet <- data.frame(
    patient = "a", position = c("supine", "head-up"), file = sinus_path(),
    start = c("15:08:24", "15:15:10"), end = c("15:14:00", "15:18:00")
  )
  expect_error(suppressMessages(from_sheet(sheet)), class = "avnode_error_no_af")
  part <- suppressMessages(from_sheet(sheet, check_rhythm = FALSE))
  expect_equal(part$events$from, c(0, 406))
  expect_lt(part$metrics$mean_rr[2], 0.9 * part$metrics$mean_rr[1])
})
