# Runs av_analyse() on a recording, or on a simulated day.
library(avnode)
options(rlang_backtrace_on_error = "none")

args <- commandArgs(trailingOnly = TRUE)
is_option <- grepl("^--[a-z_]+=", args)
paths <- args[!is_option]
if (length(paths) > 2 || any(startsWith(paths, "-"))) {
  stop("Usage: tools/run [FILE [OUT_DIR]] [--afr=HZ] [--ARGUMENT=VALUE]...", call. = FALSE)
}
arguments <- lapply(sub("^[^=]*=", "", args[is_option]), utils::type.convert, as.is = TRUE)
names(arguments) <- sub("^--([^=]*)=.*", "\\1", args[is_option])
out_dir <- c(paths[-1], file.path("avnode-results", format(Sys.time(), "%Y%m%d-%H%M%S")))[1]

set.seed(1)
if (length(paths) == 0) {
  message("No file given: analysing a simulated 24-hour recording.")
  paths <- file.path(tempdir(), "simulated-day.txt")
  writeLines(as.character(av_example_day(start = "09:00")$rr), paths)
  arguments <- utils::modifyList(list(afr = 6, start = "09:00"), arguments)
}
print(do.call("av_analyse", c(list(paths[1], out_dir), arguments)))
message("The results are in ", out_dir)
