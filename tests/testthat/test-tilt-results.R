from_sheet <- function(sheet, check_rhythm = TRUE) {
  plan <- tilt_plan(sheet)
  tilt_from_files(plan$positions, plan$protocol, check_rhythm)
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

test_that("a sheet's reading options choose the column, and can make two recordings of one file", {
  set.seed(1)
  rr <- round(stepped_rr(300, 800))
  file <- text_file(c("RR_raw,RR_edited", paste(rr, round(0.75 * rr), sep = ",")), ".csv")
  sheet <- data.frame(patient = "a", position = c("rest", "up"), file, start = c("0 s", "100 s"))
  mean_rr <- function(sheet) suppressMessages(from_sheet(sheet))$metrics$mean_rr
  expect_equal(mean_rr(cbind(sheet, column = c("RR_edited", ""))), c(600, 600), tolerance = 0.03)
  two <- cbind(sheet[1:3], column = c("RR_raw", "RR_edited"))
  expect_equal(mean_rr(two), c(800, 600), tolerance = 0.005)
})

test_that("edits leave out beats and atrial rates, are kept, and must lie in the recording", {
  set.seed(1)
  rr <- stepped_rr(c(300, 100, 200), c(800, 400, 650))
  sheet <- data.frame(
    patient = "a", position = c("rest", "up"), file = text_file(format(rr)), start = c(0, 300),
    afr = text_file(c("time,afr", paste0(0:600, ",", ifelse(0:600 %in% 301:399, 9, 5))), ".csv"),
    edits = c("", text_file(c("from,to,action", "300,400,exclude"), ".csv"))
  )
  part <- suppressMessages(from_sheet(sheet))
  expect_equal(part$metrics$mean_rr, c(800, 650), tolerance = 0.01)
  expect_equal(part$metrics$afr, c(5, 5))
  expect_equal(part$edits[-2], data.frame(patient = "a", from = 300, to = 400, action = "exclude"))
  sheet$edits <- text_file(c("from,to,action", "700,800,exclude"), ".csv")
  expect_error(suppressMessages(from_sheet(sheet)), "Line 2", class = "avnode_error_edit")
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

test_that("units.csv explains every column of numbers", {
  units <- example_tilt()$result$units
  expect_identical(units$column[units$meaning == ""], character())
  expect_identical(units$unit[match(c("edge_change", "rr_p5"), units$column)], c("ms", "ms"))
})
