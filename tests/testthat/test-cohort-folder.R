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
