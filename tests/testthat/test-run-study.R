test_that("a study's own folder is not taken for an earlier run because it has recordings", {
  sheet <- cohort_sheet("a")
  study <- dirname(sheet)
  dir.create(file.path(study, "recordings"))
  file.copy(file.path(study, "1.txt"), file.path(study, "recordings"))
  writeLines("my diary", file.path(study, "periods.csv"))
  expect_error(av_cohort(sheet, study), class = "avnode_error_exists")
  expect_identical(readLines(file.path(study, "periods.csv")), "my diary")
  alone <- withr::local_tempdir()
  file.copy(file.path(study, "recordings"), alone, recursive = TRUE)
  expect_error(av_cohort(sheet, alone), class = "avnode_error_exists")
})

test_that("a folder with only the viewer's reviews may take a study's results", {
  out_dir <- withr::local_tempdir()
  write_review(file.path(out_dir, "viewer"), "0123456789ab", "a.txt", TRUE)
  expect_true(holds_checkpoints(out_dir))
  writeLines("mine", file.path(out_dir, "viewer", "notes.txt"))
  expect_false(holds_checkpoints(out_dir))
})

test_that("an input that lies among an earlier run's results is not replaced by a table", {
  set.seed(1)
  out_dir <- withr::local_tempdir()
  for (kind in c("cohort", "tilt")) {
    earlier <- structure(list(), class = paste0("av_", kind))
    saveRDS(earlier, file.path(out_dir, paste0(kind, ".rds")))
  }
  diary <- file.path(out_dir, "periods.csv")
  edits <- file.path(out_dir, "edits.csv")
  writeLines(c("patient,period,from,to", "a,sleep,0,60"), diary)
  writeLines(c("from,to,action", "10,20,exclude"), edits)
  before <- tools::md5sum(c(diary, edits))
  refused <- function(code, file) expect_error(code, file, class = "avnode_error_exists")
  refused(av_cohort(cohort_sheet("a"), out_dir, periods = diary), "periods.csv")
  refused(av_tilt(cbind(tilt_sheet(), edits), out_dir), "edits.csv")
  expect_identical(tools::md5sum(c(diary, edits)), before)
})

write_tables <- function(result, out_dir) {
  write_study(result, "study", c("a", "trends"), "Title", \(...) list(), out_dir)
}

test_that("a folder's name is no pattern, and a table that cannot be replaced is an error", {
  parent <- withr::local_tempdir()
  folders <- file.path(parent, c("run1", "run[1]"))
  for (folder in folders) dir.create(folder)
  for (folder in folders) write_tables(list(a = data.frame(x = 1)), folder)
  write_tables(list(trends = data.frame(x = 1)), folders[2])
  expect_identical(file.exists(file.path(folders, "a.csv")), c(TRUE, FALSE))

  dir.create(file.path(folders[2], "a.csv")) # which, like a file in Excel, cannot be deleted
  expect_error(write_tables(list(), folders[2]), "a.csv", class = "avnode_error_file")
  expect_false(file.exists(file.path(folders[2], "report.html")))
})

test_that("a large study's workbook leaves the windows to trends.csv, and says so", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  out_dir <- withr::local_tempdir()
  write_tables(list(trends = data.frame(x = 0:max_workbook_windows)), out_dir)
  expect_match(readxl::read_xlsx(file.path(out_dir, "study.xlsx"))$note, "5,001 .* in trends.csv")
  expect_identical(nrow(utils::read.csv(file.path(out_dir, "trends.csv"))), 5001L)
})
