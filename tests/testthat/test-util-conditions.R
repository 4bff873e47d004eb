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

test_that("an error names the function that the user called, however deep it arises", {
  named <- \(code) rlang::call_name(conditionCall(expect_error(code, class = "avnode_error")))
  x <- rr_series(c(600, 800))
  expect_identical(named(av_fit(x, bounds = list(r_min_sp = "a"))), "av_fit")
  expect_identical(named(avnode::av_fit(x, effort = -1)), "av_fit")
  expect_identical(named(av_fit(read_rr(tempfile()))), "read_rr")
  expect_identical(named(av_analyse(x, withr::local_tempdir(), edits = 1)), "av_analyse")
  expect_identical(named(confint(posterior_fit(), level = 2)), "confint")
})
