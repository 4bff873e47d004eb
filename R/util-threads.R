# How many threads the C code may use.

engine_threads <- function() {
  threads <- getOption("avnode.threads") %||% parallelly::availableCores()
  check_number(threads, 1, 1024, whole = TRUE, arg = "options(avnode.threads)", call = NULL)
}
