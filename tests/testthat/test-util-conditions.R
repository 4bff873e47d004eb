test_that("a progress bar closes with its function, also after an error", {
  work <- function(fail) {
    local_progress_bar("Working", 10)
    cli::cli_progress_update()
    if (fail) stop("broken")
    cli::cli_progress_num()
  }
  before <- cli::cli_progress_num()
  expect_equal(work(FALSE), before + 1)
  expect_equal(cli::cli_progress_num(), before)
  expect_error(work(TRUE), "broken")
  expect_equal(cli::cli_progress_num(), before)
})
