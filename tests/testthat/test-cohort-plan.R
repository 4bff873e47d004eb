test_that("ids stay text, and paths are relative to the sheet", {
  rows <- read_manifest(cohort_sheet())$rows
  expect_identical(unique(rows$patient), c("007", "=1+1"))
  expect_true(all(file.exists(rows$path) & rows$afr_hz == 5.5))
})

test_that("all problems are listed at once", {
  manifest <- data.frame(
    patient = c("a", "a", NA), treatment = "x", file = c(text_file("700"), "{none}", "none"),
    afr = c(60, 6, NA), start = c("", "noon", "08:00")
  )
  error <- expect_error(read_manifest(manifest), class = "avnode_error_manifest")
  expect_identical(substr(error$problems, 1, 5), paste("Row", c(1, 2, 2, 2, 3, 3)))
})

test_that("names that are nearly the same, and one file in two rows, are questioned", {
  file <- text_file("700")
  manifest <- data.frame(
    patient = c("7", "007", "70"), treatment = c("drug", "Drug", "drug 2"),
    file = c(file, text_file("800"), file.path(dirname(file), ".", basename(file)))
  )
  error <- expect_error(read_manifest(manifest), class = "avnode_error_manifest")
  expect_length(error$problems, 3)
  expected <- c("^Row 3.*file of row 1", "'drug' and 'Drug'", "'7' and '007'")
  Map(expect_match, error$problems, expected)
  doses <- c("2.5 mg", "25 mg", "2.05 mg", "10 mg", "100 mg")
  expect_length(same_names_problems(doses, "treatments"), 0)
})

test_that("other columns are kept with their types, and tell repeated recordings apart", {
  files <- c(text_file("700"), text_file("800"))
  sheet <- read_manifest(text_file(c(
    "Patient;Treatment;File;AFR (Hz);Age;Site;notes;Visit",
    sprintf("a;x;%s;6;71,5;01;none;%s", files, c("first", "second"))
  )))
  expect_identical(sheet$study, data.frame(
    patient = "a", treatment = "x", Age = 71.5, Site = "01", notes = "none",
    Visit = c("first", "second"), recording = 1:2
  ))
})

test_that("headings are matched whole, in their usual spellings", {
  sheet <- data.frame(file = text_file("700"), start_of_sleep = "23:00", afr_lead = 2)
  rows <- read_manifest(sheet)$rows
  expect_identical(c(rows$start, rows$afr), c("", ""))
  expect_identical(read_manifest(sheet)$study[3:4], sheet[2:3])
  rows <- read_manifest(cbind(sheet, start_time = "08:30", afr_hz = 6))$rows
  expect_identical(c(rows$start, rows$afr), c("08:30", "6"))
})

test_that("a folder is a batch, in which a WFDB record counts once", {
  folder <- withr::local_tempdir()
  for (file in c("b.txt", "a.txt", "a.csv", "README.md", "r.atr", "r.dat")) {
    writeLines("700", file.path(folder, file))
  }
  writeLines(c("r 1 250 2", "r.dat 16"), file.path(folder, "r.hea"))
  dir.create(file.path(folder, "results"))
  rows <- read_manifest(folder)$rows
  expect_identical(rows$patient, c("a.csv", "a.txt", "b", "r"))
  expect_identical(basename(rows$path), c("a.csv", "a.txt", "b.txt", "r.hea"))
  expect_identical(unique(rows$treatment), "baseline")
  expect_error(read_manifest(file.path(folder, "results")), "holds no recording")
})

test_that("one file may be in two rows that read different columns", {
  plan <- cohort_plan(data.frame(patient = "a", file = text_file("700"), column = c("x", "y")))
  expect_length(unique(plan$recordings$id), 2)
})

test_that("lines go to the recordings that they name, and doubtful ids are questioned", {
  sheet <- small_study(treatment = c("baseline", "drug"), ID = c(11, 11, 12, 12))
  shares <- function(...) {
    diary <- data.frame(..., from = "22:00", to = "06:00")
    period_names(cohort_plan(sheet, periods = cbind(diary, period = letters[seq_len(nrow(diary))])))
  }
  expect_identical(
    shares(Patient = c("", "A", "a"), treatment = c("", "baseline", "")),
    list(c("a", "b", "c"), c("a", "c"), "a", "a")
  )
  expect_identical(shares(ID = 12:11, quality = 1:2), list("b", "b", "a", "a"))
  expect_identical(shares(record = c("a2", "b1")), list(NULL, "a", "b", NULL))
  refused <- function(pattern, ...) {
    expect_error(shares(...), pattern, class = "avnode_error_manifest")
  }
  refused("Row 2.*no recording 'c'", patient = c("a", "c"))
  refused("Row 2.*empty", patient = c("a", NA, "b"))
  refused("Row 2.*empty", patient = "a", treatment = c("baseline", "", "drug", ""))
  refused("Row 1.*'who' may name a patient", who = c("a", "b"))
  refused("Row 1.*'day' may name a treatment", patient = "a", day = c("drug", "baseline"))
})

