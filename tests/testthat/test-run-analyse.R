test_that("one call writes tables and a report, and never overwrites unasked", {
  dir <- withr::local_tempdir()
  name <- if (.Platform$OS.type == "unix") "<b>`r 1`{x}.txt" else "a&b.txt"
  writeLines(format(evening_series()$rr[1:1500]), file.path(dir, name))
  run <- function() {
    analyse <- without_figures("av_analyse")
    suppressMessages(analyse(file.path(dir, name), dir, afr = 5, effort = 0.1, seed = 7))
  }
  fit <- run()
  expect_identical(readRDS(file.path(dir, "result.rds")), fit)
  expect_equal(unlist(utils::read.csv(file.path(dir, "estimates.csv"))[param_names]), coef(fit))
  page <- read_report(dir)
  expect_match(page, ">seed</td>\\s*<td[^>]*>7</td>")
  expect_false(grepl("<b>", page, fixed = TRUE))
  expect_error(run(), class = "avnode_error_exists")
})

test_that("a day is tracked, and the call ends with its findings and its report", {
  dir <- withr::local_tempdir()
  set.seed(1)
  path <- text_file(format(av_example_day()$rr))
  withr::local_envvar(PATH = "", RSTUDIO_PANDOC = "")
  run <- collect_notes(av_analyse(path, dir, afr = 6, step = 3600, start = "09:00", effort = 0.1))
  expect_match(
    utils::tail(run$notes, 1), "^The refractory period .* longest at about 0[34]:.*report.html"
  )
  of_others <- grep("^(curves|summaries|atrial|strip|edits)", analysis_files, value = TRUE)
  expect_setequal(dir(dir), setdiff(analysis_files, of_others))
  expect_false(grepl("src=\"(?!data:)", read_report(dir), perl = TRUE))
  read <- \(name) utils::read.csv(file.path(dir, name))
  rhythm <- read("rhythm.csv")
  expect_equal(rhythm$peak_hour[rhythm$column == "heart_rate"], 16, tolerance = 0.05)
  expect_identical(read("periods.csv")$period, c("night", "day"))

  row <- read("summary.csv")
  table <- as.data.frame(run$value)
  measures <- rr_measures(run$value)
  expect_equal(row[names(measures)], measures)
  expect_equal(row$refractory_node_upper, median(table$refractory_node_upper))
  expect_equal(row$hours_used, sum(table$time_end - table$time_start) / 3600)
  expect_equal(row$hours_used + row$hours_left_out, 24, tolerance = 0.001)
  columns <- unlist(lapply(setdiff(dir(dir, "csv$"), "units.csv"), \(name) names(read(name))))
  units <- read("units.csv")
  expect_setequal(units$column[nzchar(units$meaning)], columns)

  opening <- report_text(htmltools::HTML(sub("<h2>How far.*", "", read_report(dir))))
  expect_match(opening, sprintf(
    "5th centile.* %.0f ms overall.*correlation %.2f .*not the effective refractory period",
    row$rr_p5, cor(table$refractory_node, table$heart_rate)
  ))
})

test_that("edits are applied, kept and counted, and the source repeats the result", {
  x <- evening_series()
  dir <- withr::local_tempdir()
  lines <- c("from,to,action,remark", "23:00,23:30,exclude,noise", paste0(x$time[9], ",,ectopic,"))
  file <- file.path(dir, "edits.csv")
  writeLines(lines, file)
  run <- analysed(x, edits = file, afr = 6, step = 1200, effort = 0.1, dir = dir)
  expect_identical(readLines(file), lines)
  expect_identical(run$result$data$valid, suppressMessages(rr_edit(x, file))$valid)
  expect_identical(run$table("summary")$edits, 2L)
  expect_match(run$report, "2 edits were applied before the analysis: 1 excluded a stretch and 1 ")

  source <- run$result$source
  expect_identical(source$series, x)
  again <- withr::with_options(
    list(OutDec = ","), do.call(analysed, c(list(x, edits = source$edits), source$arguments))
  )
  expect_equal(again$table("edits")$from, c(3600, x$time[9]))
  for (name in c("summary.csv", "estimates.csv", "periods.csv")) {
    expect_identical(readLines(file.path(again$dir, name)), readLines(file.path(dir, name)))
  }
})

