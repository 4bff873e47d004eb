test_that("a track follows the content and the edits, and no name or diary", {
  folder <- withr::local_tempdir()
  write <- function(name, text) writeLines(text, file.path(folder, name))
  write("a.hea", c("a 1 250 2", "signals.dat 16"))
  write("signals.dat", "one")
  write("b.txt", "700")
  sheet <- data.frame(patient = 1:2, file = file.path(folder, c("a.hea", "b.txt")))
  files <- function(sheet, ..., step = 108) {
    settings <- list(track = list(step = step), seed = 1)
    sources <- recording_sources(cohort_plan(sheet, ...), settings)
    vapply(sources, stored_files, character(3), settings)
  }
  before <- files(sheet)
  kept <- function(after) unname(after == before)
  expect_identical(files(transform(sheet, patient = c("x", "y"), age = 1:2)), before)
  edits <- data.frame(patient = 1, from = 1, to = 2, action = "exclude")
  expect_identical(kept(files(sheet, edits = edits)), cbind(logical(3), TRUE))
  diary <- data.frame(patient = 2, period = "sleep", from = 1, to = 2)
  expect_identical(kept(files(sheet, periods = diary)), cbind(TRUE, c(TRUE, FALSE, FALSE)))
  expect_false(any(kept(files(sheet, step = 600))))
  write("signals.dat", "two")
  expect_identical(kept(files(sheet)), cbind(logical(3), TRUE))
})

test_that("the rest of the time is all that one period's stretches leave", {
  stretches <- data.frame(period = "sleep", from = c(50, -Inf, 55), to = c(70, 10, 60))
  rest <- rest_of_time(stretches)
  expect_identical(c(rest$from, rest$to), c(10, 70, 50, Inf))
})
