# Beats, ectopy and atrial rate against reference annotations, electrograms and known f-waves.
source("inst/bench/common.R")
source("tests/testthat/helper-ecg.R")

records <- sub("[.]dat$", "", Sys.glob(data_path(c("mitdb", "cpsc2021"), "*.dat")))
records <- c(records, data_path("wfdb-formats", "100"))
scores <- t(sapply(records, function(record) {
  ecg <- read_ecg(record)
  score_beats(ecg_beats(ecg), reference_beats(record, ecg$rate_hz))
}))
rownames(scores) <- basename(records)
print(round(100 * scores, 2))
for (record in records[1:3]) {
  reference <- reference_beats(record, 360)
  alone <- sapply(1:2, function(lead) score_beats(ecg_beats(read_ecg(record, lead)), reference))
  cat(basename(record), "on each lead alone:", round(100 * alone, 1), "\n")
}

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
