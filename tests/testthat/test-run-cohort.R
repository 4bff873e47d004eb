run_cohort <- function(sheet, out_dir, ...) {
  suppressMessages(
    av_cohort(
      sheet, out_dir, ...,
      method = "ga", window = 600, step = 900, seed = 1, reports = FALSE
    )
  )
}

test_that("workers, a kill and a restart all give the sequential result", {
  skip_on_cran()
  sheet <- cohort_sheet()
  expected <- run_cohort(sheet, tempfile())
  expect_true(all(is.na(expected$trends$hour)))

  out_dir <- withr::local_tempdir()
  child <- callr::r_bg(function(sheet, out_dir) {
    options(avnode.threads = 1)
    avnode::av_cohort(
      sheet, out_dir,
      method = "ga", window = 600, step = 900, seed = 1, reports = FALSE
    )
  }, list(sheet, out_dir))
  finished <- function() dir(file.path(out_dir, "recordings"), "result", full.names = TRUE)
  while (child$is_alive() && length(finished()) == 0) Sys.sleep(0.01)
  child$kill()
  kept <- file.info(finished())["mtime"]
  expect_true(nrow(kept) %in% 1:3)

  future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(future::sequential))
  expect_identical(run_cohort(sheet, out_dir), expected)
  expect_identical(file.info(rownames(kept))["mtime"], kept)
})

test_that("changes are computed again, a bad file is reported, and text stays text", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  sheet <- cohort_sheet("=1+1")
  out_dir <- withr::local_tempdir()
  first <- run_cohort(sheet, out_dir)
  expect_identical(readxl::read_xlsx(file.path(out_dir, "cohort.xlsx"), "means")$patient[1], "=1+1")
  expect_identical(utils::read.csv(file.path(out_dir, "means.csv"))$patient[1], "'=1+1")

  writeLines("broken", file.path(dirname(sheet), "1.txt"))
  expect_warning(second <- run_cohort(sheet, out_dir), class = "avnode_warning_recording")
  expect_identical(second$recordings$status, c("failed", "done"))
  expect_equal(second$means, first$means[2, ], ignore_attr = TRUE)
  expect_false(file.exists(file.path(out_dir, "tests.csv")))
  third <- suppressWarnings(run_cohort(sheet, out_dir, cn_refractory = 300))
  expect_identical(third$trends$cn_refractory[1], 300)
})

test_that("bad settings and foreign folders are refused before any work", {
  sheet <- cohort_sheet("a")
  expect_error(av_cohort(sheet, tempfile(), step = -1), "step", class = "avnode_error_argument")
  expect_error(av_cohort(sheet, tempfile(), unit = "yd"), "unit", class = "avnode_error_argument")
  expect_error(av_cohort(sheet, tempfile(), colum = 1), "colum", class = "avnode_error_argument")
  expect_error(av_cohort(sheet, dirname(sheet)), class = "avnode_error_exists")
})

test_that("a batch uses each row's options and edits, and redoes only what has changed", {
  folder <- withr::local_tempdir()
  rr <- round(withr::with_seed(1, av_example_day(0.1))$rr)
  utils::write.csv(
    data.frame(RR = rr, RR_edited = rr + 100), file.path(folder, "long.csv"),
    row.names = FALSE
  )
  writeLines(sprintf("%d", rr[1:30]), file.path(folder, "short.txt"))
  edit <- function(to) writeLines(c("from,to,action", to), file.path(folder, "edits.csv"))
  edit("0,60,exclude")
  sheet <- file.path(folder, "sheet.csv")
  writeLines(useBytes = TRUE, con = sheet, c(
    "patient,file,column,edits", "\u00c5sa,long.csv,RR_edited,edits.csv", "b,short.txt,,"
  ))
  out_dir <- file.path(folder, "out")
  run <- function() {
    suppressMessages(suppressWarnings(av_cohort(sheet, out_dir, check_rhythm = FALSE, seed = 1)))
  }
  first <- run()
  expect_identical(first$summary$status, c("done", "failed"))
  kept <- (rr + 100)[cumsum(rr + 100) - (rr + 100) >= 60000]
  expect_equal(first$summary$heart_rate, 60000 / c(mean(kept), mean(rr[1:30])), tolerance = 0.002)
  expect_identical(first$summary$edits, 1:0)
  written <- data.table::fread(file.path(out_dir, "summary.csv"), encoding = "UTF-8")
  expect_identical(written$patient, c("\u00c5sa", "b"))
  explained <- first$units$column[first$units$meaning != "Copied from the cohort's sheet."]
  expect_identical(setdiff(unlist(lapply(first[cohort_tables[-9]], names)), explained), character())
  links <- sprintf('href="%s"', first$recordings$report_file)
  expect_true(all(vapply(links, grepl, NA, read_report(out_dir), fixed = TRUE)))

  reports <- file.path(out_dir, first$recordings$report_file)
  before <- file.mtime(reports)
  edit("9000,9060,exclude")
  second <- run()
  expect_match(second$recordings$notes[1], "Line 2.*outside the recording")
  expect_identical(file.mtime(reports[2]), before[2])
})

