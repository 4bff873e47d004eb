test_that("after any edits, undos and redos, the file gives the series that is shown", {
  viewer <- local_viewer()
  withr::local_options(OutDec = ",")
  withr::local_seed(1)
  tables <- list(numeric())
  at <- 1
  for (step in c("edit", sample(c("edit", "delete", "undo", "redo"), 15, TRUE, 4:1))) {
    from <- round(stats::runif(1, 1, 300), 3)
    state <- switch(step,
      edit = mark_in(viewer, from),
      ask_viewer(viewer, step, edit = 1)
    )
    if (step %in% c("edit", "delete")) {
      changed <- if (step == "edit") c(tables[[at]], from) else tables[[at]][-1]
      tables <- c(tables[seq_len(at)], list(changed))
    }
    at <- min(max(at + if (step == "undo") -1 else 1, 1), length(tables))
    expect_equal(unclass(state$edits$from), tables[[at]])
    expected <- rr_edit(viewed_fit()$data, state$edits_file)
    expect_identical(from_bytes(state$reason, 1, "integer") == 0, expected$valid)
  }
})

test_that("a new viewer continues with the edits of the same recording, and of no other", {
  out_dir <- local_path("out")
  mark_in(local_viewer(out_dir = out_dir), 100)
  state <- ask_viewer(local_viewer(out_dir = out_dir), "open")
  expect_equal(unclass(state$edits$from), 100)
  expect_match(state$notes, "Continuing", all = FALSE)
  expect_true(state$is_stale)
  other <- viewed_fit()
  other$data <- other$data[-1, ]
  expect_length(ask_viewer(local_viewer(other, out_dir = out_dir), "open")$edits$from, 0)
})

test_that("a user's edits file is extended, and kept as it was", {
  lines <- c("from;to;action;remark", "1 min;2 min;Exclude;electrode off")
  writeLines(lines, file <- local_path("mine.csv"))
  viewer <- local_viewer(edits = file)
  expect_identical(readLines(file), lines)
  mark_in(viewer, 200.5)
  expect_identical(readLines(file), c("from,to,action", "60,120,exclude", "200.5,210.5,exclude"))
  mark_in(viewer, 250)
  expect_identical(readLines(dir(viewer$out_dir, full.names = TRUE)), lines)
})

test_that("a file that holds no edits is never replaced", {
  writeLines(c("RR", 800, 700), file <- local_path("other.csv"))
  expect_error(local_viewer(edits = file), class = "avnode_error")
  unlink(file)
  viewer <- local_viewer(edits = file)
  writeLines("written meanwhile", file)
  expect_match(mark_in(viewer, 100)$unsaved, "left alone")
  expect_identical(readLines(file), "written meanwhile")
  unlink(file)
  ask_viewer(viewer, "save")
  expect_identical(readLines(file)[2], "100,110,exclude")
})

test_that("two viewers of one recording lose none of each other's edits", {
  out_dir <- local_path("out")
  first <- local_viewer(out_dir = out_dir)
  second <- local_viewer(out_dir = out_dir)
  mark_in(first, 100)
  mark_in(second, 200)
  expect_equal(unclass(mark_in(first, 300)$edits$from), c(100, 200, 300))
  writeLines("from,to,action", edits_file(first$last))
  expect_length(ask_viewer(first, "open")$edits$from, 0)
  expect_length(ask_viewer(first, "undo")$edits$from, 3)
})

# A viewer of the stored fit, as if it had been read from `path`.
viewer_of_file <- function(path, out_dir, ..., edits = NULL) {
  fit <- viewed_fit()
  fit$source <- list(path = path, arguments = list(...), seed = 1)
  local_viewer(fit, edits, out_dir)
}

test_that("edits follow a recording's content and tab, and not its path", {
  out_dir <- local_path("run[1]")
  writeLines("content", path <- local_path("book.xlsx"))
  opened <- function(path, ...) ask_viewer(viewer_of_file(path, out_dir, ...), "open")
  mark_in(viewer_of_file(path, out_dir, sheet = "A"), 100)
  other_tab <- viewer_of_file(path, out_dir, sheet = "B")
  expect_equal(unclass(mark_in(other_tab, 200)$edits$from), 200)
  ask_viewer(other_tab, "delete", edit = 1)
  file.copy(path, renamed <- local_path("renamed.xlsx"))
  expect_equal(unclass(opened(renamed, sheet = "A")$edits$from), 100)
  writeLines("other content", path)
  state <- opened(path, sheet = "A")
  expect_length(state$edits$from, 0)
  expect_match(state$notes, "book-xlsx-A-.*other content")
})

