study_file <- function(name) shared_path("data", "user-files", "study", name)

# Four recordings of 200 s from 22:00, in a crossover.
small_study <- function(..., env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  file <- file.path(folder, paste0(c("a1", "a2", "b1", "b2"), ".txt"))
  for (i in 1:4) writeLines(format(rep(c(800 - i, 800 + i), 125)), file[i])
  data.frame(patient = c("a", "a", "b", "b"), file, start = "2025-03-14 22:00", ...)
}

period_names <- function(plan) lapply(plan$recordings$periods, `[[`, "period")

test_that("each patient of the sheets that a release misread gets their own night", {
  for (diary in c("diary-id-heading.csv", "diary-wide.csv")) {
    found <- as.data.frame(av_check(study_file("sheet.csv"), periods = study_file(diary)))
    expect_identical(found$recording, c("P1", "P2"))
    expect_equal(round(60 * found$hours, 1), c(5.3, 2.3))
  }
  expect_error(
    av_check(study_file("sheet.csv"), periods = study_file("diary-merged-ids.csv")),
    "Line 3.*id is empty", class = "avnode_error_manifest"
  )
  expect_error(av_check(study_file("sheet-ambiguous-date.csv")), "Line 2.*cannot be told apart")
  plan <- cohort_plan(study_file("sheet-date-column.csv"), periods = "hourly")
  arguments <- plan$recordings$arguments[[1]]
  x <- rr_series(rep(800, 400), start = arguments$start, tz = arguments$tz)
  expect_identical(av_periods(x, "hourly")$period, paste("2025-03-30", c("01:00", "03:00")))
})

test_that("a plan shows times, hours, problems and what is not used, and writes nothing", {
  sheet <- small_study(treatment = c("baseline", "drug"), age = c(60, 60, 70, 70), site = "x")
  edits <- data.frame(
    file = c("a1.txt", "b2"), from = c(60, 900), to = c(90, 960), action = "exclude", why = "noise"
  )
  out_dir <- tempfile()
  plan <- expect_silent(av_check(sheet, out_dir, edits = edits, covariates = "age"))
  expect_false(dir.exists(out_dir))
  text <- gsub("\\s+", " ", paste(capture.output(print(plan)), collapse = " "))
  expect_match(text, "4 recordings of 2 patients, of whom 2 had more .* adjusted for age")
  expect_match(text, "exclude 2025-03-14 22:01 to 2025-03-14 22:01:30 30 s")
  expect_match(text, "column 'why' of the edits.*column 'site' of the sheet")
  expect_match(plan$problems, "^b, drug: It would fail. Row 2 .* outside", all = FALSE)
  expect_false(any(grepl(dirname(sheet$file[1]), plan$unused, fixed = TRUE)))
  unopened <- av_check(sheet, max_seconds = 0)
  expect_equal(as.data.frame(unopened)$hours, rep(c(6, 12), 4))
  expect_output(print(unopened), "4 recordings were not opened")
  expect_error(av_check(sheet, windw = 1), class = "avnode_error_argument")
})

test_that("a column that may hold the treatments is pointed out, and can be named", {
  sheet <- small_study(Visit = c("pre", "post"), order = c(1, 2, 2, 1))
  expect_match(av_check(sheet)$unused, 'treatment = "Visit"')
  diary <- data.frame(
    ID = c("a", "a", "b"), visit = c("pre", "post", "all"), period = c("x", "y", "z"), from = 0,
    to = 60
  )
  plan <- av_check(sheet, treatment = "visit", baseline = "pre", periods = diary)
  expect_named(plan$study, c("patient", "treatment", "period"))
  expect_identical(plan$study$treatment, sheet$Visit)
  expect_identical(plan$covariates, "period")
  expect_identical(period_names(plan), list("x", "y", "z", "z"))
  expect_identical(period_names(cohort_plan(sheet, periods = diary)), period_names(plan))
  expect_error(av_check(sheet, treatment = "arm"), "Visit", class = "avnode_error_argument")
  for (order in list(1:4, c("AB", "AB", "BA", "BA"))) {
    expect_identical(cohort_plan(small_study(order = order))$study$order, order)
  }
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
  for (name in names(extras)) expect_match(plan$unused[1], name)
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

test_that("a tilt sheet is checked as av_tilt() reads it", {
  set.seed(1)
  plan <- suppressMessages(av_check(tilt_sheet()))
  expect_output(print(plan), "tilt study of 2 patients")
  expect_identical(as.data.frame(plan)$from, rep(c("0 s", "300 s", "600 s"), 2))
})
