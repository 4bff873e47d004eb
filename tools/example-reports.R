# Usage: example-reports.R FOLDER
# Writes one report of each kind from simulated data, with long and awkward names.
library(avnode)
options(cli.progress_show_after = Inf)
set.seed(1)
folder <- commandArgs(trailingOnly = TRUE)[1]
example <- function(...) system.file("extdata", ..., package = "avnode")
awkward <- function(name) paste0(name, "_<b>&_", strrep("a_long_name_", 5))

suppressMessages({
  day <- file.path(tempdir(), paste0(awkward("day"), ".txt"))
  writeLines(format(av_example_day()$rr), day)
  av_analyse(day, file.path(folder, "day"), afr = 6, start = "09:00", step = 1200)

  ecg <- av_example_ecg(minutes = 5)
  path <- file.path(tempdir(), "ecg.csv")
  utils::write.csv(round(as.matrix(ecg), 3), path, row.names = FALSE)
  av_analyse(path, file.path(folder, "ecg"), rate_hz = ecg$rate_hz)

  # Whole days, so that the report has its 24-hour curves.
  sheet <- expand.grid(treatment = c("baseline", "calcium channel blocker"), patient = 1:3)
  sheet <- data.frame(
    patient = awkward(sheet$patient), treatment = sheet$treatment, afr = 6, start = "09:00",
    file = file.path(tempdir(), paste0(seq_len(nrow(sheet)), ".txt"))
  )
  for (i in seq_len(nrow(sheet))) {
    scale <- ifelse(sheet$treatment[i] == "baseline", 1, 1.15) * stats::runif(1, 0.98, 1.02)
    writeLines(format(round(scale * av_example_day()$rr)), sheet$file[i])
  }
  av_cohort(sheet, file.path(folder, "cohort"), step = 3600)

  sheet <- utils::head(utils::read.csv(example("tilt.csv")), 9)
  sheet$file <- example(sheet$file)
  sheet$patient <- awkward(sheet$patient)
  av_tilt(sheet, file.path(folder, "tilt"), n_candidates = 500)
})
