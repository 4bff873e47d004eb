test_that("Ctrl-C stops a cohort under any plan, and records no failure", {
  skip_on_cran()
  skip_on_os("windows")
  sheet <- cohort_sheet()
  for (workers in 1:2) {
    out_dir <- withr::local_tempdir()
    child <- callr::r_bg(function(sheet, out_dir, workers) {
      options(avnode.threads = 1)
      if (workers > 1) future::plan(future::multisession, workers = workers)
      on.exit(future::plan(future::sequential))
      tryCatch(
        class(avnode::av_cohort(sheet, out_dir, method = "ga", window = 600, step = 30)),
        interrupt = function(condition) "interrupted"
      )
    }, list(sheet, out_dir, workers))
    finished <- function() dir(file.path(out_dir, "recordings"), "result")
    while (child$is_alive() && length(finished()) == 0) Sys.sleep(0.01)
    Sys.sleep(0.1) # into the next recording
    child$interrupt()
    child$wait(60000)
    expect_identical(child$get_result(), "interrupted")
    expect_false(file.exists(file.path(out_dir, "cohort.rds")))
  }
})
