test_that("each row of an earlier release's cohort opens its own track, under today's identity", {
  for (format in paste0("format-", 1:3)) {
    folder <- shared_path("released", format, "cohort")
    viewer <- local_viewer(folder)
    listed <- ask_viewer(viewer, "start")$study$recordings
    expect_setequal(listed$row, 1:6)
    expect_false(anyNA(listed$poor_share))
    file <- shared_path("released", "format-1", "cohort-input", listed$file[4])
    expect_identical(listed$id[[4]], recording_id(recording_checksums(file)))
    trends <- readRDS(file.path(folder, "cohort.rds"))$trends
    own <- trends$patient == listed$patient[4] & trends$treatment == listed$treatment[4]
    state <- ask_viewer(viewer, "open", row = listed$row[4])
    expect_equal(unclass(state$windows$misfit), trends$misfit[own])
  }
})

test_that("an edits file that 0.3.0 only named is read, or else reported", {
  cohort <- readRDS(shared_path("released", "format-3", "cohort", "cohort.rds"))
  writeLines(c("from,to,action", "09:10,09:20,exclude"), file <- local_path("own.csv"))
  cohort$sources[[1]]$edits_file <- file
  cohort$sources[[2]]$edits_file <- local_path("gone.csv")
  study <- local_viewer(cohort)$study
  expect_identical(study$edits[[1]]$to, "09:20")
  expect_identical(vapply(study$edits, NROW, 0L), c(1L, integer(5)))
  expect_identical(grep("own edits cannot be read", study$notes), 2L)
})

# A study of two recordings, whose second has no AF, and the means to run and to view it.
local_viewed_study <- function(env = parent.frame()) {
  dir <- withr::local_tempdir(.local_envir = env)
  intervals <- list(rep(viewed_fit()$data$rr, 2), 850 + 40 * sin(1:400))
  sheet <- data.frame(
    file = file.path(dir, c("one meto.txt", "one_plac.txt")), patient = "P1",
    treatment = c("Metoprolol", "baseline"), start = c("2024-03-01 09:00", "2024-02-01 09:00")
  )
  Map(\(rr, file) writeLines(c("RR (ms)", round(rr)), file), intervals, sheet$file)
  out_dir <- file.path(dir, "run[1]")
  run <- function(sheet, edits = NULL) {
    collect_notes(
      av_cohort(sheet, out_dir, afr = 6, window = 900, effort = 0.1, reports = FALSE, edits = edits)
    )
  }
  list(sheet = sheet, out_dir = out_dir, run = run, view = \(x) new_viewer(x, list(), NULL, NULL))
}

# The `field` of each recording in the viewer's list, in the order of the sheet.
listed_field <- function(viewer, field) {
  listed <- ask_viewer(viewer, "start")$study$recordings
  unclass(listed[[field]])[order(listed$row)]
}

test_that("the next run uses the viewer's edits once, after the study's, whatever is renamed", {
  study <- local_viewed_study()
  sheet <- study$sheet
  own <- data.frame(treatment = "Metoprolol", from = "09:01", to = "09:02", action = "exclude")
  applied <- function(run) {
    track <- readRDS(file.path(study$out_dir, run$value$recordings$track_file[1]))
    attr(upgrade_estimate(track)$data, "edits")$from
  }
  viewer <- study$view(study$run(sheet, own)$value)
  mark_in(viewer, 200)
  state <- mark_in(viewer, 300)
  expect_equal(c(state$fixed$from), 60)
  expect_identical(readLines(state$edits_file)[-1], c("200,210,exclude", "300,310,exclude"))
  mark_in(viewer, 50, row = 2)
  ask_viewer(viewer, "review", row = 2, reviewed = TRUE)
  expect_message(close_viewer(viewer), "run av_cohort[(][)] again into the same folder")

  sheet$file[1] <- sub("meto.txt", "renamed.txt", sheet$file[1])
  file.rename(study$sheet$file[1], sheet$file[1])
  sheet$patient <- "P9"
  sheet$treatment[1] <- "drug"
  own[c("treatment", "from")] <- list("drug", "09:01:30")
  run <- study$run(sheet, own)
  expect_match(run$notes, "3 edits made in the viewer", all = FALSE)
  expect_identical(applied(run), c(90, 200, 300))

  viewer <- study$view(study$out_dir)
  expect_identical(listed_field(viewer, "reviewed"), c(FALSE, TRUE))
  expect_identical(listed_field(viewer, "added"), 2:1)
  expect_identical(listed_field(viewer, "pending"), c(FALSE, FALSE))
  state <- ask_viewer(viewer, "open")
  expect_equal(c(state$fixed$from, state$edits$from), c(90, 200, 300))
  expect_false(state$is_stale)
  expect_equal(state$summary, as.list(run$value$summary[1, names(state$summary)]))
  ask_viewer(viewer, "delete", edit = 1)
  expect_identical(listed_field(viewer, "pending"), c(TRUE, FALSE))

  cat("800\n", file = sheet$file[2], append = TRUE)
  state <- ask_viewer(viewer, "open", row = 2)
  expect_match(state$notes, "file has changed", all = FALSE)
  expect_length(state$edits$from, 0)
  run <- study$run(sheet, own)
  expect_identical(applied(run), c(90, 300))
  expect_match(run$notes, "'one_plac.txt' has changed since it was reviewed", all = FALSE)
})

