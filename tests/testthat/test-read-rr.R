test_that("a Holter record comes with its clock", {
  x <- read_rr(shared_path("data", "ltafdb", "12.atr"))
  expect_equal(attr(x, "start")$hour, 18 + 37 / 60 + 21 / 3600)
  expect_identical(attr(x, "clock_hz"), 128)
  expect_equal(max(x$time), 11105280 / 128, tolerance = 0.001)
})

test_that("files that cannot be read say why", {
  expect_error(read_rr(tempfile()), "does not exist", class = "avnode_error_file")
  expect_error(read_rr(tempdir()), "folder", class = "avnode_error_file")
  expect_error(read_rr(text_file(character())), "empty", class = "avnode_error_file")
})

test_that("a file of rhythm annotations beside a table is not passed over in silence", {
  path <- text_file(c("RR (ms)", 600 + (1:40 * 77) %% 200))
  expect_warning(suppressMessages(read_rr(path, rhythm = path)), class = "avnode_warning_unused")
})
