# Times av_cohort() on the ten sustained-AF records of the Long-Term AF Database, and
# av_uncertainty() against the track that it is for.
source("inst/bench/common.R")
records <- c(12, 17, 20, 49, 54, 68, 201, 205, 207, 208)
manifest <- data.frame(
  patient = records, treatment = "baseline", afr = 6,
  file = data_path("ltafdb", paste0(records, ".atr"))
)
time <- seconds(cohort <- av_cohort(manifest, tempfile(), seed = 1))
cat(sprintf("%d windows in %.0f s, %.0f MB\n", nrow(cohort$trends), time, peak_memory_mb()))
by_record <- split(cohort$trends, cohort$trends$patient)
print(round(digits = 2, vapply(by_record, function(trends) {
  c(
    misfit = stats::median(trends$misfit), poor = mean(trends$misfit > 2),
    bpm_miss = stats::median(abs(trends$heart_rate_fitted - trends$heart_rate))
  )
}, numeric(3))))

set.seed(1)
x <- read_rr(manifest$file[1])
for (method in c("posterior", "ga")) {
  time <- seconds(track <- av_track(x, 6, method))
  cat(method, "uncertainty / track:", seconds(av_uncertainty(track)) / time, "\n")
}
