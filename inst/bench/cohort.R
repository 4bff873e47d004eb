# Times av_cohort() on the ten sustained-AF records of the Long-Term AF Database, and
# av_uncertainty() against the track that it is for.
source("inst/bench/common.R")
records <- c(12, 17, 20, 49, 54, 68, 201, 205, 207, 208)
manifest <- data.frame(
  patient = records, treatment = "baseline", afr = 6,
  file = data_path("ltafdb", paste0(records, ".atr"))
)
time <- seconds(cohort <- av_cohort(manifest, tempfile(), method = "ga", seed = 1))
cat(sprintf("%d windows in %.0f s, %.0f MB\n", nrow(cohort$trends), time, peak_memory_mb()))

set.seed(1)
x <- read_rr(manifest$file[1])
time <- seconds(track <- av_track(x[x$time < 4 * 3600, ], 6, "ga"))
cat("Uncertainty / track:", seconds(av_uncertainty(track)) / time, "\n")
