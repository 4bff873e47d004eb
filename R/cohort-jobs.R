# Spreads a cohort's recordings over worker processes: those of the user's future plan, or else its
# own.

# The first and the longest pause, in s, before a job is asked whether it has ended. Each pause is
# twice the last. Asking takes time from the workers, and a cluster's scheduler serves all its
# users.
poll_pauses_s <- list(worker = c(0.02, 1), scheduler = c(4, 300))

# How often the folder is looked at for finished recordings, in s.
poll_folder_s <- c(worker = 0.03, scheduler = 0.5)

# Starting workers takes about 2 s, so they are started only for more work than this, in s.
min_shared_work_s <- 8

# About how much of a file of beats is analysed in a second.
analysed_bytes_per_s <- 2e5

# Each worker needs up to 300 MB for a day. Further cores go to their threads.
max_own_workers <- 4

# A new_recording_result() for each of the `jobs`, from its files or else from
# `analyse(job, scratch, threads)` on a worker, which writes the job's files under `scratch`.
run_recordings <- function(jobs, analyse) {
  results <- lapply(jobs, read_checkpoint)
  waiting <- which(lengths(results) == 0)
  bar <- local_progress_bar("Recordings", length(waiting))
  # A worker counts its own cores. Only a plan with one worker gets all of this process's.
  threads <- if (future::nbrOfWorkers() == 1) getOption("avnode.threads")
  # Without a plan, recordings are analysed here until their size or pace shows that workers pay.
  bytes <- vapply(jobs, \(job) file.size(job$source$path), 0)
  n_here <- 0
  began <- Sys.time()
  while (length(waiting) > 0 && !has_own_plan()) {
    pace <- as.numeric(Sys.time() - began, units = "secs") / max(n_here, 1)
    work_s <- max(pace * length(waiting), sum(bytes[waiting], na.rm = TRUE) / analysed_bytes_per_s)
    n_workers <- min(available_threads(), max_own_workers, length(waiting))
    if (n_workers > 1 && work_s > min_shared_work_s) {
      if (local_workers(n_workers)) threads <- available_threads() %/% n_workers
      break
    }
    results[waiting[1]] <- run_jobs(jobs[waiting[1]], analyse, threads, bar)
    waiting <- waiting[-1]
    n_here <- n_here + 1
  }
  results[waiting] <- run_jobs(jobs[waiting], analyse, threads, bar)
  results
}

# Whether the user has chosen a plan. Current versions of future record the same call for their
# default as for a sequential plan that was asked for, so there that counts as none.
has_own_plan <- function() {
  plan <- future::plan("next")
  by_default <- c("NULL", "plan(sequential)")
  !inherits(plan, "sequential") || !deparse1(attr(plan, "call", exact = TRUE)) %in% by_default
}

# Starts `n` workers on this computer, which end with the function that asks for them. Returns
# whether they run this very package. If not, as where R may open no port, the work stays here.
local_workers <- function(n, env = caller_env()) {
  before <- future::plan("list")
  restore <- function() future::plan(before, .call = NULL)
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = env)
  home <- getNamespaceInfo("avnode", "path")
  started <- tryCatch(error = function(error) FALSE, {
    libraries <- unique(c(dirname(home), .libPaths()))
    withr::with_preserve_seed(suppressWarnings(
      future::plan(future::multisession, workers = n, rscript_libs = libraries)
    ))
    found <- future::futureCall(find.package, list("avnode"), globals = FALSE, seed = NULL)
    identical(normalizePath(future::value(found)), normalizePath(home))
  })
  if (!started) restore()
  started
}

run_jobs <- function(jobs, analyse, threads, bar) {
  n_workers <- future::nbrOfWorkers()
  results <- vector("list", length(jobs))
  waiting <- seq_along(jobs)
  running <- list()
  on.exit(cancel_jobs(running))
  while (length(waiting) + length(running) > 0) {
    if (length(waiting) > 0 && length(running) < n_workers) {
      job <- c(jobs[[waiting[1]]], index = waiting[1])
      waiting <- waiting[-1]
      running <- c(running, list(start_job(job, analyse, threads)))
    }
    is_asked <- any(vapply(running, \(job) job$ended || Sys.time() >= job$ask_at, NA))
    running <- lapply(running, poll_job)
    ended <- vapply(running, `[[`, NA, "ended")
    for (job in running[ended]) results[[job$index]] <- job_result(job)
    running <- running[!ended]
    if (is_asked || any(ended)) advance_bar(bar, sum(ended))
    must_wait <- length(running) > 0 && (length(waiting) == 0 || length(running) >= n_workers)
    if (must_wait) Sys.sleep(poll_folder_s[[running[[1]]$polled]])
  }
  results
}

# `source` is from recording_sources(). Once the job has started, it also has the fields of
# start_job() and pause_job().
new_job <- function(source, settings, out_dir) {
  files <- stored_files(source, settings)
  checkpoint <- file.path(out_dir, files[["result"]])
  list(
    source = source, settings = settings[c("uncertainty", "reports", "version")], files = files,
    out_dir = out_dir, checkpoint = checkpoint, saved_at = file.mtime(checkpoint),
    vector_path = getOption("avnode.path"), ended = FALSE
  )
}

# The job's stored result, or NULL if that or one of the files that go with it is missing.
read_checkpoint <- function(job) {
  result <- read_stored(job$checkpoint)
  if (!is.list(result)) {
    return(NULL)
  }
  if (!job$settings$reports) result$files <- result$files[names(result$files) != "report"]
  needed <- c(result$files, if (job$settings$reports) job$files["report"])
  if (all(needed %in% result$files & file.exists(file.path(job$out_dir, needed)))) result
}

