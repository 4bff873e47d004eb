# Usage: check-reports.R SCRIPT PAGE REPORT...
# Writes a PAGE that holds each report in a frame of each width, and the SCRIPT that judges them.
# Frames are used because Chromium makes no window as narrow as a telephone.
args <- commandArgs(trailingOnly = TRUE)
tags <- htmltools::tags
frames <- lapply(args[-(1:2)], function(path) {
  report <- paste(readLines(path, encoding = "UTF-8"), collapse = "\n")
  lapply(c(1100, 400), function(width) {
    tags$iframe(title = basename(dirname(path)), width = width, height = 800, srcdoc = report)
  })
})
script <- htmltools::HTML(paste(readLines(args[1]), collapse = "\n"))
page <- htmltools::doRenderTags(tags$body(frames, tags$script(script)))
writeLines(c("<!DOCTYPE html><meta charset='utf-8'>", page), args[2], useBytes = TRUE)
