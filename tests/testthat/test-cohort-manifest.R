test_that("ids stay text, and paths are relative to the sheet", {
  rows <- read_manifest(cohort_sheet())
  expect_identical(unique(rows$patient), c("007", "=1+1"))
  expect_true(all(file.exists(rows$path) & rows$afr_hz == 5.5))
})

test_that("all problems are listed at once", {
  manifest <- data.frame(
    patient = c("a", "a", NA), treatment = "x", file = c(text_file("700"), "{none}", "none"),
    afr = c(60, 6, NA), start = c("", "noon", "08:00")
  )
  error <- expect_error(read_manifest(manifest), class = "avnode_error_manifest")
  expect_identical(substr(error$problems, 1, 5), paste("Row", c(1, 2, 2, 2, 3, 3)))
})
