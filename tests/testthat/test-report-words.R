test_that("numbers are shown without a negative zero, and a little is not shown as none", {
  expect_identical(
    interval_text(c(-0.04, 412.26, NA), c(-1, NA, NA), c(1, NA, NA), 1),
    c("0.0 (-1.0 to 1.0)", "412.3", NA)
  )
  expect_identical(
    percent_text(c(0, 0.001, 0.5, 0.999, 1)), c("0%", "under 1%", "50%", "over 99%", "100%")
  )
})

test_that("every parameter and every reason for exclusion has its words", {
  expect_identical(
    parameter_words("r_min_sp"), "Slow pathway, shortest refractory period (r_min_sp)"
  )
  expect_false(any(grepl("NA", parameter_words(param_names))))
  expect_false(anyDuplicated(exclusion_words(exclusion_reasons)) > 0)
})