test_that("a study's table gives only this recording's lines, and is never written to", {
  out_dir <- local_path("out")
  writeLines("content", path <- local_path("P2.txt"))
  lines <- c("ID,from,to,action", "P1,30,40,exclude", "P2,50,60,exclude")
  writeLines(lines, file <- local_path("edits.csv"))
  state <- mark_in(viewer_of_file(path, out_dir, edits = file), 100)
  expect_equal(lapply(state[c("fixed", "edits")], \(x) c(x$from)), list(fixed = 50, edits = 100))
  expect_match(state$notes, "left as it is", all = FALSE)
  called <- rr_edit(viewed_fit()$data, eval(str2lang(state$call)$edits))
  expect_identical(attr(called, "edits")$from, c(50, 100))
  again <- viewer_of_file(path, out_dir, edits = file)
  expect_identical(suppressMessages(close_viewer(again))$edits$from, c(50, 100))
  expect_error(local_viewer(edits = file), "Say which", class = "avnode_error_edit")
  expect_identical(local_viewer(edits = file, id = "P1")$last$fixed$from, 30)
  expect_identical(readLines(file), lines)

  for (lines in list("patient,from,to,action", c("who,from,to,action", "x,30,40,exclude"))) {
    writeLines(lines, file)
    mark_in(local_viewer(edits = file), 100)
    expect_identical(readLines(file), lines)
  }
})

test_that("seconds that look like clock times stay seconds", {
  state <- mark_in(local_viewer(), 21.35, 22.45)
  edits <- attr(rr_edit(viewed_fit()$data, state$edits_file), "edits")
  expect_identical(c(edits$from, edits$to), c(21.35, 22.45))
  expect_identical(read_saved_edits(state$edits_file)$to, 22.45)
})

test_that("edits that 0.3.0 saved for a file are continued", {
  out_dir <- withr::local_tempdir()
  writeLines("content", path <- local_path("day.txt"))
  old <- file.path(out_dir, sprintf("day-txt-%s-edits.csv", substr(rlang::hash(path), 1, 8)))
  writeLines(c("from,to,action", "21.3,22.45,exclude"), old)
  expect_equal(unclass(mark_in(viewer_of_file(path, out_dir), 100)$edits$from), c(21.3, 100))
})

test_that("edits that cannot be saved are kept, and saved when that is possible again", {
  viewer <- local_viewer()
  writeLines("in the way", viewer$out_dir)
  state <- mark_in(viewer, 100)
  expect_match(state$unsaved, "Cannot write")
  expect_error(ask_viewer(viewer, "analyse"), class = "avnode_error_file")
  expect_message(close_viewer(viewer), "not saved")
  unlink(viewer$out_dir)
  state <- ask_viewer(viewer, "save")
  expect_null(state$unsaved)
  expect_length(readLines(state$edits_file), 2)
})

test_that("the call that is shown gives the viewer's result, and no analysis replaces another", {
  path <- local_path("a \"b\" {c}.txt")
  skip_on_os("windows") # which allows no quotes in names
  writeLines(c("RR (ms)", round(viewed_fit()$data$rr)), path)
  fit <- viewed_fit()
  fit$source <- list(path = path, arguments = list(afr = 6.5, effort = 0.1), seed = 3)
  viewer <- local_viewer(fit)
  call <- mark_in(viewer, 100, 200)$call
  expected <- suppressMessages(eval(str2lang(call)))
  state <- ask_viewer(viewer, "analyse")
  expect_identical(as.data.frame(viewer$last$result), as.data.frame(expected))
  expect_identical(expected$afr, 6.5)
  expect_false(any(expected$data$valid[expected$data$time > 100 & expected$data$time < 200]))
  expect_match(state$results_folder, "results-2$")
  expect_false(state$is_stale)
  expect_identical(state$previous_estimate, as.data.frame(fit)$refractory_node)
})
