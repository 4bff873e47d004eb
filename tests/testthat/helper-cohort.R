# Trends in which the drug adds 40 to the mesor of `a` and takes 15 from its amplitude, and leaves
# `b`, which is in antiphase, alone.
planted_trends <- function(n = 20) {
  trends <- expand.grid(hour = 0:23, treatment = c("baseline", "drug"), patient = seq_len(n))
  drug <- trends$treatment == "drug"
  own <- function(sd) stats::rnorm(n, 0, sd)[trends$patient]
  wave <- cos(pi * (trends$hour - 4 - own(2)) / 12)
  draw <- function(mesor, amplitude) {
    300 + own(30) + drug * (mesor + own(8)) + (50 + own(8) + drug * (amplitude + own(4))) * wave +
      stats::rnorm(nrow(trends), 0, 8)
  }
  data.frame(trends, a = draw(40, -15), b = 600 - draw(0, 0))
}

# A folder with short simulated recordings and a sheet that lists them. Returns the sheet's path.
cohort_sheet <- function(patients = c("007", "=1+1"), env = parent.frame()) {
  dir <- withr::local_tempdir(.local_envir = env)
  rows <- expand.grid(Treatment = c("baseline", "drug"), Patient = patients)
  rows$File <- paste0(seq_len(nrow(rows)), ".txt")
  withr::with_seed(1, for (file in rows$File) {
    writeLines(format(av_example_day(0.15)$rr), file.path(dir, file))
  })
  utils::write.csv2(cbind(rows, AFR = 5.5), file.path(dir, "sheet.csv"), row.names = FALSE)
  file.path(dir, "sheet.csv")
}
