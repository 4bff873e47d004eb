# Beats, ectopy and atrial rate against reference annotations, electrograms and known f-waves.
source("inst/bench/common.R")
source("tests/testthat/helper-ecg.R")
source("tests/testthat/helper-ecg-hard.R")

records <- sub("[.]dat$", "", Sys.glob(data_path(c("mitdb", "cpsc2021"), "*.dat")))
records <- c(records, data_path("wfdb-formats", "100"))
scores <- t(sapply(records, function(record) {
  ecg <- read_ecg(record)
  score_beats(ecg_beats(ecg), reference_beats(record, ecg$rate_hz))
}))
rownames(scores) <- basename(records)
print(round(100 * scores, 2))

# The mean scores of some cases, and the lowest sensitivity.
mean_scores <- function(cases) {
  scores <- sapply(cases, \(case) score_beats(case_beats(case), case$beats))
  round(100 * c(rowMeans(scores, na.rm = TRUE), lowest = min(scores["sensitivity", ])), 1)
}
mitdb <- grep("cpsc", records, value = TRUE, invert = TRUE)
print(t(sapply(c("first lead" = 1, "second lead" = 2), function(lead) {
  mean_scores(lapply(mitdb, recorded_case, lead))
})))
set.seed(1)
easy <- lapply(mitdb, recorded_case, from = 720, to = 900)
print(t(sapply(hardships, \(hardship) mean_scores(lapply(easy, hardship)))))

summarise_rate <- function(fwaves) {
  unlist(lapply(c(hmm = "hmm", harmonic = "harmonic"), function(method) {
    rate <- ecg_afr(fwaves, method)
    c(
      hz = median(rate$afr, na.rm = TRUE), kept = mean(!is.na(rate$afr)),
      quality = median(rate$quality)
    )
  }))
}
rates <- function(paths) {
  round(t(sapply(setNames(paths, basename(paths)), \(path) summarise_rate(ecg_fwaves(path)))), 2)
}
inside <- read.csv(data_path("..", "reference", "iafdb_atrial_rate.csv"))
print(cbind(rates(data_path("iafdb", inside$record)), electrogram = inside$electrogram_hz))
print(rates(c(records, Sys.glob(data_path("ludb", "*.hea")))))

set.seed(1)
for (record in c(data_path("wfdb-formats", "100"), data_path("mitdb", "221"))) {
  for (leads in list(1, 1:2)) {
    known <- under_real_qrst(record, leads, snr_db = 5)
    fwaves <- ecg_fwaves(known$ecg)
    error <- function(...) {
      rate <- ecg_afr(fwaves, ...)
      error <- rate$afr - known$afr(rate$time)
      sprintf("%.3f Hz (%.0f%% kept)", sqrt(mean(error^2, na.rm = TRUE)), 100 * mean(!is.na(error)))
    }
    cat(
      basename(record), length(leads), "leads: hmm", error("hmm"), "harmonic", error("harmonic"),
      "unsmoothed", error("harmonic", smooth = 0), "\n"
    )
  }
}
