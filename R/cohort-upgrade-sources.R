# Format 2 had caveats but no verdicts, and format 1 had neither.
upgrade_cosinor <- function(x) {
  has_caveat <- nzchar(x$fixed[["caveat"]] %||% character(nrow(x$fixed)))
  x$fixed$verdict <- x$fixed[["verdict"]] %||% ifelse(has_caveat, "cannot tell", NA)
  x
}
