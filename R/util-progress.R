# Progress bars. As with messages, an interrupt waits while cli is at work.

# A progress bar that closes with the function that asks for it. cli's way of closing one, like
# withr::defer(), can take 60 ms to compile each time that R has started.
local_progress_bar <- function(label, total, env = caller_env()) {
  bar <- suspendInterrupts(
    cli::cli_progress_bar(label, total = total, .auto_close = FALSE, .envir = env)
  )
  close <- bquote(suspendInterrupts(cli::cli_progress_done(.(bar), result = "auto")))
  do.call(on.exit, list(close, add = TRUE), envir = env)
  bar
}

# Moves a `bar` on by `inc` steps, or to the step `set`.
advance_bar <- function(bar, inc = NULL, set = NULL) {
  suspendInterrupts(cli::cli_progress_update(inc, set, id = bar))
}

# As lapply(), with a progress bar.
lapply_with_bar <- function(x, label, f) {
  bar <- local_progress_bar(label, length(x))
  lapply(x, function(element) {
    value <- f(element)
    advance_bar(bar)
    value
  })
}
