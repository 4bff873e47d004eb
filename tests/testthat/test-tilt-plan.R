test_that("a doubtful sheet is questioned before anything is written", {
  set.seed(1)
  sheet <- tilt_sheet()
  out_dir <- tempfile()
  questioned <- function(sheet, pattern) {
    error <- expect_error(av_tilt(sheet, out_dir), class = "avnode_error_manifest")
    expect_match(error$problems, pattern, all = FALSE)
  }
  changed <- function(column, rows, value) `[<-`(sheet, rows, column, value)
  questioned(changed("position", 6, "Head up"), "positions 'head-up' and 'Head up' the same")
  questioned(changed("patient", 3, "A"), "patients 'a' and 'A' the same")
  questioned(changed("file", 4:6, sheet$file[1]), "'a' and 'b' have the same recording")
  questioned(changed("file", 4:6, text_file(readLines(sheet$file[1]))), "the same recording")
  questioned(changed("file", 2, "none.txt"), "Row 2: there is no file")
  questioned(changed("position", 3, "supine"), "Row 3: .* listed twice")
  questioned(sheet[-5, ], "'b' has no row for 'head-down'")
  questioned(sheet[c(1, 4), ], "two or more positions")
  questioned(cbind(sheet, afr = 360), "afr '360'")
  questioned(cbind(sheet, afr = c(6, 6.5, NA)), "afr in every position")
  questioned(cbind(sheet, clock = "noon"), "clock 'noon'")
  questioned(cbind(sheet, edits = "none.csv"), "no edits file 'none.csv'")
  questioned(cbind(sheet, edits = sheet$file[c(1, 4)]), "more than one edits file")
  questioned(cbind(sheet, tz = "Mars"), "Row 1: .*tz")
  twice <- function(sheet, name) expect_error(av_tilt(sheet, out_dir), paste0("one column '", name))
  twice(cbind(sheet[-4], "Start (min)" = 0, start_time = 0), "start")
  twice(cbind(sheet[-5], stop = 0, finish = 0), "end")
  questioned(cbind(sheet[1:4], duration = 120), "duration is not read")
  expect_false(dir.exists(out_dir))
})

test_that("a spreadsheet's habits are read: headers, ids, and a file named once", {
  set.seed(1)
  file <- text_file(format(stepped_rr()))
  rows <- tilt_plan(text_file(ext = ".csv", c(
    "Patient;Position;File;Start (min);Recording start;AFR (Hz)",
    sprintf("007;tilt 30;%s;0;13:00;6,5", basename(file)), "007;tilt -30;;5,5;;"
  )))$positions
  expect_identical(rows$patient, c("007", "007"))
  expect_identical(normalizePath(rows$path), normalizePath(c(file, file)))
  expect_identical(rows$clock, c("13:00", "13:00"))
  expect_identical(rows$afr_hz, c(6.5, 6.5))
  expect_identical(rows$from, c(0, 330))
})

test_that("a heading that only begins like a column's name is another column", {
  set.seed(1)
  sheet <- cbind(tilt_sheet(), afr_lead = 2, start_of_sleep = "23:00")
  rows <- suppressMessages(tilt_plan(sheet))$positions
  expect_identical(rows$afr_hz, rep(NA_real_, 6))
  expect_identical(rows$start, rep(c("0", "300", "600"), 2))
})

test_that("a study's one file of edits gives each patient their own lines", {
  set.seed(1)
  edits <- text_file(c("ID,from,to,action", "a,10,20,exclude", "b,30,40,exclude"), ".csv")
  sheet <- cbind(tilt_sheet(), edits, date = "2025-03-14", "clock (hhmm)" = "0930", age = 70)
  plan <- suppressMessages(tilt_plan(sheet))
  rows <- plan$positions
  expect_identical(vapply(rows$edits, `[[`, "", "from"), rep(c("10 s", "30 s"), each = 3))
  expect_identical(unique(rows$clock), "2025-03-14 09:30")
  expect_identical(plan$unused, "Not used: column 'age' of the sheet.")
})

# The starts and then the ends, in s, of three positions in a recording of 15 minutes.
placed <- function(start, end = NA, hour = NA, unit = NULL, header = "start",
                   clock = new_start(hour)) {
  sheet <- data.frame(patient = "a", position = 1:3, file = text_file("800"), start, end)
  names(sheet)[4] <- header
  rows <- tilt_sheet_rows(read_study_sheet(sheet, tilt_columns, "clock", character(), NULL))
  rows <- suppressMessages(place_tilt_times(rows, rep(list(new_extent(clock, 900)), 3), unit))
  c(rows$from, rows$to)
}