test_that("results never replace an input", {
  dir <- withr::local_tempdir()
  file <- file.path(dir, "periods.csv")
  writeLines(c("period,from,to", "a,0,10"), file)
  expect_error(
    av_analyse(evening_series(), dir, periods = file, overwrite = TRUE), "gave as input",
    class = "avnode_error_exists"
  )
})

test_that("a short recording's periods are fitted apart, with one sign in sentence and table", {
  x <- rr_series(evening_series()$rr[1:3000] * rep(c(1, 1.2), each = 1500))
  periods <- data.frame(
    period = c("before", "<i>after"), from = c(0, x$time[1500]), to = c(x$time[1500], NA)
  )
  run <- analysed(x, periods = periods, afr = 6, effort = 0.1)
  change <- -diff(round(run$table("periods")$refractory_node))
  alone <- as.data.frame(av_fit(x[1500:3000, ], afr = 6, effort = 0.1))
  expect_equal(run$table("periods")$refractory_node_upper[2], alone$refractory_node_upper)
  expect_lt(change, -30)
  expect_match(run$report, sprintf("before minus &lt;i&gt;after, was %d ms", change))
  expect_match(run$report, sprintf("before minus &lt;i&gt;after||%d|", change), fixed = TRUE)
})

test_that("an argument that is not used gets a warning, and an unknown one an error", {
  x <- evening_series()[1:400, ]
  run <- analysed(x, afr = 6, window = 500, unit = "ms", start = "07:00", effort = 0.1)
  expect_match(run$notes, "`window` is not used", all = FALSE)
  expect_match(run$notes, "`unit` is not used", all = FALSE)
  expect_identical(run$table("summary")$start, "07:00")
  expect_error(analysed(x, windw = 500), "windw", class = "avnode_error_argument")
  expect_error(analysed(list(1)), "path", class = "avnode_error_argument")
})

test_that("a recording of under 50 pairs gets a report that says how much is lacking", {
  x <- rr_series(rep(c(600, 900, 750), length.out = 26))
  run <- analysed(x)
  expect_s3_class(run$result, "rr_series")
  expect_match(run$report, "27 beats.*80 bpm.*needs 50 pairs.*it has 25.*about 20 s longer")
  row <- run$table("summary")
  expect_identical(names(row), names(summary_row(evening_track())))
  expect_true(is.na(row$refractory_node))
  expect_equal(row$heart_rate, 80)
})

test_that("a ten-second ECG gives its beats and its atrial rate", {
  run <- analysed(shared_path("data", "ludb", "38.hea"))
  expect_match(run$report, "atrial rate in the f-waves was [4-8].*too short to estimate")
  expect_identical(run$table("summary")$afr_source, "ECG")
})

test_that("an ECG file goes from signal to fit", {
  dir <- withr::local_tempdir()
  path <- shared_path("data", "cpsc2021", "data_84_1.hea")
  fit <- suppressMessages(av_analyse(path, dir, effort = 0.3, seed = 1))
  annotated <- summary(read_rr(sub("hea$", "atr", path)))
  expect_equal(as.data.frame(fit)$heart_rate_fitted, annotated$heart_rate, tolerance = 0.03)
  expect_identical(fit$afr_source, "trend")
  expect_match(read_report(dir), "measured in the ECG.*A typical strip.*The worst strip")
  expect_true(all(c("strip-typical.png", "atrial.png") %in% dir(dir)))
})

test_that("what is excluded from an ECG is left out of its atrial rate too", {
  ecg <- simulated_ecg(3)
  beat <- ecg$truth$beats$time[ecg$truth$beats$time > 100][1]
  edits <- data.frame(from = c(0, beat), to = c(90, NA), action = c("exclude", "remove beat"))
  input <- edited_recording(ecg, recording_lines(edits, "edits"))
  expect_gt(min(input$ecg$afr$time[!is.na(input$ecg$afr$afr)]), 90)
  expect_identical(nrow(input$ecg$beats), nrow(input$unedited))
  truth <- ecg$truth$afr
  expect_equal(rr_measures(input$series)$afr, median(truth$afr[truth$time > 90]), tolerance = 0.02)
  expect_gt(rr_measures(ecg)$fwave_amplitude, 0.01)
})
