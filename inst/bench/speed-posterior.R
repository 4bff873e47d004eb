# Times both methods on 20 minutes, and on the 24 hours of record 12 of the Long-Term AF Database.
source("inst/bench/common.R")
set.seed(1)
segments <- lapply(1:5, function(i) simulate_patient(patients[i, ]))
day <- read_rr(data_path("ltafdb", "12.atr"))
for (method in c("posterior", "ga")) {
  fits <- vapply(1:5, function(i) seconds(av_fit(segments[[i]], patients$afr[i], method)), 0)
  cat(sprintf(
    "%s: a fit takes %.2f s (longest %.2f), and 24 hours %.1f s; %.0f MB so far\n",
    method, stats::median(fits), max(fits), seconds(av_track(day, 6, method)), peak_memory_mb()
  ))
}
