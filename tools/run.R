# Runs av_analyse(), av_cohort() or av_tilt() for tools/run, which puts "=" before each argument.
library(avnode)
internal <- asNamespace("avnode")
options(rlang_backtrace_on_error = "none", warn = 1)

option_value <- function(name, text) {
  if (name %in% c("leads", "covariates", "normal", "limits") && nzchar(text)) {
    text <- strsplit(text, ",", fixed = TRUE)[[1]]
  }
  is_text <- name %in% c("baseline", "covariates", "normal", "start") || identical(text, "")
  if (is_text) text else utils::type.convert(text, as.is = TRUE)
}

# A sheet is told from a recording by its columns.
entry_point <- function(path) {
  columns <- tryCatch(
    {
      lines <- if (internal$is_text_file(path)) internal$first_lines(path)
      header <- c("patient", "treatment", "position", "file")
      table <- suppressMessages(internal$read_table(path, header = header, lines = lines))
      tolower(trimws(names(table)))
    },
    error = function(error) NULL,
    warning = function(warning) NULL
  )
  if (!"file" %in% columns || !any(c("patient", "treatment", "position") %in% columns)) {
    return("av_analyse")
  }
  if ("position" %in% columns) "av_tilt" else "av_cohort"
}

args <- substring(commandArgs(trailingOnly = TRUE), 2)
args[args == "--overwrite"] <- "--overwrite=TRUE"
is_option <- grepl("^--[a-z][a-z_-]*=", args)
paths <- args[!is_option]
if (length(paths) > 2 || any(startsWith(paths, "-"))) {
  stop("Give at most a file and a folder, and options as --NAME=VALUE. See --help.", call. = FALSE)
}
option_names <- chartr("-", "_", sub("^--([^=]*)=.*", "\\1", args[is_option]))
arguments <- Map(option_value, option_names, sub("^[^=]*=", "", args[is_option]))
out_dir <- c(paths[-1], file.path("avnode-results", format(Sys.time(), "%Y%m%d-%H%M%S")))[1]

set.seed(1)
if (length(paths) == 0) {
  message("No file given: analysing a simulated 24-hour recording.")
  paths <- file.path(tempdir(), "simulated-day.txt")
  writeLines(as.character(av_example_day(start = "09:00")$rr), paths)
  arguments <- utils::modifyList(list(afr = 6, start = "09:00"), arguments)
}
result <- suppressMessages(
  do.call(entry_point(paths[1]), c(list(paths[1], out_dir), arguments)),
  classes = "avnode_message_done"
)
print(if (inherits(result, "av_cohort")) summary(result) else result)
message("The report is ", file.path(out_dir, "report.html"))
