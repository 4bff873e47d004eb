# tools/harden adds this file to its build of the package. It masks .Call(), so that the first two
# calls of each routine collect garbage at every allocation, which exposes a missing PROTECT.
tortured <- new.env()

.Call <- function(routine, ...) { # nolint: object_name_linter.
  list(...) # the arguments are evaluated before the torture begins
  n_calls <- tortured[[routine$name]]
  if (length(n_calls) < 2) {
    tortured[[routine$name]] <- c(n_calls, TRUE)
    cat(routine$name, "\n", sep = "", file = Sys.getenv("AVNODE_TORTURE_LOG"), append = TRUE)
    on.exit(gctorture(FALSE))
    gctorture(TRUE)
  }
  base::.Call(routine, ...)
}

# A condition raised from C runs R code, which would take minutes under torture.
abort_status <- local({
  raise <- abort_status
  function(status) {
    gctorture(FALSE)
    raise(status)
  }
})
