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

# The jobs of a small sheet, for the folder `out_dir`.
sheet_jobs <- function(out_dir, version = unname(getNamespaceVersion("avnode")),
                       env = parent.frame()) {
  settings <- list(
    track = estimator_defaults("av_track"), uncertainty = FALSE, reports = FALSE, seed = 1,
    version = version
  )
  sources <- recording_sources(cohort_plan(cohort_sheet(env = env)), settings)
  lapply(sources, new_job, settings, out_dir)
}

save_result <- function(job, scratch, threads) {
  result <- list(file = basename(job$source$path), files = job$files["track"], pid = Sys.getpid())
  saveRDS("track", file.path(scratch, job$files[["track"]]))
  saveRDS(result, file.path(scratch, job$files[["result"]]))
  result
}

local_cohort_folder <- function(env = parent.frame()) {
  out_dir <- withr::local_tempdir(.local_envir = env)
  dir.create(file.path(out_dir, "recordings"))
  out_dir
}

test_that("a job that dies fails alone, and is the only one that a second run repeats", {
  out_dir <- local_cohort_folder()
  jobs <- sheet_jobs(out_dir)
  first <- run_recordings(jobs, function(job, ...) {
    if (endsWith(job$source$path, "2.txt")) stop("Killed") else save_result(job, ...)
  })
  expect_match(first[[2]]$notes, "did not finish.*Killed")
  expect_identical(vapply(first[-2], `[[`, "", "file"), c("1.txt", "3.txt", "4.txt"))
  second <- run_recordings(jobs, function(...) c(save_result(...), repeated = TRUE))
  expect_identical(lengths(second), c(3L, 4L, 3L, 3L))
  expect_length(dir(file.path(out_dir, "recordings")), 8)
})

test_that("long work starts workers of its own, and leaves no plan behind", {
  skip_on_cran()
  pids <- callr::r(function(jobs, save_result) {
    options(avnode.threads = 2)
    internal <- asNamespace("avnode")
    unlockBinding("min_shared_work_s", internal)
    internal$min_shared_work_s <- 0
    results <- internal$run_recordings(jobs, save_result)
    planned <- internal$has_own_plan()
    future::plan(future::multisession, workers = 2)
    on.exit(future::plan(future::sequential))
    list(
      own = Sys.getpid(), used = vapply(results, `[[`, 0L, "pid"),
      planned = c(planned, internal$has_own_plan())
    )
  }, list(sheet_jobs(local_cohort_folder()), `environment<-`(save_result, globalenv())))
  expect_length(setdiff(pids$used, pids$own), 2)
  expect_identical(pids$planned, c(FALSE, TRUE))
})

test_that("a worker with another version is refused before it does any work", {
  jobs <- sheet_jobs(local_cohort_folder(), "0.0.1")
  expect_error(run_recordings(jobs, stop), "not\\s+0.0.1", class = "avnode_error_version")
})

test_that("files that a worker cannot write come back with its result, and are saved", {
  job <- sheet_jobs(file.path(withr::local_tempdir(), "out"))[[1]]
  globals <- list(analyse_and_save = analyse_and_save, job = job, save_result = save_result)
  job$future <- future::future(
    analyse_and_save(job, save_result, 1), globals = globals, seed = NULL
  )
  expect_match(names(future::value(job$future)$unsaved)[2], "result.rds$")
  expect_warning(result <- job_result(job), class = "avnode_warning_file")
  expect_identical(result$file, "1.txt")
  dir.create(dirname(job$checkpoint), recursive = TRUE)
  expect_identical(expect_silent(job_result(job)), read_checkpoint(job))
  expect_identical(readRDS(file.path(job$out_dir, job$files[["track"]])), "track")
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
