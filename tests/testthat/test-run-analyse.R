test_that("one call writes tables and a self-contained report, and never overwrites unasked", {
  dir <- withr::local_tempdir()
  name <- if (.Platform$OS.type == "unix") "<b>`r 1`{x}.txt" else "a&b.txt"
  writeLines(format(example_fit()$data$rr), file.path(dir, name))
  run <- function() {
    suppressMessages(av_analyse(file.path(dir, name), dir, afr = 5, method = "ga", seed = 7))
  }
  fit <- run()
  expect_identical(readRDS(file.path(dir, "result.rds")), fit)
  expect_equal(unlist(utils::read.csv(file.path(dir, "estimates.csv"))[param_names]), coef(fit))
  page <- read_report(dir)
  expect_match(page, ">seed</td>\\s*<td[^>]*>7</td>")
  expect_false(grepl("<b>|src=\"(?!data:)", page, perl = TRUE))
  expect_error(run(), class = "avnode_error_exists")
})

test_that("a long recording is tracked, and the call ends with its findings and its report", {
  dir <- withr::local_tempdir()
  set.seed(1)
  path <- text_file(format(av_example_day()$rr))
  withr::local_envvar(PATH = "", RSTUDIO_PANDOC = "")
  run <- collect_notes(av_analyse(path, dir, afr = 6, step = 3600, start = "09:00"))
  expect_match(
    utils::tail(run$notes, 1), "^The refractory period .* longest at about 0[34]:.*report.html"
  )
  of_others <- grep("^(curves|summaries|atrial|strip)", analysis_files, value = TRUE)
  expect_setequal(dir(dir), setdiff(analysis_files, of_others))
  rhythm <- utils::read.csv(file.path(dir, "rhythm.csv"))
  expect_equal(rhythm$peak_hour[rhythm$column == "heart_rate"], 16, tolerance = 0.05)
})

test_that("an ECG file goes from signal to fit", {
  dir <- withr::local_tempdir()
  path <- shared_path("data", "cpsc2021", "data_84_1.hea")
  fit <- suppressMessages(av_analyse(path, dir, method = "ga", seed = 1))
  annotated <- summary(read_rr(sub("hea$", "atr", path)))
  expect_equal(as.data.frame(fit)$heart_rate_fitted, annotated$heart_rate, tolerance = 0.03)
  expect_identical(fit$afr_source, "trend")
  expect_match(read_report(dir), "measured in the ECG.*A typical strip.*The worst strip")
  expect_true(all(c("strip-typical.png", "atrial.png") %in% dir(dir)))
})
