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

# A study in the folder `dir`, whose second recording has no AF. `run()` returns the cohort.
local_viewed_study <- function(env = parent.frame()) {
  dir <- withr::local_tempdir(.local_envir = env)
  intervals <- list(rep(viewed_fit()$data$rr, 2), 850 + 40 * sin(1:400))
  sheet <- data.frame(
    file = file.path(dir, c("one meto.txt", "one_plac.txt")), patient = "P1",
    treatment = c("Metoprolol", "baseline"), start = c("2024-03-01 09:00", "2024-02-01 09:00")
  )
  Map(\(rr, file) writeLines(c("RR (ms)", round(rr)), file), intervals, sheet$file)
  out_dir <- file.path(dir, "results")
  run <- function(sheet, ...) {
    suppressMessages(suppressWarnings(
      av_cohort(sheet, out_dir, afr = 6, window = 900, effort = 0.1, reports = FALSE, ...)
    ))
  }
  list(dir = dir, sheet = sheet, run = run, view = \() new_viewer(out_dir, list(), NULL, NULL))
}

test_that("a study is blinded until the page asks, and lists the worst first", {
  study <- local_viewed_study()
  study$run(study$sheet)
  viewer <- study$view()
  texts <- function(...) {
    requests <- list(
      list(action = "start"), list(action = "open", row = 1), list(action = "open", row = 2)
    )
    answers <- lapply(requests, \(request) answer_page(viewer, c(request, list(...))))
    expect_identical(unclass(answers[[1]]$study$recordings$row), 2:1)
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
})
