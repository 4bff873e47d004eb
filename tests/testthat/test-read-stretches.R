# Beats 2 s apart, so that days cost little.
days_of_beats <- function(days, start = "2025-03-14 09:00", ...) {
  rr_series(rep(2000, 43200 * days), start = start, ...)
}

read_periods <- function(table) recording_lines(table, "periods")

table_file <- function(...) text_file(c(...), ".csv", parent.frame())

# The hours of each period that lie in a recording of `days` days.
period_hours <- function(diary, days = 2, start = "2025-03-14 09:00", tz = NULL) {
  span <- c(0, 86400 * days)
  found <- period_stretches(diary, parse_start(start, tz = tz), span)
  c(tapply(pmax(pmin(found$to, span[2]) - pmax(found$from, 0), 0), found$period, sum)) / 3600
}

# The `from` and `to` of edits, in hours from the start.
edit_hours <- function(edits, days = 1, start = "2025-03-14 09:00", tz = NULL) {
  lines <- recording_lines(edits, "edits")
  placed <- place_edits(lines, parse_start(start, tz = tz), c(0, 86400 * days))
  c(placed$from, placed$to) / 3600
}

test_that("the diaries that a release misread give their right hours", {
  expect_equal(period_hours(study_file("diary-date-column.csv")), c(asleep = 15))
  expect_warning(hours <- period_hours(study_file("diary-missing-night.csv")), "line 3 .* missing")
  expect_equal(hours, c(asleep = 8))
  expect_error(period_hours(study_file("diary-case.csv")), "Line 3.*'Asleep' and 'asleep'")
  expect_equal(period_hours(study_file("diary-two-digit-year.csv")), c(asleep = 8))
  expect_equal(period_hours(study_file("diary-hhmm.csv"), 1), c(awake = 12))
  expect_error(period_hours(study_file("diary.ods")), "OpenDocument")
  skip_if_not_installed("readxl")
  expect_equal(period_hours(study_file("diary-2400.xlsx"), 1), c(asleep = 7, awake = 17))
  expect_message(hours <- period_hours(study_file("diary-second-tab.xlsx"), 1), "'Instructions'")
  expect_equal(hours, c(asleep = 8))
})

test_that("the edits that a release misread are placed rightly, or refused by their row", {
  x <- rr_edit(days_of_beats(1, "2025-03-14 09:00:40"), study_file("edits-first-minutes.csv"))
  expect_identical(x$valid, x$time > 560)
  expect_error(edit_hours(study_file("edits-swapped.csv")), "Line 2.*ends before")
  expect_error(edit_hours(study_file("edits-point-times.csv")), "Line 2.*seconds or a clock time")
  expect_error(edit_hours(read.csv(study_file("edits-point-times.csv"))), "Row 1.*clock time")
  expect_equal(edit_hours(study_file("edits-excel-serial.csv")), c(12.5, 12.75))
})

test_that("one stretch is the same however it is written", {
  written <- list(
    c("from,to", "21:30,21:45"), c("Start time,End time", "9:30 PM,9:45 PM"),
    c("from (hhmm),to (hhmm)", "2130,2145"), c("from [hh.mm],to [hh.mm]", "21.3,21.45"),
    c("from (hhmmss),to (hhmmss)", "213000,214500"), c("from,to", "21h30,21.45 Uhr"),
    c("from,to", "0.895833333,0.90625"), c("from,to", "45730.89583,45730.90625"),
    c("from,to", "750 minutes,45900 seconds"), c("from,to", "750 mins,12.75 hours"),
    c("from,to", "45000,45900"), c("from (min),to (min)", "7.5E2,765"),
    c("from (mm:ss),to (mm:ss)", "750:00,765:00"), c("date,from,to", "14.03.25,21:30,21:45"),
    c("date,from,to", "14-Mar-25,21:30,21:45"), c("date,from,to", "45730,21:30,21:45"),
    c("date,from,to", "20250314,21:30,21:45"), c("from,to", "14.03.2025 21.30,14.03.2025 21.45"),
    c("start date,start time,end date,end time", "3/14/2025,21:30,3/14/2025,21:45"),
    c("from (UTC),to (UTC)", "20:30,20:45"), c("from,to,timezone", "16:30,16:45,America/New_York")
  )
  for (lines in written) {
    edits <- table_file(paste0(lines, c(",action", ",exclude")))
    expect_equal(expect_silent(edit_hours(edits, tz = "Europe/Oslo")), c(12.5, 12.75), info = lines)
  }
  zones <- c("UTC", "", "UTC")
  edits <- data.frame(from = c("20:00", "11:00", "9:00"), to = "end", action = "af", tz = zones)
  expect_equal(edit_hours(edits, tz = "Europe/Oslo"), c(12, 2, 1, 24, 24, 24))
  expect_error(edit_hours(table_file("from,to,tz,action", "1:00,2:00,UTC,af")), "UTC")
})

