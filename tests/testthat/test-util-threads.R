test_that("a forked child runs after the parent has used threads", {
  skip_on_os("windows")
  run <- function(...) sweep_on(NULL, 2, av_params(), atrial_poisson(8), 100)
  expected <- run()
  expect_identical(parallel::mclapply(1:2, run, mc.cores = 2)[[2]], expected)
})

test_that("a child that is the first to load avnode runs after another package has used threads", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  got <- callr::r(function() {
    options(avnode.threads = 2)
    data.table::setDTthreads(2, throttle = 1)
    data.table::setorder(data.table::data.table(x = stats::runif(1e5)), "x")
    stopifnot(!isNamespaceLoaded("avnode"))
    child <- parallel::mcparallel({
      set.seed(1)
      avnode::av_sweep(avnode::av_params(), avnode::atrial_poisson(8), 100, metrics = "rmssd")
    })
    result <- parallel::mccollect(child, wait = FALSE, timeout = 60)
    if (is.null(result)) tools::pskill(child$pid, tools::SIGKILL)
    result[[1]]
  })
  expect_identical(got$rmssd, sweep_on(NULL, 2, av_params(), atrial_poisson(8), 100)$rmssd)
})

test_that("a build without OpenMP says once that it uses one thread, and others say nothing", {
  skip_if_not_installed("callr")
  said <- callr::r(function() {
    options(avnode.threads = 2)
    said <- character()
    note <- function(message) said <<- c(said, conditionMessage(message))
    simulate <- function() avnode::av_sweep(avnode::av_params(), avnode::atrial_poisson(8), 100)
    for (i in 1:2) withCallingHandlers(simulate(), message = note)
    said
  })
  expect_identical(grepl("one thread.*install OpenMP", said), rep(TRUE, !.Call(C_has_openmp)))
})

test_that("the default keeps to OpenMP's variables, and the option overrules them", {
  threads <- function(number, limit = NA, option = NULL) {
    withr::local_options(avnode.threads = option)
    withr::local_envvar(OMP_NUM_THREADS = number, OMP_THREAD_LIMIT = limit)
    unname(available_threads())
  }
  for (number in c("1", " 1 ", "1,4")) expect_equal(threads(number), 1)
  expect_equal(threads("8", limit = "1"), 1)
  for (number in c("", "0", "-1", "many", "100000")) expect_equal(threads(number), threads(NA))
  expect_equal(threads("1", option = 3), 3)
})

test_that("counting the cores does not run Slurm's tools", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  scontrol <- file.path(folder, "scontrol")
  writeLines(c("#!/bin/sh", 'touch "$0.ran"', "exit 1"), scontrol)
  Sys.chmod(scontrol, "755")
  path <- paste(folder, Sys.getenv("PATH"), sep = ":")
  expect_gte(callr::r(\() avnode:::available_threads(), env = c(PATH = path)), 1)
  expect_identical(dir(folder), "scontrol")
})
