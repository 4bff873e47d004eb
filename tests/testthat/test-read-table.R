test_that("a value that is no number is reported with its line", {
  expect_error(read_rr(text_file(c("# note", "700", "7o0", "650"))), "Line 3")
})
