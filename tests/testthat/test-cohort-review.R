reviewed_recordings <- function(ids = c("aaaaaaaaaaaa", "123456789012")) {
  data.frame(id = ids, path = c("/data/a.txt", "/data/b.txt"), file = c("/data/a.txt", "x\\b.txt"))
}

save_lines <- function(out_dir, name, ...) {
  dir.create(file.path(out_dir, "viewer"), showWarnings = FALSE)
  writeLines(c("from,to,action", ...), file.path(out_dir, "viewer", name))
}

test_that("edits and ticks go to the recording with their id, whatever it is called", {
  out_dir <- withr::local_tempdir()
  recordings <- reviewed_recordings()
  nothing <- list(edits = list(NULL, NULL), reviewed = c(FALSE, FALSE), unused = character())
  expect_identical(study_reviews(NULL, recordings), nothing)
  expect_identical(study_reviews(out_dir, recordings), nothing)
  save_lines(out_dir, "aaaaaaaaaaaa-edits.csv")
  save_lines(out_dir, "123456789012-edits.csv", "10,20.5,exclude", "30,,ectopic")
  write_review(file.path(out_dir, "viewer"), "aaaaaaaaaaaa", "earlier name.txt", TRUE)
  edits <- data.frame(from = c(10, 30), to = c(20.5, 30), action = c("exclude", "ectopic"))
  expect_identical(
    study_reviews(out_dir, recordings),
    list(edits = list(NULL, edits), reviewed = c(TRUE, FALSE), unused = character())
  )
  save_lines(out_dir, "aaaaaaaaaaaa-edits.csv", "10,20,exclde")
  expect_error(study_reviews(out_dir, recordings), "aaa-edits", class = "avnode_error_edit")
  save_lines(out_dir, "123456789012-review.csv", "other")
  expect_error(study_reviews(out_dir, recordings[2, ]), "012-review", class = "avnode_error_file")
})

test_that("an edit that the study's own table holds too is applied once", {
  out_dir <- withr::local_tempdir()
  save_lines(out_dir, "aaaaaaaaaaaa-edits.csv", "30,30,remove beat", "50,50,ectopic")
  added <- function(from, action) {
    recordings <- reviewed_recordings()
    recordings$edits <- list(data.frame(from = from, to = "", action = action), NULL)
    study_reviews(out_dir, recordings)$edits[[1]]$from
  }
  expect_identical(added(c("21:30", "30 s"), c("ectopic", "remove beat")), 50)
  expect_null(added(c(30, 50), c("remove beat", "ectopic")))
  expect_identical(added(30, "ectopic"), c(30, 50))
  save_lines(out_dir, "aaaaaaaaaaaa-edits.csv", "50,50,ectopic")
  expect_identical(added(c(50, 50), c("ectopic", "normal")), 50)
})

test_that("the review of a file that has changed or gone is named, with the way out", {
  out_dir <- withr::local_tempdir()
  folder <- file.path(out_dir, "viewer")
  for (id in c("bbbbbbbbbbbb", "cccccccccccc")) {
    save_lines(out_dir, paste0(id, "-edits.csv"), "10,20,exclude")
  }
  write_review(folder, "bbbbbbbbbbbb", "/data/b.txt")
  write_review(folder, "cccccccccccc", "/data/c.txt")
  write_review(folder, "dddddddddddd", "a.txt", TRUE)
  write_review(folder, "eeeeeeeeeeee", "a.txt", FALSE)
  reviews <- study_reviews(out_dir, reviewed_recordings())
  expect_identical(reviews[1:2], list(edits = list(NULL, NULL), reviewed = c(FALSE, FALSE)))
  expect_length(reviews$unused, 3)
  expect_match(reviews$unused[1], "^'viewer/b+-edits.*'b.txt' has changed.*123456789012-edits")
  expect_match(reviews$unused[2], "no recording with the content of 'c.txt'")
  expect_match(reviews$unused[3], "d+-review.csv.*'a.txt' has changed.*Review the recording again")
})

test_that("edits that 0.3.0 saved are named, unless the sheet gives them", {
  out_dir <- withr::local_tempdir()
  recordings <- reviewed_recordings()
  recordings$path <- normalizePath(recordings$path, "/", FALSE)
  name <- sprintf("02-drug-%s-edits.csv", substr(rlang::hash(recordings$path[2]), 1, 8))
  save_lines(out_dir, name, "10,20,exclude", "40,50,exclude")
  save_lines(out_dir, "01-drug-01234567-edits.csv")
  recordings$edits <- list(NULL, data.frame(from = 10, to = 20, action = "exclude"))
  unused <- study_reviews(out_dir, recordings)$unused
  expect_length(unused, 1)
  expect_match(unused, paste0("^'viewer/", name, ".*column `edits`, in the row of 'b.txt'"))
  recordings$edits[[2]] <- utils::read.csv(file.path(out_dir, "viewer", name))
  expect_identical(study_reviews(out_dir, recordings)$unused, character())
})
