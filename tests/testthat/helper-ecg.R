# Also used by the benchmarks in inst/bench.

reference_beats <- function(record, rate_hz) {
  events <- avnode:::read_wfdb_annotations(paste0(record, ".atr"))
  events <- events[events$symbol %in% avnode:::beat_symbols, ]
  data.frame(time = events$sample / rate_hz, symbol = events$symbol)
}

# Each detection matches at most one reference beat, within 150 ms. A ventricular beat that was not
# detected counts as not marked.
score_beats <- function(beats, reference) {
  nearest <- findInterval(reference$time, beats$time[-1] - diff(beats$time) / 2) + 1
  nearest[abs(beats$time[nearest] - reference$time) > 0.15] <- NA
  hit <- !is.na(nearest) & !duplicated(nearest)
  marked <- hit & !beats$normal[nearest]
  c(
    sensitivity = mean(hit), precision = sum(hit) / nrow(beats),
    ventricular = mean(marked[reference$symbol == "V"]),
    normal = mean(marked[reference$symbol == "N"])
  )
}

# Five minutes of the normal QRST complexes of `record`, one by one at irregular times, over
# f-waves of 50 uV that drift between 5 and 7 Hz, and white noise `snr_db` below them.
under_real_qrst <- function(record, leads, snr_db) {
  real <- read_ecg(record, leads)
  rate_hz <- real$rate_hz
  samples <- as.matrix(real, to = 600)
  beats <- reference_beats(record, rate_hz)
  beats <- beats[beats$symbol == "N" & c(diff(beats$time), 0) > 0.6 & beats$time > 1, ]
  window <- round(-0.08 * rate_hz):round(0.5 * rate_hz)
  taper <- pmin(1, seq_along(window) / 8, rev(seq_along(window)) / 30)
  time <- (seq_len(300 * rate_hz) - 1) / rate_hz
  at <- cumsum(stats::runif(600, 0.45, 1.1))
  at <- round(at[at < 299] * rate_hz)
  afr <- function(time) 6 + sin(2 * pi * time / 100)
  phase <- 2 * pi * cumsum(afr(time)) / rate_hz
  signal <- sapply(seq_along(leads), function(lead) {
    x <- 0.05 * (sin(phase + lead) + sin(2 * phase + lead) / 2 + sin(3 * phase + lead) / 3)
    x <- x + stats::rnorm(length(x), sd = stats::sd(x) / 10^(snr_db / 20))
    for (i in seq_along(at)) {
      complex <- samples[round(beats$time[i] * rate_hz) + window, lead]
      x[at[i] + window] <- x[at[i] + window] + taper * (complex - mean(complex[1:8]))
    }
    x
  })
  list(ecg = read_ecg(signal, rate_hz = rate_hz), afr = afr)
}
