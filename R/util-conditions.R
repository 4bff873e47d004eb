# Classed conditions, and progress bars.
#
# cli keeps a stack of styles while it formats. Ctrl-C at that moment leaves the stack half built,
# and ends in an error of cli's own in place of the interrupt. So interrupts wait for cli.

# Raises an error of class `avnode_error_<kind>` and `avnode_error`.
abort_avnode <- function(kind, message, ..., .envir = parent.frame()) {
  class <- c(paste0("avnode_error_", kind), "avnode_error")
  suspendInterrupts(
    cli::cli_abort(message, class = class, ..., call = user_call(), .envir = .envir)
  )
}

# The frame of the export or method that the user called, or NULL. This goes from caller to caller
# and not down the stack, so in `av_fit(read_rr(path))` an error of the reader names the reader.
user_call <- function() {
  exports <- getNamespaceExports(topenv())
  callers <- sys.parents()
  frame <- sys.nframe()
  found <- NULL
  while (frame > 0) {
    env <- sys.frame(frame)
    is_public <- rlang::env_has(env, ".Generic") || rlang::is_call(sys.call(frame), exports)
    if (is_public && identical(environment(sys.function(frame)), topenv())) found <- env
    frame <- if (callers[frame] < frame) callers[frame] else 0
  }
  found
}

warn_avnode <- function(kind, message, .envir = parent.frame()) {
  class <- c(paste0("avnode_warning_", kind), "avnode_warning")
  suspendInterrupts(cli::cli_warn(message, class = class, .envir = .envir))
}

inform_avnode <- function(kind, message, .envir = parent.frame()) {
  class <- c(paste0("avnode_message_", kind), "avnode_message")
  suspendInterrupts(cli::cli_inform(message, class = class, .envir = .envir))
}

# Called by r_check_status() in C.
abort_status <- function(status) {
  message <- switch(status,
    memory = "There is not enough memory for this computation.",
    runaway = c(
      "The simulation passed its bound on work.",
      i = "Impulses multiply without end when refractory periods are far shorter than delays."
    ),
    truncated = "The data end in the middle of a record."
  )
  abort_avnode(status, message)
}

plain_message <- function(condition) {
  trimws(gsub("\\s+", " ", suspendInterrupts(cli::ansi_strip(conditionMessage(condition)))))
}

# The `value` of `code`, and the package's messages and warnings on the way as `notes`.
collect_notes <- function(code, muffle = TRUE) {
  notes <- character()
  note <- function(condition) {
    notes <<- c(notes, plain_message(condition))
    if (muffle) rlang::cnd_muffle(condition)
  }
  value <- withCallingHandlers(code, avnode_message = note, avnode_warning = note)
  list(value = value, notes = notes)
}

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
