test_that("a study's own folder is not taken for an earlier run because it has recordings", {
  sheet <- cohort_sheet("a")
  study <- dirname(sheet)
  dir.create(file.path(study, "recordings"))
  file.copy(file.path(study, "1.txt"), file.path(study, "recordings"))
  writeLines("my diary", file.path(study, "periods.csv"))
  expect_error(av_cohort(sheet, study), class = "avnode_error_exists")
  expect_identical(readLines(file.path(study, "periods.csv")), "my diary")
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