test_that("seconds, minutes, elapsed and clock times give the same positions", {
  expected <- c(0, 300, 600, 300, 600, 900)
  expect_equal(placed(c(0, 300, 600), c(300, 600, 900)), expected)
  expect_equal(placed(c(0, 5, 10)), expected)
  expect_equal(placed(c(0, 5, 10), c(5, 10, 15), header = "start (min)"), expected)
  expect_equal(placed(c("0", "5 min", "600s")), expected)
  expect_equal(placed(c("0 sec", "5 Minutes", "600 seconds")), expected)
  expect_equal(placed(c("9:30 p.m.", "PM 9:35", "21:40"), hour = 21.5), expected)
  expect_equal(placed(c("0:00.0", "5:00.0", "10:00.0")), expected)
  expect_equal(placed(c("0 s", "300 s", "10"), header = "start (min)"), expected)
  expect_equal(placed(as.difftime(c(0, 5, 10), units = "mins")), expected)
  expect_equal(placed(c("0:00", "5:00", "10:00"), hour = 13), expected)
  expect_equal(placed(c("0:00", "0:05", "0:10")), expected)
  expect_equal(placed(c("00:00:00", "00:05:00", "00:10:00"), hour = 13), expected)
  expect_equal(placed(c("13:00", "13:05:00", "1:10 PM"), hour = 13), expected)
  expect_equal(placed(c("23:55", "00:00", "00:05"), hour = 23 + 55 / 60), expected)
  expect_equal(placed(as.POSIXct("2024-03-01 08:00") + c(0, 300, 600), hour = 8), expected)
  expect_equal(placed(c("0:01", "0:05", "0:10"), unit = "elapsed"), replace(expected, 1, 60))
  expect_equal(placed(c("1:00", "5:30", "10:00"))[1:2], c(60, 330))
  expect_equal(placed(c(0, 60, 120), unit = "s"), c(0, 60, 120, 60, 120, 900))
})

test_that("clock times follow a change to summer time, and the recording's time zone", {
  clock <- parse_start("2024-03-31 01:55", tz = "Europe/Oslo")
  expect_equal(placed(c("01:55", "03:00", "03:05"), clock = clock)[1:3], c(0, 300, 600))
  in_utc <- paste0("2024-03-31T", c("00:55", "01:00", "01:05"), "Z")
  expect_equal(placed(in_utc, clock = clock)[1:3], c(0, 300, 600))
})

test_that("a position that runs a little past its recording is cut to it", {
  expect_equal(placed(c("12:59", "13:05", "13:10"), c(NA, NA, "13:16"), 13)[c(1, 6)], c(0, 900))
})

test_that("times that are ambiguous or impossible are questioned", {
  questioned <- function(pattern, ...) {
    error <- expect_error(placed(...), class = "avnode_error_manifest")
    expect_match(plain_message(error), pattern)
  }
  questioned("seconds or minutes", c(0, 60, 120))
  questioned("does not say when it starts", c("13:00", "13:05", "13:10"))
  questioned("lies outside", c("14:00", "14:05", "14:10"), hour = 13)
  questioned("Row 3: .* lies outside", c(0, 300, 800), c(300, 600, 1100))
  questioned("Row 1: '1' overlaps", c(0, 300, 600), c(400, 600, 900))
  questioned("overlaps", c(0, 300, 300))
  questioned("Row 2: '2' does not end after", c(0, 300, 600), c(300, 200, 900))
  questioned("Row 2: '2' lasts 10 s", c(0, 300, 600), c(300, 310, 900))
  questioned("'soon' is not like", c("0", "soon", "600"))
  questioned("'13:75' is not like", c("13:00", "13:05", "13:75"), hour = 13)
  questioned("Row 2: the start is missing", c(0, NA, 600))
})

test_that("the protocol follows the times and the baseline, and assumes no atrial change", {
  rows <- data.frame(
    patient = "a", recording = 1, position = c("head-up", "head-down", "supine"),
    from = c(700, 0, 100), to = c(900, 100, 700)
  )
  expect_identical(sheet_protocol(rows, NULL)$position, c("head-down", "supine", "head-up"))
  protocol <- sheet_protocol(rows, "supine")
  expect_equal(protocol$end, c(600, 700, 900))
  expect_length(unique(protocol$mu), 1)
})

test_that("WFDB records are compared by their signals, wherever they lie", {
  record <- function(signal) {
    dir.create(folder <- tempfile())
    writeLines(c("r 1 250 2", "r.dat 16"), file.path(folder, "r.hea"))
    writeLines(signal, file.path(folder, "r.dat"))
    file.path(folder, "r.hea")
  }
  problems <- function(...) {
    path <- c(...)
    rows <- data.frame(patient = c("a", "b"), file = path, path, recording = 1:2)
    rows$options <- list(list())
    shared_file_problems(rows)
  }
  expect_length(problems(record("abc"), record("xyz")), 0)
  expect_match(problems(record("abc"), record("abc")), "'a' and 'b' have the same recording")
})