test_that("seconds stay seconds", {
  for (times in list(c(0, 10), c(5.2, 10.4), c(21.301, 21.452), c(45730.896, 45731.5), 900:901)) {
    edits <- data.frame(from = times[1], to = times[2], action = "exclude")
    expect_equal(3600 * edit_hours(edits), times)
  }
  expect_equal(3600 * edit_hours(table_file("from,to,action", "12.34,,ectopic")), c(12.34, 12.34))
  edits <- table_file("from (s),to (s),action", "1.30,1.45,af")
  expect_equal(3600 * edit_hours(edits), c(1.3, 1.45))
  expect_error(period_hours(data.frame(period = "day", from = 9, to = 21)), "Row 1.*seconds")
})

test_that("times with another likely meaning are refused, or else pointed out", {
  for (times in c("21.30,21:45", "2130,21:45", "22,07:00", "7.3,22.3")) {
    diary <- table_file("period,from,to", paste0("a,", times))
    expect_error(read_periods(diary), "Line 2.*seconds or a clock time")
  }
  for (times in c("2300,700", "2025-03-14 21:45,2025-03-14 21:30")) {
    expect_error(read_periods(table_file("period,from,to", paste0("a,", times))), "ends before")
  }
  expect_message(read_periods(table_file("period,from,to", "a,900,2100")), "900 .* as seconds")
  expect_message(read_periods(table_file("period,from,to", "a,15:45,15:30")), "swapped")
})

test_that("a stretch without a date goes to the day on which most of it is recorded", {
  withr::local_seed(1)
  clock <- function(minute) sprintf("%02d:%02d", minute %/% 60 %% 24, minute %% 60)
  for (trial in 1:25) {
    start <- sample(0:1439, 1)
    from <- sample(-200:1400, 1)
    length <- sample(210:700, 1)
    times <- clock(start + from + c(0, length))
    edits <- data.frame(from = times[1], to = times[2], action = "af")
    candidates <- from + 1440 * (-1:1)
    inside <- vapply(candidates, \(first) sum((first + seq_len(length)) %in% 1:1440), 0)
    best <- candidates[which.max(inside)]
    expect_equal(60 * edit_hours(edits, 1, clock(start)), c(best, best + length))
  }
  edits <- data.frame(from = "23:00", to = "07:00", action = "exclude")
  expect_warning(hours <- edit_hours(edits, 2), "Row 1.*more than one day")
  expect_equal(hours, c(14, 22))
})

test_that("a diary may have a row for each night", {
  nights <- function(heading, ...) {
    period_hours(table_file(paste0(heading, ",Bed time,Woke up"), ...))
  }
  expect_equal(nights("date", "2025-03-14,23:00,07:00", "2025-03-15,22.30,6.00"), c(asleep = 15.5))
  # The second night begins on the 16th, which lies in the recording, in all three.
  expect_equal(nights("date", "2025-03-14,2300,700", "2025-03-15,30,700"), c(asleep = 14.5))
  expect_equal(nights("date", "2025-03-15,01:00,07:00", "2025-03-15,23:00,7:00"), c(asleep = 14))
  expect_equal(nights("night of", "2025-03-14,00:30,07:00"), c(asleep = 6.5))
  expect_error(nights("date", "2025-03-14,00:30,07:00"), "Line 2.*or on the day after")
  expect_error(nights("night of", "04/03/25,00:30,07:00"), "Line 2.*year first")
  expect_error(nights("night", "1,23:00,07:00", "2,01:00,09:00"), "Line 3.*overlaps")
  expect_error(nights("night", "1,11:00,7:00"), "Line 2.*20.0 h")
  expect_error(nights("date", "2025-03-14,22.5,6.25"), "Line 2")
  expect_error(nights("date", "2025-03-14,23:00,07:00", ",23:30,07:00"), "Line 3.*no date")
  expect_error(nights("date", "2025-03-14,23:00,"), "Line 2.*missing")
})

