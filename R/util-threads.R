# How many threads the C code may use.

# How many cores avnode may keep busy, with threads or with processes.
available_threads <- function() {
  check_number(
    getOption("avnode.threads") %||% min(available_cores(), openmp_limits()), 1, 1024,
    whole = TRUE, arg = "options(avnode.threads)"
  )
}

# Without the option, parallelly runs Slurm's scontrol at every call, wherever that is installed,
# and warns if no cluster answers.
available_cores <- function() {
  withr::local_options(parallelly.slurm_expand_nodelist.manual = TRUE)
  parallelly::availableCores()
}

# What a cluster or the user has set. In a list such as "4,2", the first is for the outermost loop.
# Like OpenMP itself, this passes over a value that is no count.
openmp_limits <- function() {
  limits <- trimws(sub(",.*", "", Sys.getenv(c("OMP_NUM_THREADS", "OMP_THREAD_LIMIT"))))
  as.numeric(grep("^0*[1-9][0-9]*$", limits, value = TRUE))
}

engine_threads <- function() {
  threads <- available_threads()
  # GNU OpenMP hangs in a forked child if any package in the parent has used it. threads.c notices
  # only the forks made after avnode was loaded.
  if (threads == 1 || parallelly::isForkedChild()) {
    return(1)
  }
  if (!.Call(C_has_openmp)) {
    inform_one_thread()
    return(1)
  }
  threads
}

# This concerns the installation and not a result, so it lacks the class that reports collect.
inform_one_thread <- local({
  said <- FALSE
  function() {
    if (said) {
      return(invisible())
    }
    said <<- TRUE
    cli::cli_inform(c(
      "avnode uses one thread, because it was built without OpenMP. The results are the same.",
      i = "For more, install OpenMP and then avnode again. On a Mac, see
           {.url https://mac.r-project.org/openmp/}.",
      i = "A long study uses several cores without it, through worker processes."
    ), class = "avnode_message_one_thread")
  }
})