# Adds the job's `future`, and what is `polled` to learn its state: "worker" or "scheduler". A job
# that cannot start ends with a `failure`.
start_job <- function(job, analyse, threads) {
  future <- tryCatch(error = identity, future::futureCall(
    on_worker, list(job, analyse, threads),
    packages = "avnode", globals = FALSE, seed = NULL
  ))
  if (inherits(future, "error")) {
    return(utils::modifyList(job, list(ended = TRUE, failure = future)))
  }
  job$future <- future
  job$polled <- if (inherits(future, "BatchtoolsFuture")) "scheduler" else "worker"
  pause_job(job, if (job$polled == "worker") 0 else poll_pauses_s$scheduler[1])
}

pause_job <- function(job, seconds) {
  limits <- poll_pauses_s[[job$polled]]
  job$ask_at <- Sys.time() + seconds
  job$next_pause <- min(max(2 * seconds, limits[1]), limits[2])
  job
}

# The job, with whether it has `ended`. A new checkpoint shows that it is about to, however long it
# has waited in a queue, so the pauses start again.
poll_job <- function(job) {
  if (job$ended) {
    return(job)
  }
  saved_at <- file.mtime(job$checkpoint)
  if (!identical(saved_at, job$saved_at)) {
    job$saved_at <- saved_at
    job <- pause_job(job, 0)
  }
  if (Sys.time() < job$ask_at) {
    return(job)
  }
  # A worker that has died may raise its error here, and does so again when its value is taken.
  job$ended <- tryCatch(future::resolved(job$future, timeout = 0.01), error = function(error) TRUE)
  pause_job(job, job$next_pause)
}

# The result of a job that has ended. Cancelled jobs raise errors of many classes.
job_result <- function(job) {
  outcome <- job[["failure"]] %||% tryCatch(future::value(job$future), error = identity)
  if (inherits(outcome, "error")) {
    in_this_process <- inherits(job[["future"]], "UniprocessFuture")
    if (in_this_process && inherits(outcome, "FutureInterruptError")) rlang::interrupt()
    return(read_checkpoint(job) %||% new_recording_result("failed", paste(
      "Its job did not finish; the same call will try it again.",
      without_folders(plain_message(outcome), c(job$out_dir, file.path(getwd(), ".")))
    )))
  }
  if (outcome$status == "interrupted") rlang::interrupt()
  if (outcome$status == "other version") {
    abort_avnode("version", c(
      "A worker on {.val {outcome$host}} has avnode {outcome$version}, not
        {job$settings$version}.",
      i = "Versions estimate differently. Install the same one everywhere, restart R and its
        workers, and run this call again. Finished recordings are kept."
    ))
  }
  if (length(save_files(outcome$unsaved, job$out_dir)) > 0) {
    warn_avnode("file", "Cannot save {.file {job$checkpoint}}, so this recording will be analysed
      again if the cohort is resumed.")
  }
  outcome$result
}

# This function is sent to the worker whole, but what it calls is the worker's own avnode. So it
# uses base R alone until it knows the version.
on_worker <- function(job, analyse, threads) {
  version <- unname(getNamespaceVersion("avnode"))
  if (!identical(version, job$settings$version)) {
    return(list(status = "other version", version = version, host = Sys.info()[["nodename"]]))
  }
  # From version 1.40, future turns Ctrl-C into a failure like a worker's crash. So it is caught
  # before future sees it, and raised again by job_result().
  tryCatch(
    analyse_and_save(job, analyse, threads),
    interrupt = function(condition) list(status = "interrupted")
  )
}

# The files are made in the worker's temporary folder. Those that it cannot put in the cohort's
# folder travel back with the result. The checkpoint is saved only once the others are.
analyse_and_save <- function(job, analyse, threads) {
  scratch <- withr::local_tempdir()
  dir.create(file.path(scratch, "recordings"))
  result <- analyse(job, scratch, threads)
  names <- dir(scratch, recursive = TRUE)
  names <- names[order(basename(names) == basename(job$checkpoint))] # the checkpoint comes last
  files <- lapply(file.path(scratch, names), \(path) readBin(path, "raw", file.size(path)))
  unsaved <- save_files(stats::setNames(files, names), job$out_dir)
  list(status = "done", result = result, unsaved = unsaved)
}

# Saves `files`, raw vectors named by their paths in `out_dir`, up to the first that fails. Returns
# that one and the rest. A full disk gives only a warning.
save_files <- function(files, out_dir) {
  for (name in names(files)) {
    # Leaving at a warning would leak the connection, so it is noted and the write fails by itself.
    warned <- FALSE
    write <- function(to) {
      withCallingHandlers(writeBin(files[[name]], to), warning = function(condition) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      })
      if (warned) stop("The file is incomplete.")
    }
    failure <- tryCatch(
      write_atomically(file.path(out_dir, name), write), error = identity, warning = identity
    )
    if (inherits(failure, "condition")) break
    files[[name]] <- NULL
  }
  files
}

# Older versions of future cannot stop a worker, which then finishes and saves its recording.
cancel_jobs <- function(jobs) {
  futures <- lapply(Filter(function(job) !job$ended, jobs), `[[`, "future")
  if (length(futures) > 0 && "cancel" %in% getNamespaceExports("future")) {
    getExportedValue("future", "cancel")(futures)
  }
}