test_that("a study is run again with new names and a new diary, and fits nothing", {
  folder <- withr::local_tempdir()
  sheet <- data.frame(patient = c("a", "b"), file = file.path(folder, c("af.txt", "sinus.txt")))
  withr::local_seed(1)
  writeLines(format(av_example_day(0.25)$rr), sheet$file[1])
  writeLines(format(800 + 30 * sin(1:600) + stats::rnorm(600, 0, 5)), sheet$file[2])
  trend <- file.path(folder, "rate.csv")
  writeLines(c("time\tafr", "0\t6", "450\t6.2", "900\t6.1"), trend)
  out_dir <- file.path(folder, "out")
  run <- function(sheet, to, out = out_dir) {
    diary <- data.frame(period = "first", from = 0, to = to)
    expect_no_warning(cohort <- suppressMessages(
      av_cohort(sheet, out, afr = trend, periods = diary, window = 400, effort = 0.1, seed = 1)
    ))
    cohort
  }
  first <- run(sheet, 300)
  expect_identical(first$summary$status, c("done", "no AF"))
  expect_identical(first$summary$af_burden, c(1, 0))
  expect_identical(first$summary$checksum, unname(tools::md5sum(sheet$file)))
  expect_identical(first$periods$time_period[1:2], c("first", "outside first"))
  for (file in dir(out_dir, "[.](csv|html)$", recursive = TRUE, full.names = TRUE)) {
    expect_false(any(grepl(basename(folder), readLines(file), fixed = TRUE)), label = file)
  }
  expect_setequal(dir(file.path(out_dir, "inputs")), c("sheet.csv", "diary.csv"))

  track <- file.path(out_dir, first$summary$track_file[1])
  Sys.setFileTime(track, "2020-01-01")
  fitted_at <- file.mtime(track)
  writeLines("mine", file.path(out_dir, "analysis.Rmd"))
  sheet$patient <- c("x", "y")
  second <- run(sheet, 500)
  expect_identical(file.mtime(track), fitted_at)
  expect_identical(readLines(file.path(out_dir, "analysis.Rmd")), "mine")
  expect_length(dir(file.path(out_dir, "recordings")), 6) # the seed, a track, 2 results, 2 reports

  # Without its track the recording is fitted again, and gives what the stored track gave.
  unlink(c(track, file.path(out_dir, second$summary$report_file[2])))
  expect_identical(run(sheet, 500), second)
  expect_length(dir(file.path(out_dir, "recordings")), 6)
  expect_identical(cohort_folder(second), normalizePath(out_dir))
})

test_that("analysis.Rmd gets every effect from the CSV files alone, whatever the names", {
  skip_if_not_installed("knitr")
  skip_if_not_installed("survival")
  withr::local_seed(1)
  treatments <- c(baseline = 0, "NA" = 40, "=`r stop()` \u00e5" = 10)
  sheet <- crossover_sheet(treatments, 11)
  sheet$period <- c(replicate(11, c(1, sample(2:3))))
  covariates <- c("age`); stop(\"", "- site, code")
  sheet[covariates] <- list(c(NA, 61:70)[sheet$patient], c("01", "02")[sheet$patient %% 2 + 1])
  sheet$afr <- stats::rnorm(33, 6, 0.2)
  sheet$died <- sheet$patient %/% 2 %% 2
  sheet$years <- rep(stats::runif(11), each = 3)
  sheet <- rbind(cbind(sheet[-5, ], recording = 1), cbind(sheet[7:9, ], recording = 2))
  cohort <- made_up_cohort(sheet, covariates, hours = 6, change = function(result, row) {
    result$trends$afr <- row$afr + stats::rnorm(6, 0, 0.1)
    result$trends$rr_p5 <- result$trends$rr_p5 + stats::rnorm(1, 0, 20)
    result$trends$heart_rate <- result$trends$heart_rate + stats::rnorm(1, 0, 10)
    c(result, list(period_windows = list(sleep = 1:2, "`awake`" = if (row$patient != 2) 4:6)))
  })
  out_dir <- withr::local_tempdir()
  write_csv_tables(Filter(NROW, cohort[cohort_tables]), out_dir)
  write_analysis(out_dir)
  again <- callr::r(wd = out_dir, function() {
    page <- new.env()
    knitr::opts_chunk$set(error = FALSE)
    text <- sub("event_column <- NULL", "event_column <- 'died'", readLines("analysis.Rmd"))
    knitr::knit(text = sub("time_column <- NULL", "time_column <- 'years'", text), envir = page)
    own <- mget(c("patients", "with_node"), page)
    knitr::knit("analysis.Rmd", envir = page, quiet = TRUE)
    tables <- mget(c("effects", "period_effects", "period_differences", "agrees"), page)
    c(tables, n = nrow(own$patients), terms = length(coef(own$with_node)), loaded = "avnode" %in%
      loadedNamespaces())
  })
  cohort$effects <- rbind(cohort$effects, cohort$contrasts)
  for (name in c("effects", "period_effects", "period_differences")) {
    reported <- cohort[[name]][!is.na(cohort[[name]]$lower), ]
    ids <- intersect(c("time_period", "parameter", "treatment", "reference"), names(reported))
    key <- function(table) do.call(paste, lapply(table[ids], sub, pattern = "^'", replacement = ""))
    expect_true(all(c("refractory_node", "afr", "rr_p5_window_mean") %in% reported$parameter))
    numbers <- c("estimate", "lower", "upper")
    expect_equal(
      again[[name]][match(key(reported), key(again[[name]])), numbers], reported[numbers],
      tolerance = 1e-4, ignore_attr = TRUE
    )
  }
  expect_true(all(again$agrees))
  expect_identical(again[c("n", "terms", "loaded")], list(n = 10L, terms = 3L, loaded = FALSE))
})
