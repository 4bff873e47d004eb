test_that("a folder of format 1 keeps every old file, and none enters the new results", {
  out_dir <- file.path(withr::local_tempdir(), "cohort")
  file.copy(released_cohort("cohort"), dirname(out_dir), recursive = TRUE, copy.mode = FALSE)
  contents <- function(folder) {
    files <- dir(folder, recursive = TRUE)
    stats::setNames(tools::md5sum(file.path(folder, files)), files)
  }
  pictures <- paste0(c("patients", "differences", "curves", "effects"), ".png")
  file.create(file.path(out_dir, pictures))
  before <- contents(out_dir)
  writeLines("mine", file.path(out_dir, "notes.txt"))
  sheet <- utils::read.csv(released_cohort("cohort-input", "sheet.csv"), colClasses = "character")
  sheet <- sheet[1, ]
  sheet$file <- released_cohort("cohort-input", sheet$file)
  run <- \() collect_notes(av_cohort(sheet, out_dir, method = "ga", step = 86400, reports = FALSE))

  first <- run()
  expect_match(first$notes, "Moved the results of avnode 0.1.0", all = FALSE)
  expect_identical(first$value$recordings$estimator, "ga")
  expect_length(dir(file.path(out_dir, "recordings"), "result"), 1)
  expect_true(file.exists(file.path(out_dir, "notes.txt")))
  expect_false(any(grepl("Moved", run()$notes)))
  expect_identical(contents(file.path(out_dir, "version-0.1.0")), before)
})

test_that("a copy that the user goes on from is never replaced, and other copies are", {
  out_dir <- withr::local_tempdir()
  sheet <- cohort_sheet("a")
  keep <- function(diary) {
    checksums <- keep_inputs(cohort_plan(sheet, periods = diary), out_dir)
    write_csv_tables(list(checksums = checksums), out_dir)
    dir(file.path(out_dir, "inputs"))
  }
  diary <- data.frame(period = "sleep", from = 0, to = 60)
  expect_setequal(keep(diary), c("sheet.csv", "diary.csv"))
  expect_identical(readLines(file.path(out_dir, "inputs", "sheet.csv")), readLines(sheet))
  expect_identical(keep(NULL), "sheet.csv")

  keep(diary)
  own <- file.path(out_dir, "inputs", "diary.csv")
  writeLines(c("period,from,to", "nap,0,90"), own)
  keep(own)
  expect_setequal(keep(diary), c("sheet.csv", "diary.csv", "2-diary.csv"))
  expect_identical(readLines(own)[2], "nap,0,90")
})
