# Times both methods on 20 minutes, and on the 24 hours of record 12 of the Long-Term AF Database.
source("inst/bench/common.R")
set.seed(1)
segments <- lapply(1:5, function(i) simulate_patient(patients[i, ]))
day <- read_rr(data_path("ltafdb", "12.atr"))
time_fits <- function(method) {
  stats::median(vapply(1:5, \(i) seconds(av_fit(segments[[i]], patients$afr[i], method)), 0))
}
time_days <- function(x) stats::median(replicate(3, seconds(av_track(x, 6))))

# The peak of memory never falls, so the lightest go first.
one_day <- time_days(day)
memory <- peak_memory_mb()
times <- rbind(
  fit = c(posterior = time_fits("posterior"), ga = time_fits("ga")),
  day = c(one_day, seconds(av_track(day, 6, "ga")))
)
print(round(cbind(times, ratio = times[, "ga"] / times[, "posterior"]), 2))
cat("A day's peak memory:", round(memory), "MB\n")
ten <- rr_series(
  rep(day$rr, 10), valid = rep(day$valid, 10), af = rep(TRUE, 10 * nrow(day)), clock_hz = 128
)
cat(
  "Ten days over one:", seconds(av_track(ten, 6)) / one_day, "with", round(peak_memory_mb()), "MB\n"
)