test_that("a study is blinded until asked, and opens a recording whose edits do not fit", {
  study <- local_viewed_study()
  outside <- data.frame(treatment = "Metoprolol", from = 1e5, to = 2e5, action = "exclude")
  viewer <- study$view(study$run(study$sheet, outside)$value)
  edits <- data.frame(from = c(100, 1e5 + 1, 200), to = c(110, 2e5, 210), action = "exclude")
  write_saved_edits(edits, review_file(viewer$out_dir, viewer$study$id[1], "edits"))
  expect_identical(listed_field(viewer, "status"), c("failed", "no AF"))
  texts <- function(...) {
    requests <- list(
      list(action = "start"), list(action = "open", row = 1), list(action = "open", row = 2)
    )
    answers <- lapply(requests, \(request) answer_page(viewer, c(request, list(...))))
    expect_match(answers[[3]]$notes, "no atrial fibrillation", all = FALSE)
    unlist(lapply(answers, \(answer) answer[!names(answer) %in% c("time", "rr", "reason")]))
  }
  telling <- c("Metoprolol", "baseline", "meto.txt", "one_plac", "2024-0")
  shown <- function(texts) vapply(telling, \(word) any(grepl(word, texts, fixed = TRUE)), NA)
  expect_false(any(shown(expect_silent(texts()))))
  expect_true(all(shown(texts(shows_treatments = TRUE))))

  notes <- c("one meto.txt of 1.3.2024; tab 'M 2' isn't used.", "No baseline in /a/b_m, x.hea.")
  expect_identical(
    blind_text(notes, viewer$study, 1),
    c("[hidden] of [hidden]; tab [hidden] isn't used.", "No [hidden] in [hidden], [hidden].")
  )
  expect_identical(blind_patients(viewer$study), c("P1", "P1"))
  expect_identical(blind_patients(replace(viewer$study, "patient", "1 Baseline")), c("", ""))

  state <- ask_viewer(viewer, "open")
  expect_match(state$notes, "own edits are not applied.*outside the recording", all = FALSE)
  expect_identical(c(state$edits$fits), c(TRUE, FALSE, TRUE))
  expect_gt(state$summary$refractory_node, 0)
  expect_error(mark_in(viewer, 3e5), class = "avnode_error_edit")
  state <- ask_viewer(viewer, "delete", edit = 2)
  expect_identical(read_saved_edits(state$edits_file)$to, c(110, 210))
})

test_that("a cohort without its folder says that the next run will not find the edits", {
  cohort <- readRDS(shared_path("released", "format-1", "cohort", "cohort.rds"))
  viewer <- local_viewer(cohort)
  expect_match(ask_viewer(viewer, "start")$study$next_run, "does not look in")
  expect_error(ask_viewer(viewer, "open"), "Open its folder", class = "avnode_error_file")
})

test_that("recordings without an estimate come first, and then the poorest fits", {
  viewer <- local_viewer(shared_path("released", "format-3", "cohort"))
  viewer$study$status[3] <- "failed"
  viewer$study$poor_share <- c(0.1, 0.6, NA, 0.1, 0.2, 0)
  viewer$study$hours_used <- c(24, 24, NA, 12, 24, 24)
  expect_equal(c(ask_viewer(viewer, "start")$study$recordings$row), c(3, 2, 5, 4, 1, 6))
})
