options_of <- function(...) sheet_options(read_sheet(data.frame(...), list(file = NULL)))

test_that("each row gets its own options, with their types", {
  found <- options_of(
    file = 1:2, Column = c("RR_edited", "2"), leads = c("II, V1", ""), "Clock Hz" = c(NA, 128),
    stamps = c("no", ""), age = 70
  )
  expect_identical(found$options, list(
    list(column = "RR_edited", leads = c("II", "V1"), stamps = FALSE),
    list(column = 2, clock_hz = 128)
  ))
  expect_length(found$problems, 0)
})

test_that("a wrong value is a problem, and a column that means something else is only kept", {
  expect_match(options_of(file = 1:2, unit = c("ms", "yards"))$problems, "^Row 2: .*yards")
  expect_match(options_of(file = 1, tz = "Mars/Olympus")$problems, "^Row 1")
  found <- options_of(file = 1, rhythm = "persistent")
  expect_match(found$unused, "'rhythm' is kept, but not used to read")
  expect_identical(found$options, list(list()))
})
