# Runs av_analyse(), av_cohort(), av_tilt(), av_check() or av_view() for tools/run, which puts "="
# before each argument.
library(avnode)
internal <- asNamespace("avnode")
options(rlang_backtrace_on_error = "none", warn = 1)

list_options <- c("leads", "covariates", "normal", "limits")
text_options <- c(
  "baseline", "covariates", "normal", "start", "edits", "periods", "treatment", "id"
)

# A larger file is a recording, and is not read twice to find that out.
max_sheet_bytes <- 2^22

option_value <- function(name, text) {
  if (name %in% list_options && nzchar(text)) text <- strsplit(text, ",", fixed = TRUE)[[1]]
  is_text <- name %in% text_options || identical(text, "")
  if (is_text) text else utils::type.convert(text, as.is = TRUE)
}

# A sheet is told from a recording by its column `file`, which names several recordings or a person.
# A table of beats may have such a column too, with its own name in every row.
entry_point <- function(path) {
  if (dir.exists(path)) {
    return("av_cohort")
  }
  # Under another name than `patient`, the column is not found by a heading as vague as "id".
  columns <- list(
    file = NULL, subject = c("patient", "patient id", "subject id"), treatment = NULL,
    position = NULL
  )
  sheet <- tryCatch(
    if (file.size(path) < max_sheet_bytes) {
      suppressMessages(internal$read_sheet(path, columns, "file"))
    },
    error = identity
  )
  if (inherits(sheet, "error")) {
    # A faulty sheet is refused as a sheet.
    top <- if (inherits(sheet, "avnode_error_manifest")) {
      suppressMessages(internal$read_text_lines(path))[1]
    }
    if (any(grepl("\\bfile\\b", internal$fold_case(top)))) stop(sheet)
    return("av_analyse")
  }
  found <- names(attr(sheet, "headings"))
  one_file <- length(found) == 1 && NROW(sheet) > 1 && all(sheet$file == sheet$file[1])
  if (is.null(sheet) || one_file) {
    return("av_analyse")
  }
  if ("position" %in% found) "av_tilt" else "av_cohort"
}

args <- substring(commandArgs(trailingOnly = TRUE), 2)
args[args == "--overwrite"] <- "--overwrite=TRUE"
viewing <- any(grepl("^--view(=|$)", args))
checking <- any(grepl("^--check(=|$)", args))
args <- sub("^--(view|check)=", "", args[!args %in% c("--view", "--check")])
# An option may be followed by its value after a space.
has_value <- c(!startsWith(args[-1], "--"), FALSE)
spaced <- which(grepl("^--[a-z][a-z_-]*$", args, perl = TRUE) & has_value[seq_along(args)])
args[spaced] <- paste0(args[spaced], "=", args[spaced + 1])
args <- args[!seq_along(args) %in% (spaced + 1)]

is_option <- grepl("^--[a-z][a-z_-]*=", args, perl = TRUE)
paths <- args[!is_option]
if (length(paths) > 2 || any(startsWith(paths, "-"))) {
  stop("Give at most a file and a folder, and options as --NAME=VALUE. See --help.", call. = FALSE)
}
option_names <- chartr("-", "_", sub("^--([^=]*)=.*", "\\1", args[is_option]))
arguments <- Map(option_value, option_names, sub("^[^=]*=", "", args[is_option]))

if (checking) {
  if (length(paths) == 0 || entry_point(paths[1]) == "av_analyse") {
    stop("--check needs a sheet with a column file, or a folder of recordings.", call. = FALSE)
  }
  print(do.call("av_check", c(as.list(paths), arguments)))
  quit(save = "no")
}

set.seed(1)
if (length(paths) == 0) {
  message("No file given: using a simulated 24-hour recording.")
  paths <- file.path(tempdir(), "simulated-day.txt")
  writeLines(as.character(av_example_day(start = "09:00")$rr), paths)
  arguments <- utils::modifyList(list(afr = 6, start = "09:00"), arguments)
}
if (viewing) {
  if (length(paths) == 2) arguments$out_dir <- paths[2]
  do.call("av_view", c(list(paths[1]), arguments))
  quit(save = "no")
}

out_dir <- c(paths[-1], file.path("avnode-results", format(Sys.time(), "%Y%m%d-%H%M%S")))[1]
entry <- if ("treatment" %in% option_names) "av_cohort" else entry_point(paths[1])
closing <- NULL
result <- withCallingHandlers(
  do.call(entry, c(list(paths[1], out_dir), arguments)),
  avnode_message_done = function(message) {
    closing <<- conditionMessage(message)
    invokeRestart("muffleMessage")
  }
)
if (!inherits(result, "rr_series")) print(if (entry == "av_cohort") summary(result) else result)
# A recording's closing message adds the measures, or says why there is no estimate.
if (entry != "av_analyse") closing <- paste("The report is", file.path(out_dir, "report.html"))
message(closing)
