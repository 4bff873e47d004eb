# Classed conditions.
#
# cli keeps a stack of styles while it formats. Ctrl-C at that moment leaves the stack half built,
# and ends in an error of cli's own in place of the interrupt. So interrupts wait for cli.

# Raises an error of class `avnode_error_<kind>` and `avnode_error`.
abort_avnode <- function(kind, message, ..., call = caller_env(), .envir = parent.frame()) {
  class <- c(paste0("avnode_error_", kind), "avnode_error")
  suspendInterrupts(cli::cli_abort(message, class = class, ..., call = call, .envir = .envir))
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
  abort_avnode(status, message, call = NULL)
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
