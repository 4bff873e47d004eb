# Makes R's three warnings of partial matching fail the test in which they arise, if they arise in
# the package or its tests. Those of other packages are dropped.
#
# A calling handler would come too late, after the handlers of the code under test. So the function
# through which R signals such warnings is wrapped while the tests run, though never on CRAN.
# R 4.5 signals those of arguments and attributes in another way, so there they stay warnings.

# The package and its tests as one string without spaces.
own_code <- once(function() {
  functions <- lapply(as.list(asNamespace("avnode")), function(x) if (is.function(x)) deparse(x))
  tests <- lapply(list.files(test_path(), "[.]R$", full.names = TRUE), readLines)
  gsub("[ \t]", "", paste(unlist(c(functions, tests)), collapse = ";"), useBytes = TRUE)
})

# An argument is evaluated in the frame of whichever function needs it, so the frame does not show
# who wrote it. The text of the call does.
is_own_call <- function(call) {
  if (!is.call(call) || "..." %in% all.names(call)) {
    return(FALSE)
  }
  text <- gsub(" ", "", deparse1(call), fixed = TRUE)
  pattern <- if (identical(call[[1]], quote(`$`))) {
    paste0("(?<![\\w.$])\\Q", text, "\\E(?![\\w.])")
  } else {
    paste0("\\Q", sub("^[^(]*", "", text), "\\E") # dispatch changes the function's name
  }
  grepl(pattern, own_code(), perl = TRUE, useBytes = TRUE)
}

# Whether the innermost function, apart from those that only pass a call on, is ours.
is_own_frame <- function(frame) {
  passes_on <- function(f) {
    any(vapply(c(do.call, lapply, vapply, sapply, mapply, Map), identical, NA, f)) ||
      (!is.primitive(f) && isTRUE(utils::isS3stdGeneric(f)))
  }
  while (frame > 1 && passes_on(sys.function(frame))) frame <- frame - 1
  environmentName(topenv(environment(sys.function(frame)))) == "avnode"
}

# Without the class "error", no tryCatch() in the code under test can swallow the failure.
fail_partial_match <- function(message, call) {
  failure <- new_expectation("failure", paste0(message, " in `", deparse(call)[1], "`"))
  class(failure) <- setdiff(class(failure), "error")
  exp_signal(failure)
}

forbid_partial_matching <- function(env) {
  signal_warning <- base::.signalSimpleWarning
  replace_signal <- function(f) {
    unlockBinding(".signalSimpleWarning", baseenv())
    assign(".signalSimpleWarning", f, baseenv())
    lockBinding(".signalSimpleWarning", baseenv())
  }
  replace_signal(function(msg, call) {
    if (!grepl("^partial (argument )?match of", msg, useBytes = TRUE)) {
      return(signal_warning(msg, call))
    }
    if (is_own_frame(sys.nframe() - 1) || is_own_call(call)) fail_partial_match(msg, call)
  })
  withr::defer(replace_signal(signal_warning), env)
  withr::local_options(
    warnPartialMatchArgs = TRUE, warnPartialMatchAttr = TRUE, warnPartialMatchDollar = TRUE,
    .local_envir = env
  )
}

if (identical(Sys.getenv("NOT_CRAN"), "true")) {
  own_code() # while the working directory is still that of the tests
  forbid_partial_matching(teardown_env())
}
