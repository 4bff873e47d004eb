run_cohort <- function(sheet, out_dir, ...) {
  suppressMessages(
    av_cohort(sheet, out_dir, method = "ga", window = 600, step = 900, seed = 1, ...)
  )
}

test_that("workers, a kill and a restart all give the sequential result", {
  skip_on_cran()
  sheet <- cohort_sheet()
  expected <- run_cohort(sheet, tempfile())
  expect_true(all(is.na(expected$trends$hour)))

  out_dir <- withr::local_tempdir()
  child <- callr::r_bg(function(sheet, out_dir) {
    options(avnode.threads = 1)
    avnode::av_cohort(sheet, out_dir, method = "ga", window = 600, step = 900, seed = 1)
  }, list(sheet, out_dir))
  finished <- function() dir(file.path(out_dir, "recordings"), "result", full.names = TRUE)
  while (child$is_alive() && length(finished()) == 0) Sys.sleep(0.01)
  child$kill()
  kept <- file.info(finished())["mtime"]
  expect_true(nrow(kept) %in% 1:3)

  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_identical(run_cohort(sheet, out_dir), expected)
  expect_identical(file.info(rownames(kept))["mtime"], kept)
})

test_that("changes are computed again, a bad file is reported, and text stays text", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  sheet <- cohort_sheet("=1+1")
  out_dir <- withr::local_tempdir()
  first <- run_cohort(sheet, out_dir)
  expect_identical(readxl::read_xlsx(file.path(out_dir, "cohort.xlsx"), "means")$patient[1], "=1+1")
  expect_identical(utils::read.csv(file.path(out_dir, "means.csv"))$patient[1], "'=1+1")

  writeLines("broken", file.path(dirname(sheet), "1.txt"))
  expect_warning(second <- run_cohort(sheet, out_dir), class = "avnode_warning_recording")
  expect_identical(second$recordings$status, c("failed", "done"))
  expect_equal(second$means, first$means[2, ], ignore_attr = TRUE)
  expect_false(file.exists(file.path(out_dir, "tests.csv")))
  third <- suppressWarnings(run_cohort(sheet, out_dir, cn_refractory = 300))
  expect_identical(third$trends$cn_refractory[1], 300)
})

test_that("bad settings and foreign folders are refused before any work", {
  sheet <- cohort_sheet("a")
  expect_error(av_cohort(sheet, tempfile(), step = -1), "step", class = "avnode_error_argument")
  expect_error(av_cohort(sheet, dirname(sheet)), class = "avnode_error_exists")
})