test_that("a missing time is missing, and an open end is open", {
  diary <- table_file(
    "period,from,to", "asleep,2025-03-14 23:00,07:00", "asleep,2025-03-15 23:00,", "nap,,",
    "walk,10:00,N/A", "dosed,2025-03-15 09:00,", "all,Start,End"
  )
  expect_message(
    expect_warning(hours <- period_hours(diary), "lines 3, 4, 5 of"), "'dosed' .* until the end"
  )
  expect_equal(hours, c(asleep = 8, dosed = 24, all = 48))
})

test_that("a recording's lines pass through the reader again unchanged, and in silence", {
  diary <- table_file("ID,date,bedtime,waking,note", "P1,14.03.2025,2300,0700,ok")
  lines <- suppressMessages(recording_lines(diary, "periods", id = "P1"))
  expect_identical(unlist(lines), c(period = "asleep", from = "2025-03-14 23:00", to = "07:00"))
  expect_identical(expect_silent(recording_lines(lines, "periods")), lines)
})

test_that("a single recording takes the lines that name it", {
  edits <- data.frame(
    Subject = c("P1", "P2", "P2", "all"), visit = c(1, 1, 2, NA), from = 1:4, to = 9, action = "af"
  )
  own <- function(edits, ...) {
    suppressMessages(as.numeric(sub(" s", "", recording_lines(edits, "edits", ...)$from)))
  }
  expect_identical(own(edits, "data/p1.txt"), c(1, 4))
  expect_identical(own(edits, "P1_day.csv.gz"), c(1, 4))
  expect_identical(own(edits, "x.txt", id = c(patient = "P2", visit = 2)), c(3, 4))
  expect_identical(own(edits[-2], "P10.txt"), 4)
  expect_error(own(edits, "P2.txt"), "visit", class = "avnode_error_edit")
  expect_error(own(edits, "holter.txt"), "Subject.*several", class = "avnode_error_edit")
  expect_message(recording_lines(edits[1, -2], "edits", "holter.txt"), "taken to be")
  expect_warning(expect_null(recording_lines(edits[1, -2], "edits", id = "P2")), "No line")
  files <- data.frame(file = c("P1/day.txt", "P2\\day.txt"), edits[1:2, 3:5])
  expect_identical(own(files, "study/P2/day.txt"), 2)
  names(edits)[1] <- "who"
  expect_error(own(edits[-2], "P2.txt"), "Row 2.*'who' may name a patient")
})

test_that("rr_edit(), av_periods() and av_analyse() use only their recording's lines", {
  x <- suppressMessages(read_rr(study_file("P2.txt"), start = "2025-03-14 22:00"))
  diary <- study_file("diary-id-heading.csv")
  expect_error(av_periods(x, diary), "several recordings", class = "avnode_error_period")
  expect_message(rows <- av_periods(x, diary, id = "P2"), "line 2 of the diary")
  expect_equal(60 * (rows$hours_used + rows$hours_left_out), 2.3, tolerance = 0.02)
  edits <- study_file("edits-for-another-file.csv")
  expect_warning(expect_identical(rr_edit(x, edits, id = "P2"), x), "No line")
  expect_warning(class = "avnode_warning_unused", suppressMessages({
    out_dir <- withr::local_tempdir()
    fit <- av_analyse(study_file("P2.txt"), out_dir, afr = 6, effort = 0.1, edits = edits)
  }))
  expect_false("edited" %in% fit$data$reason)
})
