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
  rows <- read_tilt_manifest(text_file(ext = ".csv", c(
    "Patient;Position;File;Start (min);Recording start;AFR (Hz)",
    sprintf("007;tilt 30;%s;0;13:00;6,5", basename(file)), "007;tilt -30;;5,5;;"
  )))
  expect_identical(rows$patient, c("007", "007"))
  expect_identical(normalizePath(rows$path), normalizePath(c(file, file)))
  expect_identical(rows$clock, c("13:00", "13:00"))
  expect_identical(rows$afr_hz, c(6.5, 6.5))
  expect_identical(attr(rows, "units"), c(start = "min"))
})

test_that("a heading that only begins like a column's name is another column", {
  set.seed(1)
  rows <- read_tilt_manifest(cbind(tilt_sheet(), afr_lead = 2, start_of_sleep = "23:00"))
  expect_identical(rows$afr_hz, rep(NA_real_, 6))
  expect_identical(rows$start, rep(c("0", "300", "600"), 2))
})

test_that("a study's one file of edits gives each patient their own lines", {
  set.seed(1)
  edits <- text_file(c("ID,from,to,action", "a,10,20,exclude", "b,30,40,exclude"), ".csv")
  sheet <- cbind(tilt_sheet(), edits, date = "2025-03-14", "clock (hhmm)" = "0930", age = 70)
  rows <- read_tilt_manifest(sheet)
  expect_identical(vapply(rows$edit_lines, `[[`, "", "from"), rep(c("10 s", "30 s"), each = 3))
  expect_identical(unique(rows$clock), "2025-03-14 09:30")
  expect_identical(attr(rows, "unused"), "Not used: column 'age' of the sheet.")
})
