# A progress bar that closes with the function that asks for it. cli's way of closing one, like
# withr::defer(), can take 60 ms to compile each time that R has started.
local_progress_bar <- function(label, total, env = caller_env()) {
  bar <- cli::cli_progress_bar(label, total = total, .auto_close = FALSE, .envir = env)
  close <- bquote(cli::cli_progress_done(.(bar), result = "auto"))
  do.call(on.exit, list(close, add = TRUE), envir = env)
  bar
}