test_that("a dated edit goes to the patient's recording of that day", {
  sheet <- small_study(treatment = c("baseline", "drug"))
  sheet$start <- c("2025-03-14 22:00", "2025-03-21 22:00")
  edits <- data.frame(
    patient = "a", date = c("2025-03-21", "2025-03-15"), from = c("21:55", "01:00"),
    to = c("22:02", "01:10"), action = "exclude"
  )
  found <- lapply(cohort_plan(sheet, edits = edits)$recordings$edits, `[[`, "from")
  expect_identical(found, list("2025-03-15 01:00", "2025-03-21 21:55", NULL, NULL))
})

test_that("extra columns are named, and change nothing", {
  sheet <- small_study(treatment = c("baseline", "drug"), site = "x")
  edits <- data.frame(file = c("a1.txt", "b1.txt", "b1.txt"), from = 1:3, to = 60, action = "af")
  extras <- data.frame(
    id = 1:3, order = 3:1, date = "2026-01-05", reviewer = c("AB", "CD", ""), duration = 59:57,
    site = "y", lead = c("V1", "V2", "V1"), remark = c("drug", "noise", NA)
  )
  plan <- cohort_plan(sheet, edits = cbind(extras, edits))
  expect_identical(plan$recordings$edits, cohort_plan(sheet, edits = edits)$recordings$edits)
  for (name in names(extras)) expect_match(plan$unused[2], name)
})

test_that("a recording's own file comes first, and gives it only its own lines", {
  own <- text_file(c("patient,period,from,to", "a,Rest,0,60", "b,Rest,0,90"), ".csv")
  sheet <- small_study(periods = c(own, "", "", ""))
  diary <- data.frame(patient = c("a", "b"), period = "walk", from = 0, to = 30)
  plan <- cohort_plan(sheet[-2, ], periods = diary)
  expect_identical(vapply(plan$recordings$periods, `[[`, "", "to"), c("60 s", "30 s", "30 s"))
  Map(expect_match, plan$unused, c("row 1 of the diary .* their own", "line 3 .* other recordings"))
  expect_match(cohort_plan(sheet)$unused, "no period for 'a, recording 2'", all = FALSE)
  diary$period <- "rest"
  expect_error(cohort_plan(sheet, periods = diary), "'Rest' and 'rest'")
})

test_that("a sheet's start takes its date, its format and its time zone", {
  start <- function(...) {
    sheet <- data.frame(file = text_file("700"), ..., check.names = FALSE)
    unlist(cohort_plan(sheet)$recordings$arguments[[1]])
  }
  expected <- c(start = "2025-03-04 09:30")
  expect_identical(start(date = as.Date("2025-03-04"), time = "09:30"), expected)
  expect_identical(start("Date (mm/dd/yy)" = "3/4/25", start = 930), expected)
  expect_identical(start("start (dd/mm/yyyy hh:mm)" = "04/03/2025 09:30"), expected)
  expect_identical(start(start = "2025-03-04 09:30", date = "2020-01-01"), expected)
  expect_identical(start(start = "09:30", "Time zone" = "UTC"), c(tz = "UTC", start = "09:30"))
  expect_identical(start(start = as.POSIXct("2025-03-04", "UTC"), time = "09:30"), expected)
  expect_error(start(start = 0), "Row 1.*not like 08:30")
  expect_error(start("start (min)" = 120), "Row 1.*not like 08:30")
  expect_null(start(date = "2025-03-04", time = 365))
  expect_error(start(date = "04/03/2025", start = "09:30"), "Row 1.*told apart")
})

test_that("a batch names the files that it skips, and copies of one recording", {
  folder <- dirname(small_study()$file[1])
  file.copy(file.path(folder, "a1.txt"), file.path(folder, c("c.txt.gz", "notes.pdf")))
  writeLines("MATLAB", file.path(folder, "d.mat"))
  writeLines(c("period,from,to", "a,0,60"), diary <- file.path(folder, "diary.csv"))
  dir.create(file.path(folder, "old"))
  plan <- cohort_plan(folder, periods = diary)
  expect_identical(plan$study$patient, c("a1", "a2", "b1", "b2", "c", "d"))
  expected <- c("file 'notes.pdf'", "subfolder 'old'", "'a1.txt', 'c.txt.gz' are copies")
  expect_length(Map(expect_match, plan$unused, expected), 3)
})

test_that("a column that is named like a result can be a covariate under either of its names", {
  sheet <- small_study(treatment = c("baseline", "drug"), hour = c(8, 8, 9, 9), notes = "x")
  for (name in c("hour", "sheet_hour")) {
    plan <- cohort_plan(sheet, covariates = name)
    expect_identical(plan$covariates, "hour")
    expect_match(plan$unused, "column 'notes' .* prefix sheet_")
  }
})
