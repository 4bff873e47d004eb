test_that("Ctrl-C stops a cohort under any plan, and records no failure", {
  skip_on_cran()
  skip_on_os("windows")
  sheet <- cohort_sheet()
  for (workers in 1:2) {
    out_dir <- withr::local_tempdir()
    child <- callr::r_bg(function(sheet, out_dir, workers) {
      options(avnode.threads = 1)
      if (workers > 1) future::plan(future::multisession, workers = workers)
      on.exit(future::plan(future::sequential))
      tryCatch(
        class(avnode::av_cohort(
          sheet, out_dir,
          method = "ga", window = 600, step = 30, reports = FALSE
        )),
        interrupt = function(condition) "interrupted"
      )
    }, list(sheet, out_dir, workers))
    finished <- function() dir(file.path(out_dir, "recordings"), "result")
    while (child$is_alive() && length(finished()) == 0) Sys.sleep(0.01)
    Sys.sleep(0.1) # into the next recording
    child$interrupt()
    child$wait(60000)
    expect_identical(child$get_result(), "interrupted")
    expect_false(file.exists(file.path(out_dir, "cohort.rds")))
  }
})

# Runs `analyse` for the rows of a small sheet, in a new folder.
run_jobs <- function(analyse, version = unname(getNamespaceVersion("avnode")),
                     env = parent.frame()) {
  out_dir <- withr::local_tempdir(.local_envir = env)
  dir.create(file.path(out_dir, "recordings"))
  rows <- read_manifest(cohort_sheet(env = env))
  again <- function(analyse) run_recordings(rows, list(version = version), out_dir, analyse)
  list(results = again(analyse), again = again, out_dir = out_dir)
}

save_result <- function(row, key, out_dir, threads) {
  result <- list(key = key, file = row$file)
  saveRDS("track", checkpoint_path(row, out_dir, "track"))
  saveRDS(result, checkpoint_path(row, out_dir, "result"))
  result
}

test_that("a job that dies fails alone, and is the only one that a second run repeats", {
  run <- run_jobs(\(row, ...) if (row$file == "2.txt") stop("Killed") else save_result(row, ...))
  expect_match(run$results[[2]]$error, "did not finish.*Killed")
  expect_identical(vapply(run$results[-2], `[[`, "", "file"), c("1.txt", "3.txt", "4.txt"))
  second <- run$again(function(...) c(save_result(...), repeated = TRUE))
  expect_identical(lengths(second), c(2L, 3L, 2L, 2L))
  expect_length(dir(file.path(run$out_dir, "recordings")), 8)
})

test_that("a worker with another version is refused before it does any work", {
  expect_error(run_jobs(stop, version = "0.0.1"), "not 0.0.1", class = "avnode_error_version")
})

test_that("files that a worker cannot write come back with its result, and are saved", {
  row <- read_manifest(cohort_sheet())[1, ]
  job <- new_job(1, row, list(), file.path(withr::local_tempdir(), "out"))
  globals <- list(analyse_and_save = analyse_and_save, job = job, save_result = save_result)
  job$future <- future::future(
    analyse_and_save(job, save_result, 1), globals = globals, seed = NULL
  )
  expect_match(names(future::value(job$future)$unsaved)[2], "result.rds$")
  expect_warning(result <- job_result(job), class = "avnode_warning_file")
  expect_identical(result$file, "1.txt")
  dir.create(dirname(job$checkpoint), recursive = TRUE)
  expect_identical(expect_silent(job_result(job)), read_checkpoint(job$checkpoint, job$key))
  expect_identical(readRDS(checkpoint_path(row, job$out_dir, "track")), "track")
})

test_that("a scheduler is asked ever more rarely, and at once when the recording is saved", {
  job <- list(
    polled = "scheduler", ended = FALSE, future = future::future(1),
    checkpoint = withr::local_tempfile()
  )
  job$saved_at <- file.mtime(job$checkpoint)
  job <- pause_job(job, 4)
  pauses <- vapply(1:8, function(i) (job <<- pause_job(job, job$next_pause))$next_pause, 0)
  expect_identical(pauses, c(16, 32, 64, 128, 256, 300, 300, 300))
  expect_false(poll_job(job)$ended)
  file.create(job$checkpoint)
  expect_true(poll_job(job)$ended)
})
