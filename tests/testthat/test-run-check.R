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
  expect_match(text, "column 'site' of the sheet.*column 'why' of the edits")
  expect_match(plan$problems, "^b, drug: It would fail. Row 2 .* outside", all = FALSE)
  expect_false(any(grepl(dirname(sheet$file[1]), plan$unused, fixed = TRUE)))
  unopened <- av_check(sheet, max_seconds = 0)
  expect_equal(as.data.frame(unopened)$hours, rep(c(6, 12), 4))
  expect_output(print(unopened), "4 recordings were not opened")
  dosed <- av_check(cbind(sheet, dose = c(0, 5, 0, 9)), covariates = "dose")
  expect_match(dosed$problems[1], "dose follows the treatment")
  expect_error(av_check(sheet, dirname(sheet$file[1])), class = "avnode_error_exists")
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

test_that("a plan has the edits that were made in the viewer, after the study's own", {
  sheet <- small_study()[1, ]
  out_dir <- withr::local_tempdir()
  id <- cohort_plan(sheet)$recordings$id
  saved <- review_file(file.path(out_dir, review_subfolder), id, "edits")
  dir.create(dirname(saved))
  writeLines(c("from (s),to (s),action", "10,20,exclude"), saved)
  edits <- data.frame(from = "22:01", to = "22:02", action = "af")
  found <- cohort_plan(sheet, out_dir, edits = edits)$recordings
  expect_identical(found$viewer_edits, 1L)
  expect_identical(place_edits(found$edits[[1]], parse_start("22:00"), c(0, 200))$from, c(60, 10))
})

test_that("a tilt sheet is checked as av_tilt() reads it", {
  set.seed(1)
  plan <- suppressMessages(av_check(tilt_sheet()))
  expect_output(print(plan), "tilt study of 2 patients")
  expect_identical(as.data.frame(plan)$from, rep(c("0 s", "300 s", "600 s"), 2))
})

test_that("the user's own night and day are missed where they lie outside, unlike the default", {
  sheet <- small_study()[1, ]
  expect_length(av_check(sheet)$problems, 0)
  own <- data.frame(period = c("night", "day"), from = c("21:00", "7:00"), to = c("7:00", "21:00"))
  expect_match(av_check(sheet, periods = own)$problems, "'day' lies outside")
})
