test_that("a diary's lines go to the recordings that they name", {
  rows <- read_manifest(cohort_sheet(c("007", "8")))
  diary <- data.frame(
    Patient = c("007", "007", ""), treatment = c("baseline", "", ""), period = c("a", "b", "c"),
    from = "22:00", to = "06:00"
  )
  shared <- with_shared_inputs(rows, NULL, diary, list())
  expect_identical(
    lapply(shared$periods, `[[`, "period"), list(c("a", "b", "c"), c("b", "c"), "c", "c")
  )
  diary$to[2] <- "dawn"
  expect_error(with_shared_inputs(rows, NULL, diary, list()), "Row 2 of the periods")
  diary$Patient[2] <- "7"
  expect_error(with_shared_inputs(rows, NULL, diary, list()), "Row 2: .* no recording '7'")
})

test_that("a recording's key follows its own edits and every file that its header names", {
  folder <- withr::local_tempdir()
  write <- function(name, text) writeLines(text, file.path(folder, name))
  write("a.hea", c("a 1 250 2", "signals.dat 16"))
  write("signals.dat", "one")
  write("b.txt", "700")
  keys <- function(edits) {
    rows <- with_shared_inputs(read_manifest(folder), edits, NULL, list())
    settings <- list(track = estimator_defaults("av_track"), seed = 1)
    lapply(1:2, \(i) recording_key(rows[i, ], settings))
  }
  edits <- data.frame(file = c("a.hea", "b.txt"), from = 1, to = 2, action = "exclude")
  before <- keys(edits)
  expect_identical(mapply(identical, before, keys(edits[2, ])), c(FALSE, TRUE))
  write("signals.dat", "two")
  expect_identical(mapply(identical, before, keys(edits)), c(FALSE, TRUE))
})

test_that("a diary's file that names no recording is for all of them", {
  diary <- text_file(c("period,from,to", "sleep,22:00,06:00"), ".csv")
  shared <- with_shared_inputs(read_manifest(cohort_sheet("a")), NULL, diary, list())
  expect_identical(vapply(shared$periods, `[[`, "", "period"), c("sleep", "sleep"))
})
