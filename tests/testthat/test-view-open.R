test_that("fits, tracks and folders of earlier releases open", {
  stored <- c(
    "format-1/fit-ga.rds", "format-1/track-posterior.rds", "format-2/fit-posterior.rds",
    "format-2/recording"
  )
  for (path in stored) {
    viewer <- local_viewer(shared_path("released", path))
    table <- as.data.frame(viewer$last$result)
    state <- ask_viewer(viewer, "open")
    expect_identical(state$summary$refractory_node, stats::median(table$refractory_node))
    expect_false(state$is_stale)
    expect_gt(length(ask_viewer(viewer, "window", window = nrow(table))$model$x), 100)
  }
})

test_that("a recording without AF opens, and says why it has no estimate", {
  viewer <- local_viewer(rr_series(850 + 40 * sin(1:400)))
  state <- ask_viewer(viewer, "open")
  expect_identical(state$summary[c("windows", "af_burden")], list(windows = 0L, af_burden = 0))
  expect_match(state$notes, "no atrial fibrillation")
  expect_length(from_bytes(state$time, 8), 400)
})

test_that("a result's edits can be taken back, also when its file is gone", {
  fit <- viewed_fit()
  edits <- data.frame(from = 10, to = 50, action = "exclude")
  fit$source <- list(path = local_path("gone.txt"), edits = edits, series = fit$data, seed = 1)
  fit$data <- rr_edit(fit$data, edits)
  viewer <- local_viewer(fit)
  state <- ask_viewer(viewer, "open")
  expect_match(state$notes, "is gone")
  expect_false(state$is_stale)
  state <- ask_viewer(viewer, "delete", edit = 1)
  expect_true(state$is_stale)
  expect_true(all(from_bytes(state$reason, 1, "integer") == 0))
})

test_that("a result without a file is repeated with its own settings", {
  expect_identical(stored_settings(viewed_fit()), list(effort = 0.1, afr = 6))
  track <- readRDS(shared_path("released", "format-2", "track-ga.rds"))
  expected <- list(step = track$settings$step, method = "ga")
  expect_identical(stored_settings(track)[names(expected)], expected)
  fit <- viewed_fit()
  fit$settings$space <- search_space(list(r_min_sp = c(200, 400)))
  expect_identical(stored_settings(fit)$bounds, list(r_min_sp = c(200, 400)))
})

test_that("nothing is written to the working directory without the user's word", {
  withr::local_dir(withr::local_tempdir())
  request <- list(action = "edit", row = 1, from = 1, to = 9, edit = "exclude")
  for (allowed in c(FALSE, TRUE)) {
    viewer <- new_viewer(viewed_fit(), list(), NULL, NULL)
    for (action in c("edit", "save", "analyse")) {
      expect_match(answer_page(viewer, replace(request, "action", action))$asks, "avnode-viewer$")
    }
    expect_length(dir(), 0)
    ask_viewer(viewer, "folder", allowed = allowed)
    expect_length(readLines(answer_page(viewer, request)$edits_file), 2)
    expect_identical(dir.exists("avnode-viewer"), allowed)
  }
})
