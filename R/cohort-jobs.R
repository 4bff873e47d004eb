# Spreads a cohort's recordings over the user's future plan.

# The first and the longest pause, in s, before a job is asked whether it has ended. Each pause is
# twice the last. Asking a worker costs nothing, but a cluster's scheduler serves all of its users.
poll_pauses_s <- list(worker = c(0.05, 0.05), scheduler = c(4, 300))

# How often the folder is looked at for finished recordings, in s.
poll_folder_s <- c(worker = 0.05, scheduler = 0.5)

# A result for each row, from its checkpoint or from `analyse(row, key, out_dir, threads)` on a
# worker. A recording that fails has the result `list(error = )`.
run_recordings <- function(rows, settings, out_dir, analyse) {
  n_workers <- future::nbrOfWorkers()
  # A worker counts its own cores. Only a plan with one worker gets all of this process's.
  threads <- if (n_workers == 1) getOption("avnode.threads")
  results <- vector("list", nrow(rows))
  waiting <- seq_len(nrow(rows))
  running <- list()
  on.exit(cancel_jobs(running))
  bar <- local_progress_bar("Recordings", nrow(rows))

  while (length(waiting) + length(running) > 0) {
    if (length(waiting) > 0 && length(running) < n_workers) {
      job <- new_job(waiting[1], rows[waiting[1], ], settings, out_dir)
      waiting <- waiting[-1]
      stored <- read_checkpoint(job$checkpoint, job$key)
      if (is.null(stored)) {
        running <- c(running, list(start_job(job, analyse, threads)))
      } else {
        results[[job$index]] <- stored
      }
    }
    running <- lapply(running, poll_job)
    ended <- vapply(running, `[[`, NA, "ended")
    for (job in running[ended]) results[[job$index]] <- job_result(job)
    running <- running[!ended]
    # Ctrl-C while cli draws the bar would end in an error of cli's own.
    n_done <- nrow(rows) - length(waiting) - length(running)
    suspendInterrupts(cli::cli_progress_update(set = n_done, id = bar))
    must_wait <- length(running) > 0 && (length(waiting) == 0 || length(running) >= n_workers)
    if (must_wait) Sys.sleep(poll_folder_s[[running[[1]]$polled]])
  }
  results
}

new_job <- function(index, row, settings, out_dir) {
  checkpoint <- checkpoint_path(row, out_dir, "result")
  list(
    index = index, row = row, key = recording_key(row, settings), version = settings$version,
    out_dir = out_dir, checkpoint = checkpoint, saved_at = file.mtime(checkpoint), ended = FALSE
  )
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
    return(read_checkpoint(job$checkpoint, job$key) %||% list(error = paste(
      "Its job did not finish; the same call will try it again.", plain_message(outcome)
    )))
  }
  if (outcome$status == "interrupted") rlang::interrupt()
  if (outcome$status == "other version") {
    abort_avnode("version", c(
      "A worker on {.val {outcome$host}} has avnode {outcome$version}, not {job$version}.",
      i = "Versions estimate differently. Install the same one everywhere, restart R and its
        workers, and run this call again. Finished recordings are kept."
    ), call = NULL)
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
  if (!identical(version, job$version)) {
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
  result <- analyse(job$row, job$key, scratch, threads)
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
